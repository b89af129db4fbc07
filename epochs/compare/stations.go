package compare

import (
	"cmp"
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/prose"
	"deformation-monitor/stransform"
)

// MostStations is the most stations for which their places say anything about the other points,
// as they do for refraction. In a network nearly every point is a station.
const MostStations = 3

const (
	// leastSetUpShift is the shift from which a station counts as set up afresh. A tripod can be put back
	// more closely than that, but then the survey cannot tell it from a pillar that moved.
	leastSetUpShift = 0.1 // m
	// setUpFactor asks that it be that many times the largest shift of a target, or else the ground may be moving.
	setUpFactor = 5
)

// markNewSetUps finds the stations that stood somewhere else under the same name. A station that
// the user trusts or watches is a monument, and so is one that was seen to creep away.
func (p *pairing) markNewSetUps(points []Displacement, used DatumUsed) {
	stations := p.among(p.stations)
	limit := leastSetUpShift
	for _, i := range complement(stations, len(points)) {
		limit = max(limit, setUpFactor*length(points[i].Shift))
	}

	// Where every point is a station, there are no targets to judge by.
	if 2*len(stations) > len(points) {
		return
	}

	var names []string
	for _, i := range stations {
		d := &points[i]
		monument := epochs.Matches(slices.Concat(p.Reference, p.Watched, p.Moved, p.anchors), d.Point.ID) ||
			(used.Kind == Fixed && slices.Contains(used.Fixed, d.Point.ID))
		if !monument && length(d.Shift) > limit {
			d.NewSetUp = true
			names = append(names, d.Point.ID)
		}
	}

	if len(names) > 0 {
		p.remarkf("station-set-up-afresh",
			"The instrument stood in a different place under the same name at %s. That is taken as a new set-up, not as movement. "+
				"Ignore such stations, or give each set-up its own name.", prose.List(names))
	}
}

func (p *pairing) nearestStation(to epochs.Point) epochs.Point {
	return slices.MinFunc(p.setUps, func(a, b epochs.Point) int { return cmp.Compare(planDistance(a, to), planDistance(b, to)) })
}

// prismSteps are the differences, in metres, between the constants of the usual prisms: Leica's round (0), mini (17.5),
// 360° (23.1) and 360° mini (30) prisms and tape (34.4), and the −17.5, −30, −34 and −40 mm of other makers.
var prismSteps = []float64{0.0113, 0.0169, 0.0175, 0.0231, 0.030, 0.0344, 0.040}

const (
	// prismSigmas is how many mean errors a change may differ from a prism's constant, and from the line of sight.
	prismSigmas = 3
	// prismSlack allows for constants that are rounded to half a millimetre.
	prismSlack = 0.0005
	// prismClarity is how many times its error a change must be for its direction to mean anything.
	prismClarity = 8
)

// hintAtPrisms names the points that seem to have moved just as a wrong prism constant would move them.
func (p *pairing) hintAtPrisms(points []Displacement) {
	if len(p.setUps) == 0 {
		return
	}

	for i := range points {
		d := &points[i]
		if !d.Significant || !d.Point.Dim.HasPlan() || slices.Contains(p.stations, d.Point.ID) {
			continue
		}

		station := p.nearestStation(d.Point)
		if step, fits := prismStep(d, station); fits {
			p.doubtf("prism-constant",
				"%s moved only along the line of sight from %s, and by about %.1f mm, which is the difference between two usual prism constants. "+
					"Check the prism and its constant.", d.Point.ID, station.ID, 1000*step)
		}
	}
}

// prismStep returns the usual step that is nearest to a point's movement along the line of sight, and whether it explains it.
func prismStep(d *Displacement, station epochs.Point) (step float64, fits bool) {
	line := addScaled(d.Point.XYZ(), -1, station.XYZ())
	if !d.Point.Dim.HasHeight() {
		line[2] = 0
	}
	line = addScaled([3]float64{}, 1/length(line), line)

	along := dot(d.Shift, line)
	step = slices.MinFunc(prismSteps, func(a, b float64) int {
		return cmp.Compare(math.Abs(a-math.Abs(along)), math.Abs(b-math.Abs(along)))
	})

	covariance := combine(1, d.Covariance, prismSlack*prismSlack, stransform.Identity().Linear)
	errors := decompose(covariance, 0, 0)
	left := addScaled(d.Shift, -math.Copysign(step, along), line)

	distinct := errors.form(d.Shift) > prismClarity*prismClarity
	return step, distinct && errors.form(left) < prismSigmas*prismSigmas
}
