package adjust

import (
	"cmp"
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/network"
	"deformation-monitor/internal/prose"
)

// mostDilution is how many times less precisely than they were measured the remaining observations
// may give the value of a rejected one. Beyond it the geometry is nearly singular, as for a height
// from level slope distances: a small error that no test can see then outvotes sound observations.
const mostDilution = 20

// indispensable returns the rejected observations whose values the others barely determine.
func (a *adjustment) indispensable(start *network.Network) (needed []network.Suspect) {
	if len(a.rejected) == 0 {
		return nil
	}

	// coarsest is the largest mean error, in metres, of the observations at each point before rejection.
	coarsest := make([]float64, len(a.net.Points))
	for i := range start.Observations {
		o := &start.Observations[i]
		for _, p := range o.Points {
			coarsest[p] = max(coarsest[p], a.inMetres(o, o.Sigma))
		}
	}

	for _, s := range a.rejected {
		o := &s.Observation
		if !a.net.Usable(o) || isAmong(a.spared, o) {
			continue
		}

		measured := slices.Min(network.Pick(coarsest, o.Points))
		computed := a.inMetres(o, math.Sqrt(a.varianceOf(a.net.Linearise(o))))
		if computed > mostDilution*measured {
			needed = append(needed, s)
		}
	}

	return needed
}

// inMetres returns an error of an observation as a length at its target.
func (a *adjustment) inMetres(o *network.Observation, size float64) float64 {
	if o.Kind.Angular() {
		return size * a.net.Span(o)
	}
	return size
}

// reportRejection tells all that rejection did to the points, which stood as in start before it.
func (a *adjustment) reportRejection(start *network.Network) {
	a.flagWidened()
	a.reportLosses(start)
	a.reportLastReadings()

	if len(a.spared) > 0 {
		a.findings.Add(epochs.Doubtf("outliers-needed",
			"The tests point to %s, but the other observations cannot determine the coordinates alone, so nothing was rejected there: "+
				"check the readings, and the heights of instrument and target.", prose.List(labels(a.spared))))
	}
}

// reportLosses names each point, fixed or not, that has lost a coordinate since the start.
func (a *adjustment) reportLosses(start *network.Network) {
	var lost []string
	for i := range a.net.Points {
		p := &a.net.Points[i]
		loses := func(aspect network.Aspect) bool { return start.Points[i].Uses(aspect) && !p.Uses(aspect) }
		if !loses(network.Plan) && !loses(network.Height) {
			continue
		}

		what := "point " + p.ID
		for _, aspect := range network.Aspects {
			if p.Uses(aspect.Other()) {
				what = "the " + aspect.String() + " of " + p.ID
			}
		}

		lost = append(lost, what)
		a.net.Omissions = slices.DeleteFunc(a.net.Omissions, func(o epochs.Omission) bool { return o.Point == p.ID })
		a.net.Omissions = append(a.net.Omissions, epochs.Omission{What: what, Point: p.ID, Line: p.Line, Reason: "its observations disagree"})
	}

	if len(lost) > 0 {
		a.findings.Add(epochs.Doubtf("point-lost",
			"The observations disagree about %s, so this survey gives no result there. A reading is wrong, or the point moved while it was measured.",
			prose.List(lost)))
	}
}

// reportLastReadings doubts a target whose earlier readings were kept, and the last ones rejected.
// That is how a movement during the survey looks, and the result then shows where the point was before.
func (a *adjustment) reportLastReadings() {
	var targets []string
	for _, s := range a.rejected {
		earlier, later := false, false
		for _, o := range a.net.Observations {
			if o.Kind == s.Kind && slices.Equal(o.Points, s.Points) {
				before := cmp.Or(o.Group-s.Group, o.Row-s.Row) < 0
				earlier = earlier || before
				later = later || !before
			}
		}

		if earlier && !later {
			targets = append(targets, cmp.Or(s.To, s.From))
		}
	}

	if len(targets) > 0 {
		a.findings.Add(epochs.Doubtf("last-readings-rejected",
			"The last readings of %s were rejected, and the earlier ones kept. If there was a movement during the survey, the result does not show it.",
			prose.List(targets)))
	}
}
