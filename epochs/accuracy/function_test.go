package accuracy_test

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/accuracy"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/internal/property"
	"deformation-monitor/stransform"
)

// figure has x east and y north: B lies 30 m east and 40 m north of A, and 120 m above it.
func figure() *epochs.Epoch {
	return &epochs.Epoch{Axes: "en", Points: []epochs.Point{
		{ID: "A", X: 500000, Y: 5e6, Z: 10, Dim: stransform.Spatial}, {ID: "H", Z: 7, Dim: stransform.Height},
		{ID: "B", X: 500030, Y: 5e6 + 40, Z: 130, Dim: stransform.Spatial}, {ID: "C", X: 500030, Y: 5e6, Dim: stransform.Plane},
		{ID: "D", X: 500000, Y: 5e6 + 40, Dim: stransform.Plane}, {ID: "A2", X: 500000, Y: 5e6, Dim: stransform.Plane},
	}}
}

func TestFunctionsHaveTheirValuesAndTheSlopesOfThose(t *testing.T) {
	of := func(o epochs.Observation) func(*epochs.Epoch) (accuracy.Function, error) {
		return func(e *epochs.Epoch) (accuracy.Function, error) { return accuracy.Observable(e, o) }
	}

	area := func(corners ...string) func(*epochs.Epoch) (accuracy.Function, error) {
		return func(e *epochs.Epoch) (accuracy.Function, error) { return accuracy.Area(e, corners...) }
	}

	for name, c := range map[string]struct {
		function func(*epochs.Epoch) (accuracy.Function, error)
		value    float64
	}{
		"distance":       {of(epochs.Observation{Kind: distance, From: "A", To: "B"}), 50},
		"slope distance": {of(epochs.Observation{Kind: slope, From: "A", To: "B"}), 130},
		"azimuth":        {of(epochs.Observation{Kind: epochs.Azimuth, From: "B", To: "A"}), math.Pi + math.Atan(0.75)},
		"angle":          {of(epochs.Observation{Kind: epochs.Angle, From: "A", Back: "C", To: "B"}), 2*math.Pi - math.Atan(4.0/3)},
		"zenith angle":   {of(epochs.Observation{Kind: zenith, From: "A", To: "B"}), math.Acos(12.0 / 13)},
		"dh":             {of(epochs.Observation{Kind: dh, From: "B", To: "H"}), -123},
		"triangle":       {area("A", "B", "C"), 600},
		"closed ring":    {area("A", "C", "B", "D", "A"), 1200},
	} {
		f := must(c.function(figure()))
		near(t, name, f.Value, c.value, 1e-9)
		for i, p := range figure().Points {
			for k := range int(p.Dim) {
				at := func(step float64) float64 {
					e := figure()
					*[]*float64{&e.Points[i].X, &e.Points[i].Y, &e.Points[i].Z}[p.Dim.Axis(k)] += step
					return must(c.function(e)).Value
				}
				const step = 1.0 / 1024
				near(t, name+" by "+p.ID, f.Derivatives[rowsOf(figure(), p.ID)[k]], (at(step)-at(-step))/(2*step), 1e-8)
			}
		}
	}
}

// A datum has to give what adjusting again with those points fixed gives.
func TestAFunctionInADatumEqualsANewAdjustment(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		s := drawSite(t, styles)
		result := must(adjust.Adjust(s.Survey, adjust.Options{}))
		free := result.Epoch
		chosen := []int{0, 3, 5}
		role := epochs.Constrained
		if free.Free == stransform.RotationZ|stransform.Scale {
			chosen = chosen[:2]
			role = epochs.Fixed
		}

		var datum accuracy.Datum
		for _, i := range chosen {
			p, at := &s.Points[i], free.Points[i]
			p.X = at.X
			p.Y = at.Y
			p.Z = at.Z
			p.Plan = min(p.Plan, 1) * role
			p.Height = min(p.Height, 1) * role
			datum.Fixed = append(datum.Fixed, p.ID)
		}

		f := randomFunction(s.random, free.Q.SymmetricDim())
		want := must(f.Cofactor(adjusted(s.Survey, adjust.Options{}).Q))
		inDatum := must(f.In(free, datum))
		near(t, "q from Q", must(inDatum.Cofactor(free.Q)), want, 1e-6*want)
		near(t, "q from the bordered factor", must(result.Cofactor(inDatum.Derivatives, nil)), want, 1e-6*want)
		if f.Invariant(free, free.Free) || !inDatum.Invariant(free, free.Free) {
			t.Errorf("f should depend on the datum, and Sᵀf should not")
		}
	})
}

func TestAnAdjustedObservationHasOneErrorByEitherRoute(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		s := drawSite(t, styles)
		result := must(adjust.Adjust(s.Survey, adjust.Options{}))
		i := s.random.IntN(len(result.Residuals))
		r := result.Residuals[i]
		unit := make([]float64, len(result.Residuals))
		unit[i] = 1
		want := r.VarianceRatio * r.Observation.Sigma * r.Observation.Sigma / (s.M0Apriori * s.M0Apriori)
		near(t, "q as an observation", must(result.Cofactor(nil, unit)), want, 1e-6*want)
		if r.Observation.Kind != direction {
			near(t, "q as a function of coordinates", must(must(accuracy.Observable(result.Epoch, r.Observation)).Cofactor(result.Epoch.Q)), want, 1e-4*want)
		}
	})
}

func TestFunctionsThatMeanNothingAreRefused(t *testing.T) {
	for cause, o := range map[string]epochs.Observation{
		`unknown point "b"; the nearest name is "B"`: {Kind: distance, From: "A", To: "b"},
		"point H has no adjusted position":           {Kind: distance, From: "A", To: "H"},
		"point C has no adjusted height":             {Kind: dh, From: "A", To: "C"},
		"names point A twice":                        {Kind: distance, From: "A", To: "A"},
		"its points coincide":                        {Kind: epochs.Azimuth, From: "A", To: "A2"},
		"lacks a point":                              {Kind: epochs.Angle, From: "A", To: "B"},
		"ask for an azimuth":                         {Kind: direction, From: "A", To: "B"},
	} {
		_, err := accuracy.Observable(figure(), o)
		refused(t, err, cause)
	}

	for cause, corners := range map[string][]string{
		"at least three": {"A", "B"}, "cross": {"A", "B", "C", "D"}, "names point B twice": {"A", "B", "C", "B"},
		"no adjusted position": {"A", "B", "H"}, "unknown point": {"A", "B", "E"},
	} {
		_, err := accuracy.Area(figure(), corners...)
		refused(t, err, cause)
	}

	_, err := accuracy.Function{Derivatives: []float64{1}}.In(figure(), accuracy.Datum{})
	refused(t, err, "1 derivatives", "13 coordinates")
	_, err = observable(figure(), dh, "A", "B").In(figure(), accuracy.Datum{Fixed: []string{"Z"}})
	refused(t, err, `unknown point "Z"`)
}
