package linalg

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// The order is large enough for the work to be split among the cores.
func TestUpdatesAndSolvesAgreeWithGonum(t *testing.T) {
	const n = 300
	random := rand.New(rand.NewPCG(1, 2))
	vector := func(scale float64) []float64 {
		v := make([]float64, n)
		for i := range v {
			v[i] = scale * random.NormFloat64()
		}
		return v
	}

	up, down, b := [][]float64{vector(1), vector(1)}, [][]float64{vector(0.01)}, vector(1)
	want := mat.NewSymDense(n, nil)
	for i := range n {
		want.SetSym(i, i, 2)
	}

	for k, v := range [][]float64{up[0], up[1], down[0]} {
		want.SymRankOne(want, []float64{1, 1, -1}[k], mat.NewVecDense(n, v))
	}

	got := Updated(n, up, down, func(i int, row []float64) { row[i] = 2 })
	if !mat.EqualApprox(got, want, 1e-12) {
		t.Fatal("the updated matrix differs")
	}

	view := LowRank(Updated(n, nil, nil, func(i int, row []float64) { row[i] = 2 }), up, down)
	if !mat.EqualApprox(view, want, 1e-12) || !mat.EqualApprox(Copy(view), want, 1e-12) {
		t.Error("the view differs")
	}

	column := make([]float64, n)
	got.AddColumn(column, 1, 77)
	if !mat.EqualApprox(mat.NewVecDense(n, column), mat.NewVecDense(n, mat.Col(nil, 77, want)), 1e-12) {
		t.Error("the column differs")
	}

	var back mat.VecDense
	back.MulVec(want, mat.NewVecDense(n, FactorDense(got, 0).Solve(b)))
	if !mat.EqualApprox(&back, mat.NewVecDense(n, b), 1e-10) {
		t.Error("the solution does not solve")
	}
}
