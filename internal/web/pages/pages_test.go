package pages_test

import (
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/web/webtest"
)

func TestPagesSayWhatIsWrongAndWhatToDo(t *testing.T) {
	s := start(t, webtest.Setup{Config: `
		[sites.planned]
		[[sites.dam.rules]]
		level = "alarm"
		points = ["P7"]
		component = "horizontal"
		displacement_mm = 30`})

	s.Fill("dam", 12, 3)
	s.Fill("young", 12, 1)
	for _, c := range []struct {
		path   string
		status int
		texts  []string
	}{
		{"/", 200, []string{"alarm · 1 unresolved", "1 of 12 points moved", "No epoch yet", "Add a later epoch"}},
		{"/sites/planned", 200, []string{"none in use", "Upload a survey"}},
		{"/sites/planned/epochs", 200, []string{"no epochs yet"}},
		{"/sites/planned?to=1", 404, []string{"no epochs in use"}},
		{"/sites/young", 200, []string{"needs two epochs", "Upload a survey"}},
		{"/sites/young/alerts", 200, []string{"in each site's settings"}},
		{"/sites/young/series?point=P1", 200, []string{"one epoch so far"}},
		{"/sites/dam?to=2", 200, []string{"not the latest epoch", "/sites/dam/report?from=1&to=2"}},
		{"/sites/dam?fixed=P1,P2&datum=all&from=&page=99", 200, []string{"holds P1, and the bearing to P2"}},
		{"/sites/dam?find=Q", 200, []string{"No point's name contains “Q”"}},
		{"/sites/dam?map=1e300,-1e300,1e-300&arrows=64", 200, []string{"Out of view: 12 points, of which 1 moved."}},
		{"/sites/dam/series?point=P7", 200, []string{"alarm 30 mm", "mean velocity", "alarm · open"}},
		{"/sites/dam/series?point=P1&fixed=P1,P2", 200, []string{"No rule watches this point"}},
		{"/sites/young/trends", 200, []string{"A trend needs two epochs"}},
		{"/sites/dam/trends", 200, []string{"1 of 12 points moved: P7", "/sites/dam/series?point=P7"}},
		{"/sites/dam/trends?fixed=P1,P2&fit_to=2", 200, []string{"holds P1, and the bearing to P2", "fit_to=2&fixed=P1,P2&point=P7"}},
		{"/sites/dam/epochs/latest", 200, []string{"Epoch 3", "Model test", "SHA-256"}},
		{"/sites/dam/alerts", 200, []string{"sent to nobody", "History and deliveries"}},

		{"/nowhere", 404, []string{"no page at this address"}},
		{"/sites/dma", 404, []string{"the sites are dam"}},
		{"/sites/dam?to=9", 404, []string{"no epoch 9", `name="to"`}},
		{"/sites/dam?from=2&to=2", 422, []string{"needs two"}},
		{"/sites/dam?fixed=P1,Q", 422, []string{`"Q"`, "usual view"}},
		{"/sites/dam?alpha=NaN", 422, []string{"must be a number"}},
		{"/sites/dam?map=NaN,0,1", 422, []string{"easting and northing"}},
		{"/sites/dam?fixed=P1;P2", 422, []string{"cannot be read"}},
		{"/sites/dam/series?point=Q", 404, []string{`"Q"`}},
		{"/sites/dam/trends?load=level", 404, []string{`Unknown load "level"`}},
		{"/sites/dam/report?datum=best", 422, []string{`"best"`}},
		{"/alerts?state=asleep", 422, []string{`"asleep"`}},
	} {
		page := s.page(c.path, c.status, c.texts...)
		if c.status != http.StatusOK && strings.Contains(page, `class="points"`) {
			t.Errorf("%s fails, yet shows displacements", c.path)
		}
		if inline := regexp.MustCompile(`<style|\sstyle=|<script>|\son[a-z]+="`).FindString(page); inline != "" {
			t.Errorf("%s has %q, which its policy forbids", c.path, inline)
		}
	}

	if answer := s.Post("/alerts/1/acknowledge", "note=seen", "Content-Type: application/x-www-form-urlencoded"); answer.Status != http.StatusUnprocessableEntity {
		t.Errorf("an acknowledgement with no name gets %d", answer.Status)
	}
}

func TestALongTableIsSortedAndPaged(t *testing.T) {
	s := start(t, webtest.Setup{})
	s.Fill("slope", 60, 2)
	rows := func(query string) (names []string) {
		for _, match := range regexp.MustCompile(`data-pick="(\w+)"`).FindAllStringSubmatch(s.page("/sites/slope?"+query, http.StatusOK), -1) {
			names = append(names, match[1])
		}
		return names
	}

	var all []string
	for n := range 60 {
		all = append(all, fmt.Sprint("P", n+1))
	}

	if got := slices.Concat(rows("sort=id"), rows("sort=id&page=2")); !slices.Equal(got, all) {
		t.Errorf("by name, the pages hold %v", got)
	}

	for query, first := range map[string]string{"": "P7", "sort=-id": "P60", "sort=-dx_mm": "P7", "sort=p_value": "P7", "find=p42": "P42"} {
		if got := rows(query); got[0] != first {
			t.Errorf("%q begins with %s, want %s", query, got[0], first)
		}
	}

	// The held point has no bearing, so it comes last in both directions.
	for _, order := range []string{"bearing_deg", "-bearing_deg"} {
		if got := rows("fixed=P1,P60&page=2&sort=" + order); got[len(got)-1] != "P1" {
			t.Errorf("by %s the table ends with %v", order, got)
		}
	}
}

func TestEveryEpochOfALongRecordCanBeReached(t *testing.T) {
	s := start(t, webtest.Setup{})
	var sources []analysis.Source
	for n := range 102 {
		name, content := s.Survey(7, n+1)
		sources = append(sources, analysis.Source{{Name: name, Content: []byte(content)}})
	}

	_, err := s.Service.Import(t.Context(), "dam", sources, service.ImportOptions{})
	check(t, err)
	s.page("/sites/dam?from=2025-02-01", http.StatusOK, `<input id="from" name="from" value="2"`, "epoch 2, 2025-02-01")
	s.page("/sites/dam/epochs", http.StatusOK, ">Epoch 102<", ">Epoch 53<", "1 to 50 of 102")
	if last := s.page("/sites/dam/epochs?page=3", http.StatusOK, ">Epoch 2<", ">Epoch 1<"); strings.Contains(last, ">Epoch 3<") {
		t.Error("the last page repeats an epoch")
	}

	s.page("/sites/dam/series?point=P7&fixed=P1,P2&page=3", http.StatusOK, "101 to 102 of 102", "2025-01-01")
	s.page("/sites/dam/report?fixed=P1,P2", http.StatusOK, "Not listed: 42 epochs")
}

func TestDownloadsFollowTheView(t *testing.T) {
	s := startDam(t)
	const view = "?fixed=P1,P12&to=2"
	s.Get("/sites/dam/displacements.geojson"+view).Want(http.StatusOK, `"fixed":["P1","P12"]`, "NOT WGS 84").
		WantHeader("Content-Disposition", `attachment; filename="dam_displacements_2025-01-01_2025-02-01.geojson"`)
	s.Get("/sites/dam/displacements.dxf"+view).Want(http.StatusOK, "holds P1, and the bearing to P12", "P7 (moved)")

	// The report's style is inline, and its own policy must let just that through.
	b := s.open("/sites/dam/report" + view)
	b.awaitText(".facts", "holds P1, and the bearing to P12")
	if fill := eval[string](b, `getComputedStyle(document.querySelector(".plot .frame")).fill`); fill != "none" {
		t.Errorf("the map's frame is filled %s, so the report lacks its style", fill)
	}
}
