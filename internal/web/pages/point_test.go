package pages_test

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/internal/store"
	"deformation-monitor/internal/web/webtest"
	"deformation-monitor/storage"
	"deformation-monitor/stransform"
)

func TestSeveralPointsAZoomAndNotes(t *testing.T) {
	t.Parallel()
	s := startDam(t)
	const plot = "/sites/dam/series?point=P7"
	post := func(path string, fields url.Values) *webtest.Answer {
		return s.Post(path, fields.Encode(), "Content-Type: application/x-www-form-urlencoded")
	}

	note := url.Values{"text": {"<b>Grouting</b>"}, "time": {"soon"}, "by": {"Ada"}, "back": {plot}}
	refused := post("/sites/dam/notes", note)
	if refused.Status != http.StatusUnprocessableEntity || !strings.Contains(refused.Body, "&lt;b&gt;Grouting") || !strings.Contains(refused.Body, "is not a date") {
		t.Errorf("a bad date gets %d: %s", refused.Status, refused.Body)
	}

	note.Set("time", "2025-02-10")
	post("/sites/dam/notes", note).Want(http.StatusSeeOther).WantHeader("Location", plot)
	s.Post("/api/v1/sites/dam/notes", `{"text": "=Cleaned", "point": "P2", "time": "2025-01-20"}`, "Content-Type: application/json").
		Want(http.StatusCreated, `"number":2`)
	s.Get("/api/v1/sites/dam/notes?point=P2&format=csv").Want(http.StatusOK, "'=Cleaned", "Ada")

	for _, path := range []string{plot + "&with=P2", "/sites/dam/report", "/sites/dam/notes"} {
		if body := s.Get(path).Want(http.StatusOK, "&lt;b&gt;Grouting", "Ada").Body; strings.Contains(body, "<b>Grouting") {
			t.Errorf("%s takes a note for markup", path)
		}
	}

	s.page(plot+"&with=P2,P3&since=2025-01-15", http.StatusOK, "Points P7, P2 and P3 over time", "=Cleaned", "From 2025-01-15 to 2025-03-01", "mm a month")
	s.page(plot+"&with=P2,Q", http.StatusUnprocessableEntity, "Point P7 over time", `value="P2,Q"`, `"Q"`)
	s.page(plot+"&since=soon", http.StatusUnprocessableEntity, `value="soon"`, "such as 7d", "mean velocity")
	s.page(plot+"&since=2030-01-01&until=2030-02-01", http.StatusOK, "P7 has no reading in this time")

	var set report.SeriesSet
	s.Get("/api/v1/sites/dam/series?points=P7,P2&since=2025-02-01").Want(http.StatusOK).Decode(&set)
	if shown := set.Series[0].Epochs; len(set.Series) != 2 || len(shown) != 2 || *shown[1].DX < 35 || len(set.Notes) != 2 {
		t.Errorf("the API gives %+v", set)
	}
	s.Get("/api/v1/sites/dam/series?points=P7,P2&format=csv").Want(http.StatusOK, "id,number,time,dx_mm", "\nP2,3,")

	post("/sites/dam/notes/1/remove", url.Values{"back": {"//elsewhere.example/"}}).Want(http.StatusSeeOther).WantHeader("Location", "/sites/dam/notes")
	s.Post("/api/v1/sites/dam/notes/2/remove", "").Want(http.StatusOK, `"removed":true`)
	s.Post("/api/v1/sites/dam/notes/99999999999/remove", "").Want(http.StatusNotFound, "no note")
	s.page("/sites/dam/notes", http.StatusOK, "There are no notes yet")
}

func TestADragZoomsInTime(t *testing.T) {
	b := startDam(t).open("/sites/dam/series?point=P7")

	// The record has the 59 days from 1 January, so these places are at noon on 15 January and on 14 February.
	at := eval[[3]float64](b, `{
		const plot = document.getElementById("over-time");
		plot.scrollIntoView({block: "center"});
		const place = (day) => new DOMPoint(+plot.dataset.left + (plot.dataset.right - plot.dataset.left) * day / 59, 60)
			.matrixTransform(plot.querySelector("svg").getScreenCTM());
		[place(14.5).x, place(44.5).x, place(0).y] }`)
	b.do(
		chromedp.MouseEvent("mousePressed", at[1], at[2], chromedp.ButtonLeft),
		chromedp.MouseEvent("mouseMoved", at[0], at[2], chromedp.ButtonLeft),
		chromedp.MouseEvent("mouseReleased", at[0], at[2], chromedp.ButtonLeft),
	)

	b.await(`/since=2025-01-15T.*until=2025-02-14T/.test(location.search) && document.getElementById("plot-since").value.startsWith("2025-01-15 ")`)
	b.click("#zoom-all")
	b.await(`location.search === "?point=P7"`)
}

// BenchmarkZoom times the server's part in a zoom over 10,000 hourly epochs of 12 points, with an hourly load.
func BenchmarkZoom(b *testing.B) {
	const hours = 10000
	s := start(b, webtest.Setup{})
	storeHours(s, hours)

	for _, c := range []struct {
		name, with string
		length     int
	}{{"one point, a week", "", 168}, {"one point, all", "", hours}, {"five points, a week", "P5,P6,P8,P9", 168}, {"five points, all", "P5,P6,P8,P9", hours}} {
		b.Run(c.name, func(b *testing.B) {
			plot := "/sites/dam/series?point=P7&fixed=P1,P12&with=" + c.with
			s.page(plot, http.StatusOK)

			var times []time.Duration
			for n := 0; b.Loop(); n++ {
				began := time.Now()
				view := s.Get(fmt.Sprintf("%s&since=%dh", plot, c.length-n%50), "Monitor-Plot-Width: 880").Want(http.StatusOK)
				times = append(times, time.Since(began))
				b.ReportMetric(float64(len(view.Body))/1000, "kB")
			}

			slices.Sort(times)
			b.ReportMetric(times[len(times)/2].Seconds()*1000, "median-ms")
		})
	}
}

// storeHours gives the site "dam" an epoch with noise of 1 mm, and a water level, for each hour.
func storeHours(s *server, hours int) {
	ctx := s.tb.Context()
	rng := rand.New(rand.NewPCG(1, 1))
	adjusted, err := adjust.Adjust(simulate.Plane(1, simulate.Grid(1, 12, stransform.Plane)), adjust.Options{Ties: adjust.TiesFree})
	check(s.tb, err)

	e := adjusted.Epoch
	truth := slices.Clone(e.Points)
	check(s.tb, s.Service.Store().AddSite(ctx, "dam", time.Now()))
	check(s.tb, s.Service.Store().WithSite(ctx, "dam", func(tx *store.Store, site storage.Site) error {
		var levels []epochs.LoadReading
		for hour := range hours {
			for i, p := range truth {
				e.Points[i].X = p.X + rng.NormFloat64()/1000
				e.Points[i].Y = p.Y + rng.NormFloat64()/1000
			}

			e.Time = time.Date(2025, 1, 1, hour, 0, 0, 0, time.UTC)
			levels = append(levels, epochs.LoadReading{Time: e.Time, Value: rng.Float64()})
			_, err := tx.AddEpoch(ctx, storage.Record{SiteID: site.ID, Origin: storage.Origin{SourceSHA256: storage.Fingerprint(e)}}, e, nil)
			check(s.tb, err)
		}

		load, err := tx.SaveLoad(ctx, site.ID, "level", "m")
		check(s.tb, err)
		return tx.SaveLoadReadings(ctx, load.ID, levels)
	}))

	// As on a site that is running, nothing waits to be judged.
	_, err = s.Service.Store().Conn().Exec(ctx, `UPDATE epochs SET judged_at = now(); ANALYZE`)
	check(s.tb, err)
}
