package compare

import (
	"math"
	"slices"
	"strings"
	"testing"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

func quantity(c *Change, name string) Quantity {
	return c.Quantities[slices.IndexFunc(c.Quantities, func(q Quantity) bool { return q.Name == name })]
}

func TestChangesAreRecoveredAndCoveredAtTheStatedRate(t *testing.T) {
	const (
		trials          = 500
		nn, ee, ne      = 40e-6, -20e-6, 25e-6
		northUp, eastUp = 30e-6, -40e-6
		quantile        = 1.975 // Student's t for the 170 or so degrees of freedom
	)

	truth := simulate.Grid(8, 9, stransform.Spatial)
	later := slices.Clone(truth)
	for i, p := range truth {
		n, e := p.X-truth[0].X, p.Y-truth[0].Y
		later[i].X = p.X + nn*n + ne*e
		later[i].Y = p.Y + ne*n + ee*e
		later[i].Z = p.Z + northUp*n + eastUp*e
	}

	line := func(points []epochs.Point) [3]float64 { return addScaled(points[8].XYZ(), -1, points[0].XYZ()) }
	radius := math.Hypot((nn-ee)/2, ne)
	want := map[string]float64{
		"strain/strain north": nn, "strain/strain east": ee, "strain/shear north-east": ne, "strain/dilatation": nn + ee,
		"strain/greatest strain": (nn+ee)/2 + radius, "strain/least strain": (nn+ee)/2 - radius,
		"strain/axis of greatest strain": math.Atan2(2*ne, nn-ee) / 2,
		"tilt/rise to the north":         northUp, "tilt/tilt": 50e-6, "tilt/sinks towards": math.Atan2(-eastUp, -northUp),
		"distance/change": length(line(later)) - length(line(truth)), "dh/change": line(later)[2] - line(truth)[2],
	}

	covered := map[string]int{}
	for trial := range uint64(trials) {
		before := measure(2*trial, truth)
		after := measure(2*trial+1, later)

		// Neither the new epoch's system nor its axes may matter.
		after = transformed(after, stransform.Similarity{To: [3]float64{500, 0, 3}, Linear: [3][3]float64{{0.6, 0.8, 0}, {0.8, -0.6, 0}, {0, 0, 1}}})
		after.Axes = "en"
		changes := map[string]*Change{
			"strain":   must(PlaneStrain(before, after, Options{}, []string{"P1", "P3", "P5", "P8"})),
			"tilt":     must(Tilt(before, after, Options{}, []string{"P*"})),
			"distance": must(Distance(before, after, Options{}, "P1", "P9")),
			"dh":       must(Settlement(before, after, Options{}, "P1", "P9")),
		}

		for key, value := range want {
			kind, name, _ := strings.Cut(key, "/")
			if q := quantity(changes[kind], name); math.Abs(q.Value-value) < quantile*q.Sigma {
				covered[key]++
			}
		}
	}

	for key := range want {
		if !withinChance(covered[key], trials, 0.95) {
			t.Errorf("%s: %d of %d intervals cover the truth", key, covered[key], trials)
		}
	}
}

func TestChangesThatTheSurveyCannotShowAreRefused(t *testing.T) {
	truth := simulate.Grid(8, 9, stransform.Plane)
	before := measure(1, truth)
	after := measure(2, truth)
	failure := func(_ *Change, err error) error { return err }

	for want, err := range map[string]error{
		"the scale is free":     failure(Distance(before, after, Options{Free: stransform.Scale}, "P1", "P2")),
		"P1 is named twice":     failure(Distance(before, after, Options{}, "P1", "P1")),
		"needs z at both":       failure(Settlement(before, after, Options{}, "P1", "P2")),
		"P1 lacks a coordinate": failure(Tilt(before, after, Options{}, []string{"P*"})),
		"three or more points":  failure(PlaneStrain(before, after, Options{}, []string{"P1", "P2"})),
		`unknown point "Q1"`:    failure(PlaneStrain(before, after, Options{}, []string{"P1", "P2", "Q1"})),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}

	shear := must(PlaneStrain(before, after, Options{Free: stransform.Scale}, []string{"P*"}))
	if shear.Rank != 2 || slices.ContainsFunc(shear.Quantities, func(q Quantity) bool { return q.Name == "dilatation" }) {
		t.Errorf("with a free scale: %+v", shear)
	}
}
