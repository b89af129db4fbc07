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

func TestLevelledSiteGetsAProfileAndATiltAlarm(t *testing.T) {
	t.Parallel()
	s := start(t, webtest.Setup{})
	for month := range 3 {
		rows := fmt.Sprintf("id,z,sz [mm]\nB1,10,0.2\nB2,10,0.2\nB3,10,0.2\n<B4>,%.3f,0.2\n", 10-0.003*float64(month))
		s.store("dam", fmt.Sprintf("2025-0%d-01.csv", month+1), rows)
	}
	s.page("/sites/dam/profile", http.StatusOK, "Set the axis")

	const refused, saved = http.StatusUnprocessableEntity, http.StatusSeeOther
	s.submitSettings("/axis", "through=B1, B3", refused, "B1 has no x and y", `value="B1, B3"`)
	s.submitSettings("/axis", "chainages=B1 0\nB2 ten", refused, "needs a name, a space and a number", "B2 ten")
	s.submitSettings("/axis", "chainages=B1\t0\nB2%3B 2,5\nB3, 20\n<B4> 30", saved)
	s.page("/sites/dam/settings/axis", http.StatusOK, "B1 0\nB2 2.5\nB3 20\n<B4> 30")

	s.page("/sites/dam/profile", http.StatusOK, "Height, mm", "Chainage, m", "2025-02-01", "−6.00")
	s.page("/sites/dam/profile?at=17", http.StatusNotFound, "no epoch 17", `value="17"`)

	// The mean of three points carries the datum, so the error is 0.2·√(2·(1 + 1/3)).
	s.Get("/api/v1/sites/dam/profile?at=latest&format=csv").Want(http.StatusOK, "<B4>,30.0000,,,,,,-6.0000,0.3266")
	if strings.Contains(s.Get("/sites/dam/profile").Body, "<B4>") {
		t.Error("a name became markup")
	}

	const tilt = "level=alarm&component=tilt&points=B3, <B4>&tilt_mm_per_m=0,5&sign=negative"
	s.submitSettings("/rules/new", "component=across", refused, "needs an axis")
	s.submitSettings("/rules/new", "component=tilt&points=B3&displacement_mm=2", refused, "Name two points", "limit of its own")
	s.submitSettings("/rules/new", tilt+"&try=1", http.StatusOK, "0.600 ± 0.040 mm/m")
	s.submitSettings("/rules/new", tilt, saved)
	s.page("/sites/dam/settings", http.StatusOK, "Tilt between B3 and <B4> is over 0.5 mm/m, if it is negative.")

	_, err := daemon.New(s.Service, zerolog.Nop()).ProcessSite(t.Context(), "dam")
	check(t, err)

	// The alert's link leads to the difference.
	link := s.Get("/sites/dam/series?point=" + url.QueryEscape("B3 to <B4> (tilt)")).Want(http.StatusSeeOther).Header.Get("Location")
	s.page(link, http.StatusOK, "The tilt from B3 to <B4>", "alarm 0.5 mm/m", "an alert opened or rose", "−0.6000")
	s.Get("/api/v1/sites/dam/differences?component=dh&between=B1,B2&format=csv").Want(http.StatusOK, "B1 to B2 (dh),3,")
}

func TestAxisByCoordinatesShowsOnTheMapAndInTheSeries(t *testing.T) {
	t.Parallel()
	s := start(t, webtest.Setup{})
	s.Fill("dam", 9, 2)

	s.submitSettings("/axis", "coordinates=5000 1300\n5300 1300", http.StatusUnprocessableEntity, "may be swapped")
	s.submitSettings("/axis", "coordinates=1300,0 5000\n1300, 5300&positive=left", http.StatusSeeOther)

	s.page("/sites/dam", http.StatusOK, `<path class="axis"`, "across is positive to its left", "On the axis, in mm")
	s.page("/sites/dam/series?point=P7", http.StatusOK, "Across (to the left), mm", "±across")
}
