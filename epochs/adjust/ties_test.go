package adjust_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

func TestSkorczynskisLines(t *testing.T) {
	for name, cases := range map[string][]struct {
		f    []float64
		want float64
	}{
		"skorczynski-line.gkf": {{[]float64{0, 1, 0, 0}, 1.8390}, {[]float64{0, 0, 1, 0}, 0.6474}, {[]float64{-1, 0, 1, 0}, 1.8920}},
		"skorczynski-open-line.gkf": {
			{[]float64{0, 1, 0}, math.Sqrt(17) / 2}, {[]float64{0, 0, 1}, math.Sqrt(33) / 2},
			{[]float64{-1, 0, 1}, math.Sqrt(17) / 2}, {[]float64{0, -1, 1}, 2},
		},
	} {
		result := mustAdjust(t, exampleSurvey(t, "papers", name), adjust.Options{Ties: adjust.TiesPropagated})
		e := result.Epoch
		for _, c := range cases {
			q, err := result.Cofactor(c.f, nil)
			if err != nil {
				t.Fatal(err)
			}
			f := mat.NewVecDense(len(c.f), c.f)
			near(t, "the error by the bordered factor", 1000*e.UnitError()*math.Sqrt(q), c.want, 5e-5)
			near(t, "the error from Q", 1000*e.UnitError()*math.Sqrt(mat.Inner(f, e.Q, f)), c.want, 5e-5)
		}

		if e.DOF > 0 {
			near(t, "m0", e.M0, 0.9428, 5e-5)
			near(t, "Z1", e.Points[1].Z, 11.001111, 5e-7)
			near(t, "Z2", e.Points[2].Z, 13.000889, 5e-7)
		}
	}
}

// tiedSurvey measures a plane network, and three ties whose errors have the given covariance.
func tiedSurvey(seed uint64, truth []epochs.Point, covariance *linalg.Sym) *epochs.Survey {
	survey := simulate.Plane(seed, truth)
	random := rand.New(rand.NewPCG(seed, 5))
	noise := make([]float64, 6)
	for i := range noise {
		noise[i] = random.NormFloat64()
	}

	ties := epochs.Group{Covariance: covariance}
	for i, v := range linalg.FactorDense(linalg.Copy(covariance), 0).Colour(noise) {
		p := truth[2*(i/2)]
		ties.Observations = append(ties.Observations, epochs.Observation{Kind: epochs.CoordinateX + epochs.Kind(i%2), From: p.ID, Value: p.XYZ()[i%2] + v})
	}

	survey.Groups = append(survey.Groups, ties)
	return survey
}

func TestPropagatedErrorsMatchASimulation(t *testing.T) {
	const surveys = 1500
	truth := simulate.Grid(1, 6, stransform.Plane)
	covariance := linalg.NewSym(6)
	for i := range 6 {
		for j := range i + 1 {
			covariance.Set(i, j, 1e-6*math.Pow(0.5, float64(i-j)))
		}
	}

	samples := mat.NewDense(surveys, 12, nil)
	var e *epochs.Epoch
	for seed := range surveys {
		e = mustAdjust(t, tiedSurvey(uint64(seed), truth, covariance), adjust.Options{Ties: adjust.TiesPropagated}).Epoch
		for k := range 12 {
			samples.Set(seed, k, e.Points[k/2].XYZ()[k%2])
		}
	}

	var found mat.SymDense
	stat.CovarianceMatrix(&found, samples, nil)
	for i := range 12 {
		for j := range i + 1 {
			samplingError := math.Sqrt((e.Q.At(i, i)*e.Q.At(j, j) + e.Q.At(i, j)*e.Q.At(i, j)) / surveys)
			near(t, "a covariance", found.At(i, j), e.Q.At(i, j), 4*samplingError)
		}
	}
}

func TestPropagatedTiesKeepTheFixedCoordinatesAndNeverLowerAnError(t *testing.T) {
	eachLayout(t, 2, func(t *testing.T, l layout, seed uint64) {
		f, _ := l.field(seed)
		fixCorners(f)
		fixed := mustAdjust(t, f.Survey, adjust.Options{Ties: adjust.TiesFixed}).Epoch
		propagated := mustAdjust(t, f.Survey, adjust.Options{Ties: adjust.TiesPropagated, TieSigma: 0.004}).Epoch

		for i, p := range fixed.Points {
			if p != propagated.Points[i] {
				t.Fatalf("%v became %v", p, propagated.Points[i])
			}
		}

		near(t, "a tie's error", math.Sqrt(propagated.Q.At(0, 0)), 0.004, 1e-12)
		// No function's error falls if the difference is positive semi-definite.
		gain := mat.NewSymDense(fixed.Q.SymmetricDim(), nil)
		gain.ScaleSym(-1, fixed.Q)
		gain.AddSym(gain, propagated.Q)
		var eigen mat.EigenSym
		if !eigen.Factorize(gain, false) || eigen.Values(nil)[0] < -1e-15 {
			t.Errorf("an error falls by %g", eigen.Values(nil)[0])
		}
	})
}

func TestWeightedTiesLieBetweenFixedAndFree(t *testing.T) {
	f := simulate.NewField(1, simulate.Grid(1, 9, stransform.Plane))
	f.Mesh(5, direction, distance)
	fixCorners(f)
	f.Points[0].X += 0.01

	for ties, sigma := range map[adjust.Ties]float64{adjust.TiesFixed: 1e-7, adjust.TiesFree: 10} {
		want := mustAdjust(t, f.Survey, adjust.Options{Ties: ties}).Epoch
		got := mustAdjust(t, f.Survey, adjust.Options{Ties: adjust.TiesWeighted, TieSigma: sigma}).Epoch
		for i, p := range got.Points {
			near(t, "the offset of "+p.ID, math.Hypot(p.X-want.Points[i].X, p.Y-want.Points[i].Y), 0, 1e-6)
		}
	}

	mention(t, strings.Join(mustAdjust(t, f.Survey, adjust.Options{Ties: adjust.TiesWeighted}).Epoch.Warnings, " "), "No errors are given for fixed points P1")
}

func TestAFreeAdjustmentDropsABacksightAndStaysInItsSystem(t *testing.T) {
	truth := simulate.Grid(1, 9, stransform.Plane)
	f := simulate.NewField(1, truth)
	f.SetUp(0, []int{1, 2, 3, 4, 5, 6, 7, 8}, direction)
	f.SetUp(0, []int{1, 2, 3, 4, 5, 6, 7}, distance)
	f.Fix(0, 8)
	f.Forget()
	result := mustAdjust(t, f.Survey, adjust.Options{Ties: adjust.TiesFree})
	if result.Ties != adjust.TiesFree || len(result.Epoch.Points) != 8 {
		t.Fatalf("%v ties, %d points", result.Ties, len(result.Epoch.Points))
	}

	mention(t, strings.Join(result.Epoch.Warnings, " "), "point P9")
	for i, p := range result.Epoch.Points {
		near(t, "the offset of "+p.ID, math.Hypot(p.X-truth[i].X, p.Y-truth[i].Y), 0, 0.01)
	}
}

func TestPartsThatOnlyTheTiesJoinKeepThem(t *testing.T) {
	result := mustAdjust(t, parse(t, `<point id="A" z="1" fix="z"/><point id="B" adj="z"/><point id="C" z="5" fix="z"/><point id="D" adj="z"/>
		<height-differences><dh from="A" to="B" val="1" stdev="1"/><dh from="C" to="D" val="1" stdev="1"/></height-differences>`), adjust.Options{Ties: adjust.TiesFree})
	if result.Ties != adjust.TiesGiven || result.Epoch.Points[3].Z != 6 {
		t.Errorf("%v ties, points %v", result.Ties, result.Epoch.Points)
	}
	mention(t, strings.Join(result.Epoch.Warnings, " "), "not adjusted free", "cannot be tested")
}

func TestCoordinatesAloneAreTakenAsTheyAre(t *testing.T) {
	e := mustAdjust(t, parse(t, `<point id="A" adj="xy"/><point id="B" adj="xy"/><coordinates><point id="A" x="1" y="2"/><point id="B" x="30" y="40"/>
		<cov-mat dim="4" band="1">4 1 4 0 9 0 9</cov-mat></coordinates>`), adjust.Options{Ties: adjust.TiesFree}).Epoch
	if e.Free != rz || e.DOF != 0 || e.Points[1].Y != 40 {
		t.Errorf("free %v, dof %d, points %v", e.Free, e.DOF, e.Points)
	}
	near(t, "a covariance in mm²", 1e6*e.Q.At(1, 0)*e.M0Apriori*e.M0Apriori, 1, 1e-12)
}

func TestAMisnamedTieIsPointedOut(t *testing.T) {
	f := simulate.NewField(1, simulate.Grid(1, 9, stransform.Plane))
	f.Mesh(5, direction, distance)
	f.Fix(0, 1, 2, 3, 4, 5, 6, 7)
	f.Points[4].X++
	mention(t, strings.Join(mustAdjust(t, f.Survey, adjust.Options{Ties: adjust.TiesFree}).Epoch.Warnings, " "), "put point P5 up to 0.8")
}
