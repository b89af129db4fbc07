package pages_test

import (
	"html"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/web/webtest"
)

// Alert 1 is an alarm at the dam, and alert 2 a notice at the pier.
const damAndPier = `
[sites.dam]
time_zone = "Asia/Tokyo"
rules = [{level = "alarm", displacement_mm = 10}]
[sites.pier]
time_zone = "America/New_York"
rules = [{level = "notice", displacement_mm = 10}]
`

// submit posts a form, and checks the answer as page does.
func (s *server) submit(path, form string, status int, texts ...string) string {
	s.tb.Helper()
	answer := s.Post(path, form, "Content-Type: application/x-www-form-urlencoded")
	body := html.UnescapeString(answer.Body)
	if answer.Status != status {
		s.tb.Fatalf("%s with %s: status %d, want %d: %.3000s", path, form, answer.Status, status, body)
	}

	for _, text := range texts {
		if !strings.Contains(body, text) {
			s.tb.Errorf("%s with %s does not say %q", path, form, text)
		}
	}

	return body
}

func TestAlertsAreSortedAndAcknowledgedTogether(t *testing.T) {
	t.Parallel()
	s := start(t, webtest.Setup{Config: damAndPier})
	s.Fill("dam", 8, 3)
	s.Fill("pier", 8, 2)

	wantOrder := func(path, want string) {
		t.Helper()
		order := regexp.MustCompile(`id="alert-(\d+)"`).FindAllStringSubmatch(s.page(path, http.StatusOK), -1)
		if len(order) != 2 || order[0][1]+order[1][1] != want {
			t.Errorf("%s lists %v, want %s", path, order, want)
		}
	}
	wantOrder("/alerts", "12")
	wantOrder("/alerts?sort=newest", "21")

	// The surveys are dated at midnight in each site's zone, which in Tokyo is the day before in UTC.
	s.page("/alerts", http.StatusOK, `epochs/3">2025-03-01</a>; first raised by that of 2025-02-01`, `epochs/2">2025-02-01</a></p>`, " JST", `value="1 2"`)
	s.Get("/api/v1/alerts?sort=level&limit=1").Want(http.StatusOK, `"surveyed_at":"2025-02-28T15:00:00Z"`, `"first_surveyed_at":"2025-01-31T15:00:00Z"`)

	s.submit("/alerts", "by=Ada&note=checked", http.StatusUnprocessableEntity, "Tick the alerts", `value="checked"`)
	s.submit("/alerts", "id=2&note=checked", http.StatusUnprocessableEntity, "This is needed", `Tick alert 2" checked`)
	s.Post("/api/v1/alerts/ack", `{"ids": [1, 99]}`, "Content-Type: application/json").Want(http.StatusNotFound, "no alert 99")

	// The dam's alert is written first, and is taken back when the pier's proves resolved.
	pier, err := s.Service.Alert(t.Context(), 2)
	check(t, err)
	setState := func(state alerts.State) {
		pier.State = state
		check(t, s.Service.Store().SaveAlert(t.Context(), 0, &pier.Alert.Alert))
	}

	setState(alerts.Resolved)
	s.submit("/alerts", "all=1+2&by=Ada&note=checked", http.StatusUnprocessableEntity, "Alert 2 is resolved already", `value="Ada"`, "alarm · open")

	setState(alerts.Open)
	s.submit("/alerts", "all=1+2+2&by=Ada&note=checked", http.StatusSeeOther)

	var list report.Alerts
	s.Get("/api/v1/alerts?state=acknowledged").Want(http.StatusOK, `"total":2`).Decode(&list)
	for _, alert := range list.Alerts {
		last := alert.History[len(alert.History)-1]
		if last.By != "Ada" || last.Note != "checked" || alert.History[len(alert.History)-2].By != "" {
			t.Errorf("alert %d has the history %+v", alert.ID, alert.History)
		}
	}
}
