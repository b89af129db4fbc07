package pages_test

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"deformation-monitor/internal/daemon"
	"deformation-monitor/internal/web/webtest"
)

func (s *server) submitAxisSetting(path string, revision int, pairs ...string) *webtest.Answer {
	s.tb.Helper()
	form := url.Values{"revision": {fmt.Sprint(revision)}, "by": {"surveyor"}, "note": {"set up"}}
	for n := 0; n < len(pairs); n += 2 {
		form.Set(pairs[n], pairs[n+1])
	}
	return s.Post("/sites/wall/settings/"+path, form.Encode(), "Content-Type: application/x-www-form-urlencoded", "Origin: "+s.URL)
}

func TestLevelledWallGetsAProfileAndATiltAlarm(t *testing.T) {
	t.Parallel()
	s := start(t, webtest.Setup{})
	for month := range 3 {
		rows := fmt.Sprintf("id,z,sz [mm]\nB1,10,0.2\nB2,10,0.2\nB3,10,0.2\n<B4>,%.3f,0.2\n", 10-0.003*float64(month))
		s.store("wall", fmt.Sprintf("2025-0%d-01.csv", month+1), rows)
	}
	s.page("/sites/wall/profile", http.StatusOK, "Set the axis")

	const refused = http.StatusUnprocessableEntity
	s.submitAxisSetting("axis", 0, "through", "B1, B3").Want(refused, "B1 has no x and y", `value="B1, B3"`)
	s.submitAxisSetting("axis", 0, "chainages", "B1 0\nB2 ten").Want(refused, "needs a name, a space and a number", "B2 ten")
	s.submitAxisSetting("axis", 0, "chainages", "B1\t0\nB2; 2,5\nB3, 20\n<B4> 30").Want(http.StatusSeeOther)
	s.page("/sites/wall/settings/axis", http.StatusOK, "B1 0\nB2 2.5\nB3 20\n<B4> 30")

	s.page("/sites/wall/profile", http.StatusOK, "Height, mm", "Chainage, m", "2025-02-01", "-6.00")
	s.page("/sites/wall/profile?at=17", http.StatusNotFound, "no epoch 17", `value="17"`)
	s.Get("/api/v1/sites/wall/profile?at=latest&format=csv").Want(http.StatusOK, "<B4>,30.0000,,,,,,-6.0000,0.2828")
	if strings.Contains(s.Get("/sites/wall/profile").Body, "<B4>") {
		t.Error("a name became markup")
	}

	tilt := []string{"level", "alarm", "component", "tilt", "points", "B3, <B4>", "tilt_mm_per_m", "0,5", "sign", "negative"}
	s.submitAxisSetting("rules/new", 1, "component", "across").Want(refused, "needs an axis")
	s.submitAxisSetting("rules/new", 1, "component", "tilt", "points", "B3").Want(refused, "Name two points")
	s.submitAxisSetting("rules/new", 1, append(tilt, "try", "1")...).Want(http.StatusOK, "0.600 ± 0.040 mm/m")
	s.submitAxisSetting("rules/new", 1, tilt...).Want(http.StatusSeeOther)
	s.page("/sites/wall/settings", http.StatusOK, "Tilt between B3 and <B4> is over 0.5 mm/m, if it is negative.")

	_, err := daemon.New(s.Service, zerolog.Nop()).ProcessSite(t.Context(), "wall")
	check(t, err)

	// The alert's link leads to the difference.
	link := s.Get("/sites/wall/series?point=" + url.QueryEscape("B3 to <B4> (tilt)")).Want(http.StatusSeeOther).Header.Get("Location")
	s.page(link, http.StatusOK, "The tilt from B3 to <B4>", "alarm 0.5 mm/m", "an alert opened or rose", "-0.6000")
	s.Get("/api/v1/sites/wall/differences?component=dh&between=B1,B2&format=csv").Want(http.StatusOK, "B1 to B2 (dh),3,")
}

func TestAxisByCoordinatesShowsOnTheMapAndInTheSeries(t *testing.T) {
	t.Parallel()
	s := start(t, webtest.Setup{})
	s.Fill("wall", 9, 2)

	s.submitAxisSetting("axis", 0, "coordinates", "5000 1300\n5300 1300").Want(http.StatusUnprocessableEntity, "may be swapped")
	s.submitAxisSetting("axis", 0, "coordinates", "1300,0 5000\n1300, 5300", "positive", "left").Want(http.StatusSeeOther)

	s.page("/sites/wall", http.StatusOK, `<path class="axis"`, "across is positive to its left", "On the axis, in mm")
	s.page("/sites/wall/series?point=P7", http.StatusOK, "Across (to the left), mm", "±across")
}
