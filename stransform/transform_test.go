package stransform

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/property"
)

type networkKind struct {
	dims []Dim
	free Motions
}

var networkKinds = []networkKind{
	{[]Dim{Height}, 0},
	{[]Dim{Plane}, 0}, {[]Dim{Plane}, RotationZ}, {[]Dim{Plane}, Scale}, {[]Dim{Plane}, RotationZ | Scale},
	{[]Dim{Spatial}, 0}, {[]Dim{Spatial}, RotationZ}, {[]Dim{Spatial}, Scale}, {[]Dim{Spatial}, RotationZ | Scale},
	{[]Dim{Spatial}, RotationZ | PlanScale}, {[]Dim{Spatial}, RotationZ | Tilt}, {[]Dim{Spatial}, RotationZ | Tilt | Scale},
	{[]Dim{Spatial, Spatial, Spatial, Spatial, Plane, Height}, RotationZ},
}

// randomNetwork spreads n points round a ring in a national grid, with a random positive definite Q.
func randomNetwork(rng *rand.Rand, n int, dims []Dim) ([]Point, *mat.SymDense) {
	points := make([]Point, n)
	for i := range points {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(n))
		radius := 200 + 100*rng.Float64()
		points[i] = Point{ID: fmt.Sprint(i), X: 5.6e6 + radius*cos, Y: 7.4e5 + radius*sin, Z: 300 + 80*rng.Float64(), Dim: dims[i%len(dims)]}
	}

	order := Offsets(points)[n]
	root := mat.NewDense(order, order, nil)
	root.Apply(func(int, int, float64) float64 { return rng.NormFloat64() / math.Sqrt(float64(order)) }, root)
	var q mat.SymDense
	q.SymOuterK(1, root)
	return points, &q
}

func draw(t *rapid.T, kinds []networkKind) (points []Point, q *mat.SymDense, free Motions, rng *rand.Rand) {
	kind := rapid.SampledFrom(kinds).Draw(t, "kind")
	rng = rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	points, q = randomNetwork(rng, rapid.IntRange(5, 9).Draw(t, "points"), kind.dims)
	return points, q, kind.free, rng
}

func randomDatum(t *rapid.T, rng *rand.Rand, points []Point, free Motions) *Transform {
	order := rng.Perm(4)
	datum, err := Set(points, free, order[:3+rng.IntN(2)])
	if free&Tilt == 0 && rng.IntN(2) == 0 {
		datum, err = Pair(points, free, order[0], order[1])
	}
	if err != nil {
		t.Fatal(err)
	}

	return datum
}

func TestSwitchingThereAndBackReturnsQ(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		points, q, free, rng := draw(t, networkKinds)
		a := randomDatum(t, rng, points, free)
		b := randomDatum(t, rng, points, free)
		inA := a.Full(q)
		if back := a.Full(b.Full(inA)); !mat.EqualApprox(back, inA, 1e-9) {
			t.Fatalf("from %q by %q", a.Held(), b.Held())
		}
	})
}

func TestLowRankUpdateEqualsTheExplicitProduct(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		points, q, free, rng := draw(t, networkKinds)
		datum := randomDatum(t, rng, points, free)
		n := q.SymmetricDim()
		s := mat.NewDense(n, n, nil)

		for j := range n {
			unit := make([]float64, n)
			unit[j] = 1
			s.SetCol(j, datum.Vector(unit))
		}

		var want, sg mat.Dense
		want.Product(s, q, s.T())
		if !mat.EqualApprox(datum.Full(q), &want, 1e-10) {
			t.Fatal("Full differs from S·Q·Sᵀ")
		}

		sg.Mul(s, datum.Motions())
		if mat.Norm(&sg, 2) > 1e-10 {
			t.Fatal("S does not remove the open motions")
		}

		sameBlocks(t, datum.Blocks(q), Blocks(points, datum.Full(q)))
	})
}

func sameBlocks(t *rapid.T, got, want []Block) {
	for i := range want {
		for axis := range 3 {
			if !floats.EqualApprox(got[i][axis][:], want[i][axis][:], 1e-9) {
				t.Fatalf("point %d: %v, want %v", i, got[i], want[i])
			}
		}
	}
}

func TestGazdzickiEqualsTheGeneralForm(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		points, q, free, rng := draw(t, []networkKind{{[]Dim{Plane}, RotationZ | Scale}})
		pair := rng.Perm(len(points))
		got, err := Gazdzicki(points, q, pair[0], pair[1])
		if err != nil {
			t.Fatal(err)
		}

		datum, err := Pair(points, free, pair[0], pair[1])
		if err != nil {
			t.Fatal(err)
		}

		want := datum.Blocks(q)
		sameBlocks(t, got, want)
		if want[pair[0]] != (Block{}) || want[pair[1]] != (Block{}) {
			t.Fatal("a held point must have exact zeros")
		}
	})
}

func TestInnerDatumHasTheLeastTrace(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		points, q, free, rng := draw(t, networkKinds)
		inner, err := Set(points, free, rng.Perm(len(points)))
		if err != nil {
			t.Fatal(err)
		}
		if mat.Trace(inner.Full(q)) > mat.Trace(randomDatum(t, rng, points, free).Full(q))+1e-9 {
			t.Fatal("another datum has a smaller trace")
		}
	})
}

func TestFitUndoesAnyOpenMotion(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		points, q, free, rng := draw(t, networkKinds)
		datum := randomDatum(t, rng, points, free)
		away := Identity()
		away.From = datum.centre
		away.To = datum.centre
		var step row

		for k, g := range datum.generators {
			step[k] = (6*rng.Float64() - 3) * datum.radius
			if g >= stretch {
				step[k] /= 8
			}
		}

		datum.advance(&away, &step)
		local := away.Points(points)

		back, err := datum.Fit(local)
		if err != nil {
			t.Fatal(err)
		}

		for i, p := range back.Points(local) {
			if got, want := p.XYZ(), points[i].XYZ(); floats.Distance(got[:], want[:], 2) > 1e-7 {
				t.Fatalf("point %d came back to %v, not %v", i, got, want)
			}
		}

		if !mat.EqualApprox(back.Cofactors(local, away.Cofactors(points, q)), q, 1e-8) {
			t.Fatal("the cofactors did not turn back")
		}
	})
}

func TestUnusableDatumsAreNamed(t *testing.T) {
	points := []Point{
		{ID: "A", Dim: Spatial}, {ID: "B", X: 10, Dim: Spatial}, {ID: "C", X: 20, Dim: Spatial},
		{ID: "above", Z: 5, Dim: Spatial}, {ID: "twin", X: 0.0002, Dim: Spatial},
	}

	mixed := []Point{{ID: "A", Dim: Plane}, {ID: "B", X: 10, Dim: Plane}, {ID: "BM", Dim: Height}}
	second := func(_ *Transform, err error) error { return err }
	for want, err := range map[string]error{
		"A is named twice":      second(Pair(points, RotationZ, 0, 0)),
		"they coincide":         second(Pair(points, RotationZ, 0, 4)),
		"coincide in plan":      second(Pair(points, RotationZ, 0, 3)),
		"fix three or more":     second(Pair(points, RotationZ|Tilt, 0, 1)),
		"lie on one line":       second(Set(points, RotationZ|Tilt, []int{0, 1, 2})),
		"one point is too few":  second(Set(points, RotationZ, []int{0})),
		"no point with index 9": second(Pair(points, 0, 0, 9)),
		"holds no height":       second(Pair(mixed, RotationZ, 0, 1)),
		"BM has only a height":  second(Pair(mixed, RotationZ, 0, 2)),
		"every point has x, y":  second(Set(mixed, Tilt, []int{0, 1, 2})),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestLeverageGrowsAsTheBaselineShrinks(t *testing.T) {
	points := []Point{{ID: "P", Dim: Plane}, {ID: "R", X: 1, Dim: Plane}, {ID: "far", X: 100, Dim: Plane}}
	datum, err := Pair(points, RotationZ, 0, 1)
	if err != nil {
		t.Fatal(err)
	}

	// y(far) = 100·y(R) − 99·y(P)
	if got := datum.Leverage(); math.Abs(got-math.Hypot(100, 99)) > 1e-6 {
		t.Errorf("got %g", got)
	}
}

// BenchmarkPairErrors switches 2,000 plane points to a new pair each time.
func BenchmarkPairErrors(b *testing.B) {
	const n = 2000
	rng := rand.New(rand.NewPCG(1, 1))
	points := make([]Point, n)
	q := linalg.NewSym(2 * n)

	for i := range points {
		points[i] = Point{ID: fmt.Sprint(i), X: 5000 * rng.Float64(), Y: 5000 * rng.Float64(), Dim: Plane}
	}

	for i := range q.Data() {
		q.Data()[i] = 1e-3 * rng.Float64()
	}

	for b.Loop() {
		p := rng.IntN(n)
		datum, err := Pair(points, RotationZ|Scale, p, (p+1+rng.IntN(n-1))%n)
		if err != nil {
			b.Fatal(err)
		}
		datum.Blocks(q)
	}
}

// BenchmarkPairErrorsByDenseAdjustment is the least that adjusting 2,000 points
// again would take: one iteration of a network of distances, with no orientations.
func BenchmarkPairErrorsByDenseAdjustment(b *testing.B) {
	const n, columns, held = 2000, 45, 3
	for b.Loop() {
		normal := mat.NewSymDense(2*n, nil)
		for i := range n {
			for _, j := range []int{i + 1, i + columns, i + columns + 1} {
				sin, cos := math.Sincos(math.Atan2(float64(j%columns-i%columns), float64(j/columns-i/columns)))
				rows := [4]int{2 * i, 2*i + 1, 2 * j, 2*j + 1}
				a := [4]float64{-cos, -sin, cos, sin}
				for k := 0; k < 4 && j < n; k++ {
					for l := range k + 1 {
						normal.SetSym(rows[k], rows[l], normal.At(rows[k], rows[l])+a[k]*a[l])
					}
				}
			}
		}

		var factor mat.Cholesky
		var q mat.SymDense
		if !factor.Factorize(normal.SliceSym(held, 2*n)) || factor.InverseTo(&q) != nil {
			b.Fatal("the network is singular")
		}
	}
}
