package pages_test

import (
	"fmt"
	"html"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"deformation-monitor/internal/daemon"
	"deformation-monitor/internal/mailtest"
	"deformation-monitor/internal/web/webtest"
)

const asJSON = "Content-Type: application/json"

// submitSettings sends a form of the site "dam", as Ada would from a fresh page. The fields are written as in an address.
func (s *server) submitSettings(path, fields string, status int, texts ...string) {
	s.tb.Helper()
	settings, err := s.Service.DescribeSettings(s.tb.Context(), "dam")
	check(s.tb, err)

	values, err := url.ParseQuery(fmt.Sprintf("%s&by=Ada&note=agreed&revision=%d", fields, settings.Revision))
	check(s.tb, err)

	answer := s.Post("/sites/dam/settings"+path, values.Encode(), "Content-Type: application/x-www-form-urlencoded")
	body := html.UnescapeString(answer.Body)
	if answer.Status != status {
		s.tb.Fatalf("%s with %s: status %d, want %d: %.5000s", path, fields, answer.Status, status, body)
	}

	for _, text := range texts {
		if !strings.Contains(body, text) {
			s.tb.Errorf("%s with %s does not say %q", path, fields, text)
		}
	}
}

func TestFromARuleToItsMail(t *testing.T) {
	t.Parallel()
	mail := mailtest.Start(t)
	s := start(t, webtest.Setup{Config: mail.Channel()})
	s.Fill("dam", 12, 3)
	delivered := func() (to []string) {
		_, err := daemon.New(s.Service, zerolog.Nop()).Process(t.Context())
		check(t, err)
		for _, m := range mail.Take() {
			to = append(to, strings.Join(m.To, " "))
		}
		return to
	}
	delivered()

	const rule = "level=alarm&component=horizontal&points=P7,+P8&displacement_mm="
	s.submitSettings("/rules/new", rule+"3+cm", 422, `value="3 cm"`, `value="P7, P8"`, "Write a number such as")
	s.submitSettings("/rules/new", rule+"0", 422, "above zero")
	s.submitSettings("/rules/new", "note=&"+rule+"30", 422, "Give a reason, since this may close 1 unresolved alert")
	s.submitSettings("/rules/new", rule+"30,5&try=1", 200, "this would have raised 1 alert", "the limit is 30.5 mm", "only with this change")
	s.page("/sites/dam/settings", 200, "This site has no rules")

	s.submitSettings("/rules/new", rule+"30,5", 303)
	s.page("/sites/dam/settings", 200, "Horizontal movement of P7, P8 is over 30.5 mm")
	if to := delivered(); !slices.Equal(to, []string{"duty@example.org"}) {
		t.Errorf("the alarm went to %q", to)
	}

	// A new recipient hears of the alarm that is open, and only once.
	s.submitSettings("/messages", "recipients=ada@example.org%0D%0ABcc:eve@example.org", 422, `"Bcc:eve@example.org" is not a mail address`)
	s.submitSettings("/messages", "recipients=ada@example.org%3B+bo@example.org&recipients_level=alarm", 303)
	if to := append(delivered(), delivered()...); !slices.Equal(to, []string{"ada@example.org bo@example.org"}) {
		t.Errorf("the open alarm went to %q", to)
	}

	s.submitSettings("/messages/test", "", 200, "ada@example.org, bo@example.org: the message was accepted")
	if got := mail.Take(); len(got) != 1 || !strings.Contains(got[0].Content, "[TEST] You will get the alerts of dam") {
		t.Errorf("the test is %q", got)
	}

	s.submitSettings("/rules/1", "revision=0&remove=1", 422, "Nothing was saved, since Ada changed it")
	s.submitSettings("/rules/1", "remove=1", 303)
	s.page("/sites/dam/settings/rules/1", 404)
	s.page("/sites/dam/settings/history", 200, "Ada: agreed", "Alarm: Horizontal movement of P7, P8 is over 30.5 mm", `["ada@example.org", "bo@example.org"]`)
}

func TestSettingsFormsPointAtTheField(t *testing.T) {
	t.Parallel()
	s := start(t, webtest.Setup{Config: "[sites.dam]\nexpect_every = '1000w'\nrules = []"})
	s.Fill("dam", 12, 1)

	for _, c := range []struct{ path, fields, field, problem string }{
		{"/time", "time_zone=Prague", "time_zone", "Unknown time zone"},
		{"/time", "join_within=soon", "join_within", "soon"},
		{"/datum", "fixed=P1,P2&datum=all", "datum", "not both"},
		{"/datum", "alert_alpha=5", "alert_alpha", "at most 0.5"},
		{"/course", "rezero=P5", "rezero", "such as C5 = 2025-06-01"},
		{"/course", "steps=P5+%3D+Monday", "steps", "Monday"},
	} {
		s.submitSettings(c.path, c.fields, 422, `<a href="#settings-`+c.field+`">`, c.problem)
	}

	s.submitSettings("/time", "time_zone=Europe/Prague&expect_every=1h", 303)
	s.submitSettings("/datum", "reference=P1,+R*", 303)
	s.submitSettings("/course", "rezero=P5+%3D+2025-06-01&steps=2025-02-01%0AP1,P2%3D2025-03-01+14:00", 303)

	s.page("/sites/dam/settings/time", 200, `value="Europe/Prague"`, `value="7000d"`, "This is set in monitor.toml")
	s.page("/sites/dam/settings/datum", 200, `value="P1, R*"`, "The setting reference names R*, but")
	s.page("/sites/dam/settings/course", 200, ">P5 = 2025-06-01<", ">2025-02-01\nP1, P2 = 2025-03-01 14:00<")
	s.page("/sites/dam/settings/messages", 200, "names no mail server", "Nobody is told")
	s.page("/sites/dam/settings", 200, "These rules are set in monitor.toml")
	s.page("/sites/dam/settings/rules/new", 409)

	const api = "/api/v1/sites/dam/settings"
	s.Post(api, `{"set": {"inbox": "/etc"}, "revision": 3}`, asJSON).Want(422, "only in monitor.toml")
	s.Post(api, `{"set": {"expect_every": "1h"}, "revision": 3}`, asJSON).Want(422, "outranks")
	s.Post(api, `{"set": {"time_zone": null}, "revision": 0}`, asJSON).Want(409, "Ada changed it")
	s.Post(api, `{"set": {"time_zone": null}, "revision": 3, "by": "Bo"}`, asJSON).Want(200, `"revision":4`, `"value":"7000d","origin":"file"`)
	s.Get(api+"/history?limit=1").Want(200, `"key":"time_zone","old":"Europe/Prague","by":"Bo"`)
	s.Post(api+"/preview", `{"set": {"datum": "all"}}`, asJSON).Want(200, `"epochs":0`)
	s.Post(api+"/test", "").Want(422, "nobody hears")
	s.Post("/api/v1/sites", `{"name": "quay"}`, asJSON).Want(201, `"name":"quay"`)
	s.Post("/api/v1/sites", `{"name": "Quay"}`, asJSON).Want(409, "letter case")
}

func TestRenameAndArchiveInThePages(t *testing.T) {
	t.Parallel()
	s := start(t, webtest.Setup{})
	s.Fill("dam", 12, 2)
	own := "Authorization: Bearer " + s.Token("client", "write", "dam")
	_, err := s.Service.CreateSite(t.Context(), "quay")
	check(t, err)
	stranger := "Authorization: Bearer " + s.Token("stranger", "write", "quay")

	s.submitSettings("/site/archive", "", 422, "has 1 unresolved alert")
	s.submitSettings("/site/archive", "confirm=true", 303)
	s.page("/", 200, "Archived, and not watched")
	s.page("/sites/dam/settings/site", 200, "archived: not watched", "Bring it back")
	s.Do(http.MethodDelete, "/api/v1/sites/dam/pictures/logo", nil).Want(409, "is archived")
	s.Post("/api/v1/sites/dam/unarchive", "").Want(200)

	s.Post("/api/v1/sites/dam/rename", `{"name": "quay"}`, asJSON, own).Want(403, "named sites only")
	s.submitSettings("/site/rename", "name=quay", 422, "is taken", `value="quay"`)
	s.submitSettings("/site/rename", "name=Horní+hráz", 303)

	s.Get("/sites/dam/series?point=P7", own).Want(302).WantHeader("Location", "/sites/Horn%C3%AD%20hr%C3%A1z/series?point=P7")
	s.Get("/api/v1/sites/dam", stranger).Want(404, `unknown site "dam"`)

	name, content := s.Survey(12, 3)
	s.Post("/api/v1/sites/dam/epochs?name="+name, content, own, "Content-Type: application/octet-stream").Want(201, `"site":"Horní hráz"`)
}
