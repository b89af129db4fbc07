package web_test

import (
	"archive/zip"
	"fmt"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/web"
	"deformation-monitor/internal/web/pages"
	"deformation-monitor/internal/web/webtest"
)

// Every name that belongs to the other site holds this word.
const marker = "zebra"

// twoSites takes the address of a mail server.
const twoSites = `
[sites.mine]
[sites.zebra-site]
recipients = ["zebra-person@example.org"]

[[channels]]
name = "zebra-mail"
sites = ["zebra-site"]
smtp = "%s"
from = "zebra-sender@example.org"
to = ["zebra-owner@example.org"]
`

// client is the holder of a token for the site "mine".
type client struct {
	*webtest.Server
	headers []string
}

// ask returns all that the client learns from a request. A form names an alert wherever one can be named.
func (c client) ask(method, path, alert string) string {
	body, contentType := "", "application/x-www-form-urlencoded"
	switch {
	case method == http.MethodGet:
	case strings.HasSuffix(path, "/alerts/ack"):
		body, contentType = `{"ids": [`+alert+`]}`, "application/json"
	case !strings.HasPrefix(path, "/api/"):
		body = "id=" + alert
	}

	answer := c.Do(method, path, strings.NewReader(body), append(c.headers, "Content-Type: "+contentType)...)
	answer.Header.Del("Date")
	answer.Header.Del("Content-Length")
	return fmt.Sprintln(answer.Status, answer.Header, unpacked(answer.Body))
}

// unpacked returns the files in a zip archive, such as a workbook, by name. Any other body stays as it is.
func unpacked(body string) string {
	archive, err := zip.NewReader(strings.NewReader(body), int64(len(body)))
	if err != nil {
		return body
	}

	files := map[string]string{}
	for _, file := range archive.File {
		content, err := fs.ReadFile(archive, file.Name)
		files[file.Name] = fmt.Sprint(string(content), err)
	}

	return fmt.Sprint(files)
}

// survey asks every route about the other site and its alert, and reads every route of the client's own.
func (c client) survey(patterns []string, otherAlert string) map[string]string {
	answers := map[string]string{}
	for _, pattern := range patterns {
		method, path := webtest.Request(pattern, "zebra-site", otherAlert)
		others := []string{path}
		if strings.HasSuffix(pattern, "/epochs") {
			others = append(others, strings.Replace(path, "zebra-site", "zebra-former", 1), strings.Replace(path, "zebra-site", "zebra-archived", 1))
		}
		for _, other := range others {
			answers[method+" "+other] = c.ask(method, other, otherAlert)
		}

		if method != http.MethodGet {
			continue
		}

		_, own := webtest.Request(pattern, "mine", "1")
		if own == path {
			own += "?site=zebra-site"
		}
		answers["GET "+own] = c.ask(method, own, "")
	}

	return answers
}

// The proof that nothing shows through: every answer is the same, to the byte, before and after the other site is filled.
func TestTokenForOneSiteLearnsNothingOfAnother(t *testing.T) {
	t.Parallel()

	// It hangs up on every caller, so the other site's deliveries fail.
	notMail := httptest.NewUnstartedServer(http.NotFoundHandler())
	notMail.Config.ReadHeaderTimeout = time.Millisecond
	notMail.Start()
	t.Cleanup(notMail.Close)

	now := time.Now()
	server := webtest.Start(t, webtest.Setup{
		Options: web.Options{RequireTokens: true}, NewPages: pages.New, Clock: func() time.Time { return now },
		Config: fmt.Sprintf(twoSites, notMail.Listener.Addr()),
	})

	server.Fill("mine", 8, 2)
	mine := alertsOf(t, server, "mine")
	otherAlert := fmt.Sprint(len(mine) + 1)

	patterns := slices.Concat(web.Patterns(server.Service), pages.New(server.Service).Patterns())
	patterns = slices.DeleteFunc(patterns, func(p string) bool { return strings.HasPrefix(p, "GET /static/") })
	c := client{server, []string{"Authorization: Bearer " + server.Token("client", "write", "mine")}}
	before := c.survey(patterns, otherAlert)

	fillOtherSite(t, server)
	after := c.survey(patterns, otherAlert)
	for asked, answer := range after {
		if answer != before[asked] {
			t.Errorf("%s depends on the other site:\n%s", asked, firstDifference(before[asked], answer))
		}
		if strings.Contains(answer, marker) && !strings.Contains(asked, marker) {
			t.Errorf("%s names something of the other site: %.2000s", asked, answer)
		}
	}

	for _, pattern := range patterns {
		method, path := webtest.Request(pattern, "zebra-site", otherAlert)
		_, absent := webtest.Request(pattern, "never-made", otherAlert)
		_, own := webtest.Request(pattern, "mine", "1")

		if strings.Contains(pattern, "{site}") {
			answer := strings.ReplaceAll(after[method+" "+path], "zebra-site", "never-made")
			if want := c.ask(method, absent, otherAlert); answer != want || !strings.HasPrefix(want, "40") {
				t.Errorf("%s tells a site that exists from one that does not:\n%s", pattern, firstDifference(want, answer))
			}
		}

		if method != http.MethodGet && strings.Contains(c.ask(method, own, "1"), marker) {
			t.Errorf("%s %s names something of the other site", method, own)
		}
	}

	// The answers that were compared are real ones, and the other site is as it was.
	for asked, want := range map[string]string{
		"GET /": "200", "GET /sites/mine": "200", "GET /api/v1/alerts": "200", "GET /api/v1/alerts/1": "200",
		"GET /metrics": "403", "GET /api/v1/tokens": "403", "GET /api/v1/alerts/" + otherAlert: "404",
	} {
		if !strings.HasPrefix(after[asked], want) {
			t.Errorf("%s gives %.300s, want %s", asked, after[asked], want)
		}
	}

	if theirs := alertsOf(t, server, "zebra-site"); fmt.Sprint(theirs[0].ID) != otherAlert || theirs[0].State != alerts.Open {
		t.Errorf("the other site's first alert is %+v", theirs[0])
	}
}

// fillOtherSite adds all that could show: epochs, alerts, a token, a namesake of the client's site,
// a failed delivery, and a site that is renamed and archived.
func fillOtherSite(t *testing.T, server *webtest.Server) {
	t.Helper()
	server.Fill("zebra-site", 8, 2)
	server.Token("zebra-token", "read", "zebra-site")

	db := server.Service.Store()
	why := service.Reason{By: "zebra-person"}
	for _, err := range []error{
		db.AddSite(t.Context(), "zebra-former", time.Now()),
		errorOf(server.Service.Rename(t.Context(), "zebra-former", service.Renaming{To: "zebra-archived", Reason: why})),
		errorOf(server.Service.Archive(t.Context(), "zebra-archived", true, why)),
		db.AddSite(t.Context(), "MINE", time.Now()),
		db.QueueDelivery(t.Context(), "zebra-channel", alerts.Message{ID: "zebra-message", Time: time.Now()}),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}
}

func errorOf[T any](_ T, err error) error { return err }

// alertsOf returns a site's alerts, the oldest first. There is at least one.
func alertsOf(t *testing.T, server *webtest.Server, site string) (found []alerts.Alert) {
	t.Helper()
	list, err := server.Service.Alerts(t.Context(), service.AlertQuery{Site: site})
	if err != nil || len(list.Alerts) == 0 {
		t.Fatalf("site %s has no alert: %v", site, err)
	}

	for _, alert := range slices.Backward(list.Alerts) {
		found = append(found, alert.Alert)
	}
	return found
}

func firstDifference(a, b string) string {
	n := 0
	for n < min(len(a), len(b)) && a[n] == b[n] {
		n++
	}

	from := max(0, n-100)
	return fmt.Sprintf("%.400s\nagainst\n%.400s", a[from:], b[from:])
}

func TestTokenForOneSiteIsNotToldWhyASharedChannelFails(t *testing.T) {
	t.Parallel()
	receiver := httptest.NewServer(http.NotFoundHandler())
	t.Cleanup(receiver.Close)

	server := webtest.Start(t, webtest.Setup{Config: fmt.Sprintf("[sites.mine]\n[[channels]]\nwebhook = %q", receiver.URL)})
	server.Fill("mine", 8, 2)
	waiting, err := server.Service.Store().DeliveriesOf(t.Context(), []int64{1})
	if err != nil || len(waiting) == 0 {
		t.Fatalf("no message was queued: %v", err)
	}
	if err := server.Service.Store().MarkUndelivered(t.Context(), waiting[0].ID, "404", nil); err != nil {
		t.Fatal(err)
	}

	limited := "Authorization: Bearer " + server.Token("client", "write", "mine")
	server.Get("/api/v1/alerts/1").Want(http.StatusOK, "404", "undelivered")
	server.Get("/api/v1/alerts/1", limited).Want(http.StatusOK, `"last_error":"the cause is shown only`, `"warnings":[]`)
	server.Post("/api/v1/sites/mine/settings/test", "").Want(http.StatusOK, "404")
	server.Post("/api/v1/sites/mine/settings/test", "", limited).Want(http.StatusOK, "the cause is shown only")
	server.Post("/api/v1/sites/mine/rename", `{"name": "ours"}`, "Content-Type: application/json", limited).Want(http.StatusForbidden)
}
