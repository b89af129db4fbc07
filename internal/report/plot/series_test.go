package plot

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
	"deformation-monitor/storage"
)

func hour(n int) time.Time { return time.Date(2025, 1, 1, n, 0, 0, 0, time.UTC) }

// hourly is a benchmark that follows a model, with noise of 0.5 mm.
func hourly(point string, count int, model func(hour int) float64) *report.Series {
	rng := rand.New(rand.NewPCG(1, uint64(count)+uint64(point[len(point)-1])))
	s := &report.Series{Point: point, Axes: "ne", Alpha: 0.05, Trend: &report.Trend{Noise: &report.Noise{}}}
	for n := range count {
		s.Epochs = append(s.Epochs, report.Reading{
			Number: n + 1, Time: hour(n),
			Shift:  report.Shift{DZ: new(model(n) + 0.5*rng.NormFloat64()), Errors: report.Errors{SZ: new(0.5)}},
			Fitted: &[3]float64{2: model(n)}, FittedSigma: &[3]float64{2: 0.5},
		})
	}
	return s
}

func TestThinningKeepsEverySpike(t *testing.T) {
	s := hourly("A", 10000, func(int) float64 { return 0 })
	spikes := map[int]float64{1234: 20, 1235: -15, 7001: -8, 9998: 12}
	for n, value := range spikes {
		*s.Epochs[n].DZ = value
	}

	f := Series(s, SeriesOptions{Width: 400, Height: 300})
	d := read(t, f)
	value := d.axis()
	line := d.all("path", "readings")[0].corners()
	if len(line) > 4*400 {
		t.Errorf("the line has %d corners", len(line))
	}

	for n, want := range spikes {
		x := f.Time.Left + (f.Time.Right-f.Time.Left)*float64(n)/9999
		if !slices.ContainsFunc(line, func(at xy) bool { return math.Abs(at.x-x) < 0.1 && math.Abs(value(at.y)-want) < 0.05 }) {
			t.Errorf("the spike of %g mm at hour %d is lost", want, n)
		}
	}
}

func TestSeveralPointsShareTheirTimesWithTheLoads(t *testing.T) {
	var all []*report.Series
	for n := range report.MostTogether {
		all = append(all, hourly(fmt.Sprint("P", n), 10, func(hour int) float64 { return float64(n * hour) }))
	}

	level := report.LoadCurve{Name: "<level>", Unit: "m", Readings: []report.LoadReading{{Time: hour(0), Value: 123456}, {Time: hour(9), Value: 123457}}}
	f := Together(all, SeriesOptions{Width: 800, Height: 180, Loads: []report.LoadCurve{level}, Rules: []alerts.Rule{
		{Level: alerts.Alarm, Points: []string{"P1", "P2"}, DisplacementMM: 100},
		{Level: alerts.Notice, Component: alerts.Vertical, Sign: alerts.Negative, DisplacementMM: 20},
	}})

	d := read(t, f)
	lines := d.all("path", "readings")
	point, load := lines[0].corners(), lines[len(all)].corners()
	wantNear(t, "the ends of the load", xy{load[0].x, load[1].x}, xy{point[0].x, point[9].x}, 0)
	if !d.says("Load: <level>, m") || !d.says("alarm 100 mm for P1 and P2") || len(d.all("path", "expected")) != len(all) {
		t.Errorf("the drawing is %s", f.SVG)
	}
	if notices := d.all("path", "limit notice"); len(notices) != 1 || math.Abs(d.axis()(notices[0].corners()[0].y)) < 10 {
		t.Errorf("a limit on settlement alone is drawn as %v", notices)
	}

	// Without its colour, each point's key must still be its own.
	looks := map[string]bool{}
	for n, s := range all {
		looks[strings.NewReplacer("own-1", "", "own-2", "", "own-3", "", "own-4", "", "own-5", "").Replace(string(f.Keys[n].Symbol))] = true
		if f.Keys[n].Text != s.Point || !d.says(s.Point) {
			t.Errorf("%s is not named", s.Point)
		}
	}
	if len(looks) != len(all) {
		t.Errorf("%d points have %d looks in grey", len(all), len(looks))
	}
}

func TestAZoomLeavesZeroOffTheScaleAndMayBeEmpty(t *testing.T) {
	set := report.NewSeriesSet([]*report.Series{hourly("A", 100, func(hour int) float64 { return float64(hour) })}, nil)
	draw := func(from, to int) *Figure {
		part := set.Within(report.Period{Since: hour(from), Until: hour(to)})
		return Together(part.Series, SeriesOptions{Width: 600, Height: 200, Zoom: part.Shown})
	}

	d := read(t, draw(80, 90))
	line := d.all("path", "readings")[0].corners()
	if len(line) != 11 || math.Abs(d.axis()(line[0].y)-*set.Series[0].Epochs[80].DZ) > 0.05 || len(d.all("path", "zero")) > 0 {
		t.Errorf("hours 80 to 90 are drawn as %v", line)
	}

	empty := draw(200, 300)
	read(t, empty)
	if !slices.Contains(empty.Notes, "A has no reading in this time.") {
		t.Errorf("the caption is %q", empty.Notes)
	}
}

func TestNotesArePinnedAtTheirTimes(t *testing.T) {
	f := Series(hourly("A", 101, func(int) float64 { return 0 }), SeriesOptions{Width: 600, Height: 200, Notes: []report.Note{
		{Number: 1, Time: hour(25), Text: `</title><script>"`},
		{Number: 2, Time: hour(75), Point: "A", Text: "cleaned"},
		{Number: 3, Time: hour(76), Text: "rain"},
		{Number: 4, Time: hour(50), Point: "B", Text: "another point"},
		{Number: 5, Point: "A", Text: "no time"},
		{Number: 6, Time: hour(500), Text: "later"},
	}})

	d := read(t, f)
	pins := d.all("text", "pinned")
	if len(pins) != 2 || pins[0].text != "1" || pins[1].text != "2+" || len(d.all("path", "noted")) != 3 {
		t.Fatalf("the pins are %v", pins)
	}

	wantNear(t, "the pins' places", xy{pins[0].number("x"), pins[1].number("x")}, xy{0.75*f.Time.Left + 0.25*f.Time.Right, 0.25*f.Time.Left + 0.75*f.Time.Right}, 0.1)
	if !d.says(`1. All points, 2025-01-02 01:00 UTC: </title><script>"`) || !slices.Contains(f.Notes, "Notes outside this time: 6.") {
		t.Errorf("the drawing is %s, with %q", f.SVG, f.Notes)
	}
}

func TestTicksFollowTheClocksOfTheZone(t *testing.T) {
	prague, err := time.LoadLocation("Europe/Prague")
	if err != nil {
		t.Fatal(err)
	}

	// Summer time began on 30 March 2025 at 01:00 UTC.
	for span, want := range map[string]string{
		"2025-03-29 22:30:00/2025-03-30 02:30:00": "30 Mar 00:00 at 23|01:00 at 00|03:00 at 01|04:00 at 02",
		"2025-03-28 12:00:00/2025-03-31 12:00:00": "29 Mar at 23|30 Mar at 23|31 Mar at 22",
		"2025-02-15 00:00:00/2025-05-15 00:00:00": "Mar 2025 at 23|Apr 2025 at 22|May 2025 at 22",
	} {
		from, to, _ := strings.Cut(span, "/")
		first, _ := time.Parse(time.DateTime, from)
		last, _ := time.Parse(time.DateTime, to)
		axis := newTimeAxis(report.Period{Since: first, Until: last}, prose.In(prague))

		var got []string
		for _, tick := range timeTicks(axis.first, axis.last, 5) {
			got = append(got, tick.text+" at "+tick.at.UTC().Format("15"))
		}
		if strings.Join(got, "|") != want {
			t.Errorf("%s: %q, want %s", span, got, want)
		}
	}
}

// runningAway has 1/v = (20 − day)/10 up to day 16, and so fails on day 20.
func runningAway(latest time.Time) *report.Series {
	s := hourly("A", 2, func(int) float64 { return 0 })
	for day := range 16 {
		s.Trend.Legs = append(s.Trend.Legs, report.Leg{From: hour(24 * day), To: hour(24 * (day + 1)), Speed: 10 / (19.5 - float64(day))})
	}

	s.Trend.Surge = &report.Surge{Onset: hour(0), Latest: 2.5, Unit: report.PerDay}
	s.Trend.Failure = &report.Failure{Time: hour(24 * 20), Earliest: hour(24 * 18), Latest: latest}
	return s
}

func TestInverseVelocityFallsToTheForecast(t *testing.T) {
	opts := SeriesOptions{Width: 600, Height: 300}
	if InverseVelocity(settling(0, 1), opts) != nil {
		t.Error("a steady point has an inverse velocity")
	}

	d := read(t, InverseVelocity(runningAway(hour(24*24)), opts))
	value := d.axis()
	firstLeg := d.all("path", "leg")[0].corners()
	plotted := func(at xy) xy { return xy{(at.x - firstLeg[0].x) / (firstLeg[1].x - firstLeg[0].x), value(at.y)} }

	forecast := d.all("path", "forecast")[0].corners()
	fan := d.all("path", "fan")[0].corners()
	wantNear(t, "the end of the first leg", plotted(firstLeg[1]), xy{1, 1.95}, 0.01)
	wantNear(t, "the start of the forecast", plotted(forecast[0]), xy{16, 0.4}, 0.1)
	wantNear(t, "the failure", plotted(forecast[1]), xy{20, 0}, 0.1)
	wantNear(t, "the latest failure", plotted(fan[2]), xy{24, 0}, 0.1)
	wantNear(t, "the earliest failure", plotted(fan[4]), xy{18, 0}, 0.1)
	if !d.says("1 / velocity, day/mm") || !d.says("failure about 2025-01-21") {
		t.Errorf("the drawing is %v", d)
	}

	open := InverseVelocity(runningAway(time.Time{}), opts)
	if fan := read(t, open).all("path", "fan")[0].corners(); fan[2].y != fan[0].y || !slices.Contains(open.Notes, "Its interval reaches beyond the plot.") {
		t.Errorf("with no latest date the interval is %v, with %q", fan, open.Notes)
	}
}

// textBox returns the room that a text takes, from the top of its capitals to the foot of its descenders.
func textBox(e element) box {
	class := e.attributes["class"]
	size := xy{textWidth(e.text), 10}
	if strings.Contains(class, "tick") {
		size.x = tickWidth(e.text)
	}

	corner := xy{e.number("x"), e.number("y") - 8}
	if slices.Contains(strings.Fields(class), "middle") {
		corner.x -= size.x / 2
	} else if slices.Contains(strings.Fields(class), "end") {
		corner.x -= size.x
	}
	return box{corner, size}
}

func overlap(a, b box) bool {
	return a.corner.x < b.corner.x+b.size.x && b.corner.x < a.corner.x+a.size.x && a.corner.y < b.corner.y+b.size.y && b.corner.y < a.corner.y+a.size.y
}

// inked returns places along every line and outline that shows data, at most two pixels apart.
func (d drawing) inked() (places []xy) {
	for _, e := range d.all("path", "") {
		kind := strings.Fields(e.attributes["class"])[0]
		if slices.Contains([]string{"grid", "zero", "pin", "leader"}, kind) {
			continue
		}

		for part := range strings.SplitSeq(e.attributes["d"][1:], "M") {
			corners := element{attributes: map[string]string{"d": "M" + part}}.corners()
			for i := 1; i < len(corners); i++ {
				steps := math.Ceil(corners[i].minus(corners[i-1]).length()/2) + 1
				for step := range int(steps) + 1 {
					places = append(places, between(corners[i-1], corners[i], float64(step)/steps))
				}
			}
		}
	}
	return places
}

func wantNothingCovered(t *testing.T, name string, f *Figure, width int) {
	t.Helper()
	d := read(t, f)
	inked := d.inked()
	texts := d.all("text", "")

	for n, text := range texts {
		b := textBox(text)
		if b.corner.x < 0 || b.corner.y < 0 || b.corner.x+b.size.x > float64(width)+0.1 {
			t.Errorf("%s: %q runs off the drawing", name, text.text)
		}
		if slices.ContainsFunc(inked, func(at xy) bool { return overlap(b, box{corner: at}) }) {
			t.Errorf("%s: %q covers data", name, text.text)
		}

		for _, other := range texts[:n] {
			if overlap(b, textBox(other)) {
				t.Errorf("%s: %q covers %q", name, text.text, other.text)
			}
		}
	}
}

func TestNoLabelCoversData(t *testing.T) {
	rules := []alerts.Rule{
		{Level: alerts.Notice, DisplacementMM: 3}, {Level: alerts.Warning, DisplacementMM: 3.5},
		{Level: alerts.Alarm, Points: []string{"*1"}, DisplacementMM: 8}, {Level: alerts.Alarm, DisplacementMM: 900},
	}

	for _, count := range []int{12, 400} {
		var all []*report.Series
		opts := SeriesOptions{Rules: rules, Loads: []report.LoadCurve{{Name: strings.Repeat("reservoir ", 9)}}}
		for n := range 4 {
			s := hourly(fmt.Sprint("Crest-", n+1), count, func(hour int) float64 { return float64(3+n) * math.Sin(float64(n+9*hour)/float64(count)) })
			s.Trend.Steps = []report.Step{{Time: hour(count / 3)}, {Time: hour(count - 1)}}
			s.Epochs[count/2].Wild = true
			all = append(all, s)

			raised := report.Alert{History: []storage.AlertEvent{{Event: alerts.EventOpened, Level: alerts.Warning, Epoch: 1 + n*count/4}}}
			raised.Point = s.Point
			opts.Alerts = append(opts.Alerts, raised)
			opts.Notes = append(opts.Notes, report.Note{Number: 99 + n, Time: hour(n * n * (count - 1) / 9)})
			opts.Loads[0].Readings = append(opts.Loads[0].Readings, report.LoadReading{Time: hour(n * count / 4), Value: -104512.5 * float64(n)})
		}

		// These are a desktop, a phone, and the printed report.
		for _, size := range []SeriesOptions{{Width: 880, Height: 180}, {Width: 358, Height: 180}, {Width: 680, Height: 132, SideBySide: true}} {
			opts.Width = size.Width
			opts.Height = size.Height
			opts.SideBySide = size.SideBySide
			name := fmt.Sprintf("%d readings in %d px", count, size.Width)

			single := Series(all[0], opts)
			wantNothingCovered(t, name, single, size.Width)
			wantNothingCovered(t, "several of "+name, Together(all, opts), size.Width)
			wantNothingCovered(t, "the forecast in "+name, InverseVelocity(runningAway(hour(24*24)), opts), size.Width)

			// A limit that has no room in the drawing is named below it.
			for _, limit := range []string{"notice 3 mm", "warning 3.5 mm", "alarm 8 mm", "alarm 900 mm"} {
				if !strings.Contains(string(single.SVG)+strings.Join(single.Notes, " "), limit) {
					t.Errorf("%s: the limit %s is not named", name, limit)
				}
			}
		}
	}
}
