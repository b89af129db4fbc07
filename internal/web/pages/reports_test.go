package pages_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"deformation-monitor/internal/mailtest"
	"deformation-monitor/internal/picture/picturetest"
	"deformation-monitor/internal/store"
	"deformation-monitor/internal/web/api"
	"deformation-monitor/internal/web/webtest"
)

const reportsPath = "/sites/dam/reports"

func TestAReportIsSetUpAndSentFromItsPage(t *testing.T) {
	t.Parallel()
	mail := mailtest.Start(t)
	s := start(t, webtest.Setup{Config: "[sites.dam]\ntime_zone = 'Europe/Prague'\nreport_author = 'Survey & Co'\n" + mail.Channel()})
	s.Fill("dam", 8, 2)

	values := url.Values{"revision": {"0"}, "period": {"weekly"}, "weekday": {"5"}, "at": {"25:00"}, "report_comment": {"<b>Calm</b>"}}
	post := func(path string) *webtest.Answer {
		return s.Post(path, values.Encode(), "Content-Type: application/x-www-form-urlencoded")
	}

	s.wantRefused(post(reportsPath+"/send"), "Nothing was sent", "has no recipients")
	s.wantRefused(post(reportsPath), "Give at least one address", "such as 07:00", `value="25:00"`, "&lt;b&gt;Calm&lt;/b&gt;</textarea>")

	values.Set("at", "7:30")
	values.Set("report_to", "client@example.org; nobody")
	s.wantRefused(post(reportsPath), "nobody&#34; is not a mail address")

	values.Set("report_to", "client@example.org")
	post(reportsPath).Want(http.StatusSeeOther)
	s.page(reportsPath, http.StatusOK, "mailed to client@example.org", " 07:30 CE", `value="5" selected>Friday`, "This is set in monitor.toml")
	s.Get("/api/v1/sites/dam/settings").Want(http.StatusOK, `"value":"30 7 * * 5"`)

	s.wantRefused(s.sendFile(reportsPath+"/logo", "file", "logo.png", []byte("<svg onload='alert(1)'/>")), "can hold a script")
	s.sendFile(reportsPath+"/logo", "file", "logo.png", append(picturetest.PNG(40, 20), make([]byte, api.MaxBody)...)).Want(http.StatusSeeOther)

	post(reportsPath + "/send").Want(http.StatusSeeOther)
	sent := mail.Await()
	for sent.To[0] != "client@example.org" {
		sent = mail.Await()
	}

	page := string(sent.Files["dam_report_2025-01-01_2025-02-01.html"])
	for _, text := range []string{`<img src="data:image/png;base64,`, "T by Survey &amp; Co", "&lt;b&gt;Calm", "The survey of 2025-02-01, "} {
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

// keepReport gives the dam a report that has been written, and that no mail server will send.
func (s *server) keepReport() {
	s.tb.Helper()
	ctx := s.tb.Context()
	db := s.Service.Store()

	site, err := db.Site(ctx, "dam")
	check(s.tb, err)
	_, err = db.OrderReport(ctx, site.ID, "", time.Now())
	check(s.tb, err)

	written := store.Report{SiteID: site.ID, Number: 1, State: store.ReportFailed, LastError: "no mail server", WrittenAt: new(time.Now()), Subject: "Report on dam"}
	check(s.tb, db.SaveWrittenReport(ctx, written, store.ReportMail{PageName: "dam.html", Page: []byte(s.Get("/sites/dam/report").Body)}))
	check(s.tb, db.ReturnReport(ctx, written, time.Now()))
}
