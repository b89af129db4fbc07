package kinematic

import (
	"errors"
	"slices"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/epochs/internal/block"
	"deformation-monitor/stransform"
)

// Trends is the movement of every point in one datum.
type Trends struct {
	Datum compare.DatumUsed
	// Axes are the first epoch's, in which everything is given.
	Axes   epochs.Axes
	Points []PointTrend
	// Analysis is the search for stable points, run on the rates. It holds in every datum.
	Analysis *compare.Analysis
	Findings epochs.Findings
}

// PointTrend is one point's movement over the record.
type PointTrend struct {
	// Point is its usual position.
	Point epochs.Point
	// Readings counts the epochs that have it, From the first To the last.
	Readings int
	From, To time.Time

	// Moved says that it has a significant velocity, step or change of rate, allowing for the number of points.
	Moved bool
	// Velocity leaves out the steps. It has rank 0 for a point that is held.
	Velocity           Rate
	Steps, RateChanges []Event

	// Model and Surge are the point's against the stable points, whatever the datum.
	// Model is nil for a point without errors there, and Surge unless it is speeding up.
	Model *Summary
	Surge *Surge
}

// InDatum gives every point's movement in a datum: Auto, All, or Fixed with the names of a pair or a set.
// A network that was fitted as Given has only that datum. The cost does not depend on the number of epochs.
func (n *Network) InDatum(datum compare.Datum, fixed ...string) (*Trends, error) {
	opts := n.opts
	opts.Datum = datum
	opts.Fixed = fixed
	opts, err := opts.Normalised()
	if err != nil {
		return nil, err
	}
	if (opts.Datum == compare.Given) != (n.opts.Datum == compare.Given) {
		return nil, errors.New("coordinates are taken as given either for both the fit and its datum, or for neither")
	}

	verdicts := n.verdicts
	if opts.Datum != n.opts.Datum {
		verdicts, err = compare.Switch(n.overall.before, n.overall.after, opts, n.verdicts.Analysis)
		if err != nil {
			return nil, err
		}
	}

	velocities, err := n.inDatum(n.velocities, opts, verdicts.Datum.Fixed)
	if err != nil {
		return nil, err
	}

	t := &Trends{Datum: verdicts.Datum, Axes: n.frame.Axes, Analysis: verdicts.Analysis, Findings: slices.Concat(n.findings, verdicts.Findings)}
	steps := n.eventsIn(opts, t.Datum.Fixed, 1, func(m *Summary) []Event { return m.Steps })
	changes := n.eventsIn(opts, t.Datum.Fixed, n.span.Seconds(), func(m *Summary) []Event { return m.RateChanges })

	for i, p := range n.points {
		p.Velocity = velocities[i]
		p.Steps = steps[i]
		p.RateChanges = changes[i]

		p.Moved = p.Velocity.Rank > 0 && (verdicts.Points[i].Significant || n.changesCourse(&p, t.Datum))
		p.Velocity.Significant = p.Velocity.Significant && p.Moved
		t.Points = append(t.Points, p)
	}

	return t, nil
}

// changesCourse reports whether a point moved in a way that its overall rate need not show, such as out and back.
func (n *Network) changesCourse(p *PointTrend, datum compare.DatumUsed) bool {
	level := n.opts.Alpha / float64(len(n.points))
	clearly := func(e Event) bool { return e.PValue <= level }
	if slices.ContainsFunc(p.Steps, clearly) || slices.ContainsFunc(p.RateChanges, clearly) {
		return true
	}

	// A parabola is known only against the stable points. A plain fit tests it with no allowance for the other points.
	curves := p.Model != nil && p.Model.Curved && p.Model.Acceleration != nil && p.Model.Acceleration.PValue <= level
	return (curves || p.Surge != nil) && !slices.Contains(datum.Fixed, p.Point.ID)
}

// eventsIn returns each point's steps or changes of rate in a datum. Those of the datum's own points
// pass to the others, with the opposite sign. scale turns an event's size into metres.
func (n *Network) eventsIn(opts compare.Options, carriers []string, scale float64, of func(*Summary) []Event) [][]Event {
	events := make([][]Event, len(n.points))
	var shared []Event
	for i := range n.points {
		m := n.points[i].Model
		if m == nil {
			continue
		}

		events[i] = slices.Clone(of(m))
		id := n.frame.Points[i].ID
		if opts.Datum != compare.Auto && slices.Contains(carriers, id) {
			shared = append(shared, events[i]...)
		}
	}

	byTime := func(a, b Event) int { return a.Time.Compare(b.Time) }
	slices.SortFunc(shared, byTime)
	for _, event := range slices.CompactFunc(shared, func(a, b Event) bool { return a.Time.Equal(b.Time) }) {
		n.share(events, event, opts, scale)
	}

	for i := range events {
		slices.SortFunc(events[i], byTime)
	}
	return events
}

// share replaces the events of one time by the S-transformation of their field, where that is significant.
func (n *Network) share(events [][]Event, event Event, opts compare.Options, scale float64) {
	sameTime := func(e Event) bool { return e.Time.Equal(event.Time) }
	rates := make([]Rate, len(events))
	for i := range events {
		// A point with no such event has none, to about the precision with which this one is known.
		rates[i].Covariance = block.Scaled(block.Trace(event.Covariance)/float64(event.Rank), stransform.Identity().Linear)
		j := slices.IndexFunc(events[i], sameTime)
		if j >= 0 {
			rates[i] = events[i][j].Rate
		}
	}

	turned, err := n.inDatum(n.newField(rates, scale, layoutOf(n.frame.Points).uncorrelated), opts, nil)
	if err != nil {
		// The velocities went into the same datum, so this cannot fail. The events would stay as they are.
		return
	}

	for i := range n.points {
		events[i] = slices.DeleteFunc(events[i], sameTime)
		present := n.points[i].From.Before(event.Time) && !n.points[i].To.Before(event.Time)
		if present && turned[i].PValue <= opts.Alpha/float64(len(events)) {
			events[i] = append(events[i], Event{Time: event.Time, Declared: event.Declared, Rate: turned[i]})
		}
	}
}
