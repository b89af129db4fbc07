package compare

import (
	"fmt"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/prose"
	"deformation-monitor/stransform"
)

// Basis says why some points were trusted to carry the datum. Geometry alone cannot tell which of
// two rigid groups stood still, so whatever else is known comes first, in the order below.
type Basis string

// The bases.
const (
	BySettings Basis = "settings" // the user named them, as fixed or as the reference
	ByFile     Basis = "file"     // the survey marks them as fixed, or as carrying the datum
	ByRules    Basis = "rules"    // no rule watches them
	ByRecord   Basis = "record"   // earlier epochs showed that others move
	ByGeometry Basis = "geometry" // nothing else is known
)

// Trusted reports whether someone vouched for the points. They are tested against each other all the same.
func (b Basis) Trusted() bool { return b == BySettings || b == ByFile || b == ByRules }

// Words explains the basis, for a sentence about the points of a datum.
func (b Basis) Words() string {
	return map[Basis]string{
		BySettings: "chosen from the points that were named",
		ByFile:     "chosen from the points that the survey file marks as fixed",
		ByRules:    "chosen from the points that no rule watches",
		ByRecord:   "chosen with the help of earlier epochs",
		ByGeometry: "chosen by geometry alone",
	}[b]
}

// A rung is one step on the ladder of trust: the candidates for the datum, and why.
type rung struct {
	basis      Basis
	candidates []int
	// trusted are the candidates, with those that were dropped because they moved earlier.
	trusted []int
}

// readFieldwork takes the newer epoch's anchors, since a surveyor may have stopped trusting one.
func (p *pairing) readFieldwork(before, after *epochs.Epoch) {
	p.anchors = after.Fieldwork.Anchors
	if len(p.anchors) == 0 {
		p.anchors = before.Fieldwork.Anchors
	}

	p.stations = slices.Concat(before.Fieldwork.Stations, after.Fieldwork.Stations)
	stations := before.Fieldwork.Stations
	for _, point := range before.Points {
		if len(stations) <= MostStations && point.Dim.HasPlan() && slices.Contains(stations, point.ID) {
			p.setUps = append(p.setUps, point)
		}
	}

	p.oneSystem = isPositioned(before) && isPositioned(after)
}

// ladder returns the rungs whose candidates can hold the datum, the most trusted first.
// Points in except are no candidates.
func (p *pairing) ladder(except []int) ([]rung, error) {
	rungs := []rung{
		{basis: BySettings, candidates: p.matching(p.Reference)},
		{basis: ByFile, candidates: p.among(p.anchors)},
	}
	if watched := p.matching(p.Watched); len(watched) > 0 {
		rungs = append(rungs, rung{basis: ByRules, candidates: complement(watched, len(p.before.points))})
	}
	rungs = append(rungs, rung{basis: ByGeometry, candidates: p.all()})

	var usable []rung
	for _, r := range rungs {
		r.candidates = without(r.candidates, except)
		_, err := stransform.Set(p.before.points, p.open, r.candidates)

		// A datum that does not depend on the search can do without the reference.
		required := (r.basis == BySettings && len(p.Reference) > 0) && (p.Datum == Auto || except != nil)
		switch {
		case err == nil:
			usable = append(usable, p.withoutMoved(r))
		case !required && (r.basis != ByGeometry || len(usable) > 0):
		case len(r.candidates) == 0:
			return nil, fmt.Errorf("no reference point is left for the datum among the common points %s", prose.List(p.names(p.all())))
		default:
			return nil, fmt.Errorf("too few reference points: %w", err)
		}
	}

	return usable, nil
}

// withoutMoved drops the candidates that are known to have moved, if the rest can hold the datum.
func (p *pairing) withoutMoved(r rung) rung {
	r.trusted = r.candidates
	rest := without(r.candidates, p.among(p.Moved))
	if len(rest) == len(r.candidates) || !p.holdsDatum(rest) {
		return r
	}

	if r.basis == ByGeometry {
		r.basis = ByRecord
	}
	r.candidates = rest
	return r
}

// restsOnStations reports whether a rung was inferred, and needs its stations to hold the datum.
// If such points disagree, a station has probably been set up afresh, and the next rung is the better guide.
func (p *pairing) restsOnStations(r rung) bool {
	return r.basis == ByRules && !p.holdsDatum(without(r.candidates, p.among(p.stations)))
}

// vouchesFor reports whether someone vouched for the points that carry the datum of a series.
// The epochs may be cut to a few points, so it goes by the names alone.
func (p *pairing) vouchesFor(stable []string) bool {
	if p.Datum != Auto {
		return p.Datum == Fixed
	}

	anchored := !slices.ContainsFunc(stable, func(id string) bool { return !slices.Contains(p.anchors, id) })
	watched := slices.ContainsFunc(stable, func(id string) bool { return epochs.Matches(p.Watched, id) })
	return len(p.Reference) > 0 || anchored || (len(p.Watched) > 0 && !watched)
}
