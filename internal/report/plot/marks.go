package plot

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
)

// findAlerts flags the epochs at which an alert opened or rose.
func (d *seriesDrawing) findAlerts() {
	for i := range d.opts.Alerts {
		alert := &d.opts.Alerts[i]
		which := slices.Index(d.points(), alert.Point)
		if which < 0 {
			continue
		}

		readings := d.all[which].Epochs
		for _, event := range alert.History {
			if event.Event != alerts.EventOpened && event.Event != alerts.EventEscalated {
				continue
			}
			if n := slices.IndexFunc(readings, func(r report.Reading) bool { return r.Number == event.Epoch }); n >= 0 {
				d.flags = append(d.flags, flag{tick{readings[n].Time, d.about(alert.Point, string(event.Level))}, event.Level})
			}
		}
	}

	slices.SortStableFunc(d.flags, func(a, b flag) int { return a.at.Compare(b.at) })
}

// flag marks an alert.
type flag struct {
	tick
	level alerts.Level
}

// about says whose a mark is, if the figure has several points.
func (d *seriesDrawing) about(point, text string) string {
	if len(d.all) == 1 {
		return text
	}
	return shortened(point) + " " + text
}

// findEvents marks the steps, and where the prediction starts.
func (d *seriesDrawing) findEvents() {
	add := func(at time.Time, text string) {
		if d.holds(at) && !slices.ContainsFunc(d.events, func(e tick) bool { return e.text == text && e.at.Equal(at) }) {
			d.events = append(d.events, tick{at, text})
		}
	}

	for _, s := range d.all {
		if s.Trend == nil {
			continue
		}

		for _, step := range s.Trend.Steps {
			add(step.Time, d.about(s.Point, "step"))
		}
		if p := s.Trend.Prediction; p != nil {
			add(p.FittedTo, "end of the fit")
		}
	}
}

func (d *seriesDrawing) drawMarks(a *plotArea) {
	for _, p := range d.pins {
		for _, note := range p.notes {
			a.upright("noted", note.Time)
		}
	}
	for _, event := range d.events {
		a.upright("event", event.at)
	}

	for _, f := range d.flags {
		var pennant path
		at := xy{d.x(a.chart, f.at), a.bottom() - 3}
		pennant.triangle(at, 5)
		a.takeAround(at, 5)
		a.upright("flag "+string(f.level), f.at)
		d.svg.path("pennant "+string(f.level), pennant)
	}
}

// labelMarks names the events, and the first alert of each kind, where there is room. The keys explain them all.
func (d *seriesDrawing) labelMarks(a *plotArea) {
	const minWidthForWords = 250
	named := map[string]bool{}
	for _, f := range d.flags {
		if x := d.x(a.chart, f.at); a.size.x > minWidthForWords && !named[f.text] {
			named[f.text] = a.labelAlong("figure "+string(f.level), f.text, xy{x, a.bottom() - 9}, xy{x, a.corner.y})
		}
	}

	for _, event := range d.events {
		x := d.x(a.chart, event.at)
		a.labelAlong("tick", event.text, xy{x, a.corner.y + 9}, xy{x, a.bottom()})
	}
}

// pinHeight is the room for the notes' pins above a frame, in pixels.
const pinHeight = 16

// pin stands above the frame for a note, or for several that lie too close for a pin each.
type pin struct{ notes []report.Note }

func (p pin) text() string {
	text := strconv.Itoa(p.notes[0].Number)
	if len(p.notes) > 1 {
		text += "+"
	}
	return text
}

// width has room for a plus, which may yet come.
func (p pin) width() float64 { return textWidth(strconv.Itoa(p.notes[0].Number)+"+") + 3 }

// concerns reports whether a note has a time, and is about the whole site or one of the figure's points.
func (d *seriesDrawing) concerns(n report.Note) bool {
	return !n.Time.IsZero() && n.IsAbout(d.points())
}

// findNotes makes the pins for charts of this width.
func (d *seriesDrawing) findNotes(c chart) {
	notes := slices.DeleteFunc(slices.Clone(d.opts.Notes), func(n report.Note) bool { return !d.concerns(n) })
	slices.SortStableFunc(notes, func(a, b report.Note) int { return a.Time.Compare(b.Time) })

	var outside []string
	taken := 0.0
	for _, note := range notes {
		if !d.holds(note.Time) {
			outside = append(outside, strconv.Itoa(note.Number))
			continue
		}

		own := pin{[]report.Note{note}}
		x := d.x(c, note.Time)
		if len(d.pins) > 0 && x-own.width()/2 < taken {
			last := &d.pins[len(d.pins)-1]
			last.notes = append(last.notes, note)
			continue
		}

		d.pins = append(d.pins, own)
		taken = x + own.width()/2 + 1
	}

	if len(outside) > 0 {
		d.remark("Notes outside this time: %s.", prose.List(outside))
	}
}

// drawPins gives each pin the words of its notes, which a browser shows under the pointer.
func (d *seriesDrawing) drawPins(c chart) {
	for _, p := range d.pins {
		var words []string
		for _, n := range p.notes {
			words = append(words, escape(strconv.Itoa(n.Number)+". "+cmp.Or(n.Point, "All points")+", "+d.opts.Zone.When(n.Time)+": "+n.Text))
		}

		var tag path
		foot := xy{d.x(c, p.notes[0].Time), c.corner.y}
		tag.pin(foot, p.width())

		d.svg.printf(`<g><title>%s</title>`, strings.Join(words, "\n"))
		d.svg.path("pin", tag)
		d.svg.text("tick middle pinned", foot.plus(xy{0, -6.5}), p.text())
		d.svg.printf(`</g>`)
	}
}

// pin is a tag that points down at its foot.
func (p *path) pin(foot xy, width float64) {
	const tip = 3
	half := width / 2
	corners := []xy{{0, 0}, {-tip, -tip}, {-half, -tip}, {-half, -pinHeight - 1}, {half, -pinHeight - 1}, {half, -tip}, {tip, -tip}}
	for i := range corners {
		corners[i] = foot.plus(corners[i])
	}
	p.polygon(corners...)
}
