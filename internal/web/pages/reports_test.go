package pages_test

import (
	"html"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"deformation-monitor/internal/mailtest"
	"deformation-monitor/internal/picture/picturetest"
	"deformation-monitor/internal/web/api"
	"deformation-monitor/internal/web/webtest"
)

const reportsPath = "/sites/dam/reports"

func wantAnswer(t *testing.T, answer *webtest.Answer, status int, texts ...string) {
	t.Helper()
	body := html.UnescapeString(answer.Body)
	if answer.Status != status {
		t.Fatalf("status %d, want %d: %s", answer.Status, status, body)
	}

	for _, text := range texts {
		if !strings.Contains(body, text) {
			t.Errorf("%q is not in %s", text, body)
		}
	}
}

func TestAReportIsSetUpAndSentFromItsPage(t *testing.T) {
	t.Parallel()
	mail := mailtest.Start(t)
	s := start(t, webtest.Setup{Config: "[sites.dam]\ntime_zone = 'Europe/Prague'\nreport_author = 'Survey & Co'\n" + mail.Channel()})
	s.Fill("dam", 8, 2)

	values := url.Values{"revision": {"0"}, "period": {"weekly"}, "weekday": {"5"}, "at": {"25:00"}, "report_comment": {"<b>Calm</b>"}}
	post := func(path string) *webtest.Answer {
		return s.Post(path, values.Encode(), "Content-Type: application/x-www-form-urlencoded")
	}

	wantAnswer(t, post(reportsPath+"/send"), 422, "Nothing was sent", "has no recipients")
	wantAnswer(t, post(reportsPath), 422, "Give at least one address", "such as 07:00", `value="25:00"`, "<b>Calm</b></textarea>")

	values.Set("at", "7:30")
	values.Set("report_to", "client@example.org; nobody")
	wantAnswer(t, post(reportsPath), 422, `"nobody" is not a mail address`)

	values.Set("report_to", "client@example.org")
	wantAnswer(t, post(reportsPath), http.StatusSeeOther)
	s.page(reportsPath, http.StatusOK, "mailed to client@example.org", " 07:30 CE", `value="5" selected>Friday`, "This is set in monitor.toml")
	s.Get("/api/v1/sites/dam/settings").Want(http.StatusOK, `"value":"30 7 * * 5"`)

	wantAnswer(t, s.sendFile(reportsPath+"/logo", "file", "logo.png", []byte("<svg onload='alert(1)'/>")), 422, "can hold a script")
	wantAnswer(t, s.sendFile(reportsPath+"/logo", "file", "logo.png", append(picturetest.PNG(40, 20), make([]byte, api.MaxBody)...)), http.StatusSeeOther)

	wantAnswer(t, post(reportsPath+"/send"), http.StatusSeeOther)
	sent := mail.Await()
	for sent.To[0] != "client@example.org" {
		sent = mail.Await()
	}

	page := string(sent.Files["dam_report_2025-01-01_2025-02-01.html"])
	for _, text := range []string{`<img src="data:image/png;base64,`, "T by Survey &amp; Co", "&lt;b&gt;Calm", "The survey of 2025-02-01,"} {
		if !strings.Contains(page, text) {
			t.Errorf("the report lacks %q", text)
		}
	}

	s.page(reportsPath+"?all=1", http.StatusOK, sent.Subject, reportsPath+"/1")
	for _, path := range []string{reportsPath + "/1", "/api/v1" + reportsPath + "/1"} {
		if s.Get(path).Want(http.StatusOK).Body != page {
			t.Errorf("%s is not what was mailed", path)
		}
	}
	s.Get("/api/v1" + reportsPath + "/99999999999").Want(http.StatusNotFound)
}
