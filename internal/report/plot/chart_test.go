package plot

import (
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/report"
	"deformation-monitor/storage"
)

// axis reads a height in a drawing of one chart as a value, from the figures up its side.
func (d drawing) axis() func(y float64) float64 {
	var known []xy
	for _, tick := range d.all("text", "tick end") {
		if value, err := strconv.ParseFloat(strings.Replace(tick.text, "−", "-", 1), 64); err == nil {
			known = append(known, xy{value, tick.number("y") - 3.5})
		}
	}
	a, b := known[0], known[len(known)-1]
	return func(y float64) float64 { return a.x + (b.x-a.x)*(y-a.y)/(b.y-a.y) }
}

// With 10 degrees of freedom, Student's t for 95 % is 2.228.
const t10 = 2.228

func TestProfileShowsSettlementWithItsInterval(t *testing.T) {
	benchmark := func(id string, dz float64) report.Displacement {
		return report.Displacement{
			Position: report.Position{ID: id, Z: new(1.0)}, Shift: report.Shift{DZ: &dz, Errors: report.Errors{SZ: new(0.5)}}, Detectable: new(2.0),
		}
	}

	c := comparison("ne", benchmark("A", 1), benchmark("B", -6))
	c.DOF = 10
	if Map(c, MapOptions{Width: 600}) != nil {
		t.Error("benchmarks with no place have a map")
	}

	f := Profile(c, 600)
	d := read(t, f)
	value := d.axis()
	interval := d.all("path", "interval")[0].corners()
	wantNear(t, "dz of A and B", xy{value(f.Targets[0].Y), value(f.Targets[1].Y)}, xy{1, -6}, 0.04)
	wantNear(t, "B's interval", xy{value(interval[6].y), value(interval[7].y)}, xy{-6 + t10/2, -6 - t10/2}, 0.02)
	if f.Targets[1].Y < f.Targets[0].Y {
		t.Error("settlement is drawn upwards")
	}
}

func settling(days ...int) *report.Series {
	s := &report.Series{Point: "B", Axes: "sw", Alpha: 0.05}
	for n, day := range days {
		s.Epochs = append(s.Epochs, report.Reading{
			Number: n + 1, Time: time.Date(2025, 1, 1+day, 0, 0, 0, 0, time.UTC), DOF: 10,
			Shift: report.Shift{DZ: new(-2 * float64(n)), Errors: report.Errors{SZ: new(0.5)}},
		})
	}
	return s
}

func TestSeriesShowsBandLimitsAndAlertsToScale(t *testing.T) {
	raised := report.Alert{History: []storage.AlertEvent{{Event: alerts.EventOpened, Level: alerts.Notice, Epoch: 2}}}
	raised.Point = "B"
	d := read(t, Series(settling(0, 10, 40), SeriesOptions{Width: 600, Height: 300, Alerts: []report.Alert{raised}, Rules: []alerts.Rule{
		{Level: alerts.Notice, DisplacementMM: 3},
		{Level: alerts.Alarm, Component: alerts.Vertical, DisplacementMM: 500},
		{Level: alerts.Warning, Points: []string{"C*"}, DisplacementMM: 2},
		{Level: alerts.Warning, Component: alerts.Horizontal, DisplacementMM: 2},
	}}))

	value := d.axis()
	line := d.all("path", "readings")[0].corners()
	band := d.all("path", "band")[0].corners()
	wantNear(t, "the second reading's share of the time, and its value", xy{(line[1].x - line[0].x) / (line[2].x - line[0].x), value(line[1].y)}, xy{0.25, -2}, 0.01)
	wantNear(t, "the last reading's band", xy{value(band[2].y), value(band[3].y)}, xy{-4 + t10/2, -4 - t10/2}, 0.02)
	limits := d.all("path", "limit")
	if len(limits) != 1 || !d.says("notice 3 mm") || !d.says("off scale: alarm 500 mm") {
		t.Fatalf("the limits drawn are %v", limits)
	}

	wantNear(t, "the alert's place and the limit", xy{d.all("path", "flag")[0].corners()[0].x, value(limits[0].corners()[0].y)}, xy{line[1].x, -3}, 0.02)
}

func TestALimitOnALengthGetsItsOwnPanel(t *testing.T) {
	s := settling(0, 1)
	for i := range s.Epochs {
		r := &s.Epochs[i]
		r.DX = new(3 * float64(i))
		r.DY = new(-4 * float64(i))
		r.SX = r.SZ
		r.SY = r.SZ
	}

	var titles []string
	panels := panelsOf([]*report.Series{s}, []alerts.Rule{{Component: alerts.Horizontal, DisplacementMM: 6}})
	for _, p := range panels {
		titles = append(titles, p.title)
	}

	if want := []string{"dx (south), mm", "dy (west), mm", "dz (up), mm", "Horizontal, mm"}; !slices.Equal(titles, want) || panels[3].traces[0].samples[1].value != 5 {
		t.Errorf("the panels are %+v", panels)
	}

	read(t, Series(settling(0), SeriesOptions{Width: 280, Height: 100, SideBySide: true}))
}

func TestTimeTicksAreRound(t *testing.T) {
	for span, want := range map[string]string{
		"2025-03-04 22:10:00/2025-03-05 02:30:00": "4 Mar 23:00|5 Mar|01:00|02:00",
		"2025-03-04 09:00:00/2025-03-12 09:00:00": "5 Mar|7 Mar|9 Mar|11 Mar",
		"2025-01-15 09:00:00/2025-12-15 09:00:00": "Apr 2025|Jul 2025|Oct 2025",
		"1988-12-09 00:00:00/2013-03-01 00:00:00": "1990|1995|2000|2005|2010",
	} {
		from, to, _ := strings.Cut(span, "/")
		first, _ := time.Parse(time.DateTime, from)
		last, _ := time.Parse(time.DateTime, to)
		var got []string

		for _, tick := range timeTicks(first, last, 5) {
			got = append(got, tick.text)
		}

		if strings.Join(got, "|") != want {
			t.Errorf("%s: %q, want %s", span, got, want)
		}
	}
}
