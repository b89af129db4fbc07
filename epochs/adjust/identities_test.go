package adjust_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/reference"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

func sameMatrix(t *testing.T, got, want mat.Matrix, share float64) {
	t.Helper()
	var difference mat.Dense
	difference.Sub(got, want)
	if off, size := mat.Norm(&difference, 2), mat.Norm(want, 2); !(off <= share*size) {
		t.Errorf("the matrices differ by %.2g of their size", off/size)
	}
}

// inDatum moves an epoch onto another's coordinates, in the datum of the chosen points.
func inDatum(t *testing.T, e, onto *epochs.Epoch, fixed []int) ([]epochs.Point, mat.Symmetric) {
	t.Helper()
	datum, err := stransform.Set(onto.Points, e.Free, fixed)
	if err != nil {
		t.Fatal(err)
	}

	similarity, err := datum.Fit(e.Points)
	if err != nil {
		t.Fatal(err)
	}

	return similarity.Points(e.Points), datum.Full(similarity.Cofactors(e.Points, e.Q))
}

func TestSTransformingEqualsAdjustingAgain(t *testing.T) {
	test := func(t *testing.T, l layout, seed uint64) {
		f, _ := l.field(seed)
		first := mustAdjust(t, f.Survey, adjust.Options{}).Epoch
		datum := []int{0, 5, 9, 16}
		for _, i := range datum {
			for _, role := range []*epochs.Role{&f.Points[i].Plan, &f.Points[i].Height} {
				*role = map[epochs.Role]epochs.Role{epochs.Adjusted: epochs.Constrained}[*role]
			}
		}

		again := mustAdjust(t, f.Survey, adjust.Options{}).Epoch
		if first.Free != l.free {
			t.Fatalf("free motions are %v, want %v", first.Free, l.free)
		}

		points, q := inDatum(t, first, again, datum)
		for i, p := range points {
			if p.Located {
				p.X, p.Y = again.Points[i].X, again.Points[i].Y
			}
			near(t, "the offset of "+p.ID, math.Hypot(math.Hypot(p.X-again.Points[i].X, p.Y-again.Points[i].Y), p.Z-again.Points[i].Z), 0, 1e-7)
		}

		sameMatrix(t, q, again.Q, 1e-6)
	}

	eachLayout(t, 2, test)
	test(t, layout{"3D distances", rz | stransform.Tilt, grid(18, stransform.Spatial), bare(mesh(12, slope))}, 1)
}

func TestTwelveAnglesGiveThePapersCofactors(t *testing.T) {
	paper, err := formats.Read("gazdzicki.json", reference.Read(t, "results", "gazdzicki.json"), formats.Options{})
	if err != nil {
		t.Fatal(err)
	}

	e := mustAdjust(t, exampleSurvey(t, "papers", "gazdzicki-angles.gkf"), adjust.Options{}).Epoch
	near(t, "m0", e.M0, 2.456, 0.001)
	for i := range 10 {
		for j := range 10 {
			near(t, "a cofactor in mm² per cc²", 1e6*e.Q.At(i, j), 1e6*paper.Epoch.Q.At(i, j), 0.001)
		}
	}
}

// A dense adjustment of vectors, written out with gonum, checks the sparse one with its correlated blocks.
func TestCorrelatedVectorsAgreeWithADenseSolution(t *testing.T) {
	truth := simulate.Grid(3, 8, stransform.Spatial)
	f := simulate.NewField(3, truth)
	f.Mesh(3, vector...)
	f.Fix(0)
	const rows, columns = 8 * 9, 7 * 3
	a := mat.NewDense(rows, columns, nil)
	c := mat.NewDense(rows, rows, nil)
	l := mat.NewVecDense(rows, nil)

	for g := range f.Groups {
		block := mat.NewSymDense(9, nil)
		for i, o := range f.Groups[g].Observations {
			for j := range i + 1 {
				if g%2 == 0 || i/3 == j/3 {
					block.SetSym(i, j, 9e-6*math.Pow(-0.6, float64(i-j)))
				}
			}

			axis := int(o.Kind - epochs.VectorX)
			value := o.Value
			for id, sign := range map[string]float64{o.From: -1, o.To: 1} {
				if p := slices.IndexFunc(truth, func(p epochs.Point) bool { return p.ID == id }); p > 0 {
					a.Set(9*g+i, 3*(p-1)+axis, sign)
				} else {
					value -= sign * truth[0].XYZ()[axis]
				}
			}

			l.SetVec(9*g+i, value)
		}

		f.Groups[g].Covariance = block
		c.Slice(9*g, 9*g+9, 9*g, 9*g+9).(*mat.Dense).Copy(block)
	}

	var p, normal, q, gain, hat, w mat.Dense
	if err := p.Inverse(c); err != nil {
		t.Fatal(err)
	}

	normal.Product(a.T(), &p, a)
	if err := q.Inverse(&normal); err != nil {
		t.Fatal(err)
	}

	gain.Product(&q, a.T(), &p)
	hat.Mul(a, &gain)
	w.Mul(&p, &hat)
	w.Sub(&p, &w)
	var x, g mat.VecDense
	x.MulVec(&gain, l)
	g.MulVec(&w, l)

	result := mustAdjust(t, f.Survey, adjust.Options{})
	for k := range columns {
		near(t, "a coordinate", result.Epoch.Points[1+k/3].XYZ()[k%3], x.AtVec(k), 1e-8)
		for m := range columns {
			near(t, "a cofactor", result.Epoch.Q.At(3+k, 3+m), q.At(k, m), 1e-15)
		}
	}

	for i, r := range result.Residuals {
		near(t, "a redundancy number", r.Redundancy, 1-hat.At(i, i), 1e-9)
		near(t, "a standardised residual", r.Standardised, -g.AtVec(i)/math.Sqrt(w.At(i, i)), 1e-6)
	}
}

func TestRedundancyNumbersSumToTheDegreesOfFreedom(t *testing.T) {
	eachLayout(t, 1, func(t *testing.T, l layout, seed uint64) {
		f, _ := l.field(seed)
		result := mustAdjust(t, f.Survey, adjust.Options{})
		e := result.Epoch
		var redundancy, ratios, squares float64

		for _, r := range result.Residuals {
			redundancy += r.Redundancy
			ratios += r.VarianceRatio
		}

		for _, factor := range e.Quality.Factors {
			squares += factor.Factor * factor.Redundancy
		}

		near(t, "the sum of the redundancy numbers", redundancy, float64(e.DOF), 1e-4)
		near(t, "the sum of the variance ratios", ratios, float64(e.Quality.Unknowns-e.Quality.Defect), 1e-4)
		near(t, "the sum of squares over the kinds", squares, e.M0*e.M0*float64(e.DOF), 1e-6)

		// The bordered factor gives the same variance for an adjusted observation.
		unit := make([]float64, len(result.Residuals))
		last := result.Residuals[len(result.Residuals)-1]
		unit[len(unit)-1] = 1
		q, err := result.Cofactor(nil, unit)
		if err != nil {
			t.Fatal(err)
		}

		near(t, "a variance ratio", q/last.Observation.Sigma/last.Observation.Sigma, last.VarianceRatio, 1e-6)
	})
}

func TestCurvatureMatchesSightsOverASphere(t *testing.T) {
	// Marks 2 km apart, 100 m and 160 m above a sphere; the ray is an arc of radius R/k.
	const radius, k, arc = 6371000.0, 0.13, 2000.0
	sin, cos := math.Sincos(arc / radius)
	across := (radius + 160) * sin
	up := (radius+160)*cos - (radius + 100)
	chord := math.Hypot(across, up)
	survey := &epochs.Survey{
		Points: []epochs.SurveyPoint{
			{ID: "A", Z: 100, HasPlan: true, HasHeight: true, Plan: epochs.Fixed, Height: epochs.Fixed},
			{ID: "B", Plan: epochs.Adjusted, Height: epochs.Adjusted},
		},
		Groups: []epochs.Group{{Observations: []epochs.Observation{
			{Kind: epochs.Azimuth, From: "A", To: "B", Sigma: 1e-5},
			{Kind: slope, From: "A", To: "B", Value: chord, Sigma: 0.001},
			{Kind: zenith, From: "A", To: "B", Value: math.Atan2(across, up) - k*chord/(2*radius), Sigma: 1e-5},
		}}},
	}

	near(t, "the height", mustAdjust(t, survey, adjust.Options{Curvature: true, Refraction: k}).Epoch.Points[1].Z, 160, 1e-4)
	near(t, "the height on a flat Earth", mustAdjust(t, survey, adjust.Options{}).Epoch.Points[1].Z, 160-0.273, 1e-3)
}

func TestProgressRisesToOne(t *testing.T) {
	var shares []float64
	mustAdjust(t, simulate.Plane(1, simulate.Grid(1, 100, stransform.Plane)), adjust.Options{Progress: func(s float64) { shares = append(shares, s) }})
	if len(shares) < 3 || !slices.IsSorted(shares) || shares[len(shares)-1] != 1 {
		t.Errorf("progress went %v", shares)
	}
}
