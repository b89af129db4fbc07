package linalg

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"
)

// randomNormals sums the outer products of short random rows. With a hub, the first unknown is in all of them.
func randomNormals(r *rand.Rand, n int, hub bool) (*Sparse, *mat.SymDense, [][]int) {
	cliques := make([][]int, 2*n)
	for c := range cliques {
		cliques[c] = r.Perm(n)[:min(n, 1+r.IntN(3))]
		if hub && c < n-1 {
			cliques[c] = []int{0, c + 1}
		}
	}

	sparse := NewSparse(n, cliques)
	dense := mat.NewSymDense(n, nil)
	add := func(i, j int, v float64) {
		sparse.Add(i, j, v)
		dense.SetSym(i, j, dense.At(i, j)+v)
	}

	for i := range n {
		add(i, i, 0.1)
	}

	for _, clique := range cliques {
		row := []float64{r.NormFloat64(), r.NormFloat64(), r.NormFloat64()}
		for a, i := range clique {
			for b, j := range clique[:a+1] {
				add(i, j, row[a]*row[b])
			}
		}
	}

	return sparse, dense, cliques
}

func TestSparseFactorAgreesWithGonum(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		n := 1 + r.IntN(180)
		sparse, dense, cliques := randomNormals(r, n, r.IntN(2) == 0)
		var cholesky mat.Cholesky
		var inverse mat.SymDense
		if !cholesky.Factorize(dense) || cholesky.InverseTo(&inverse) != nil {
			t.Fatal("gonum cannot invert the matrix")
		}

		factor, failed := sparse.Factor(0)
		if factor == nil {
			t.Fatalf("failed at unknown %d", failed)
		}

		near := func(what string, got, want float64) {
			if !(math.Abs(got-want) < 1e-10*(1+math.Abs(want))) {
				t.Fatalf("%s: got %g, want %g", what, got, want)
			}
		}

		b := mat.NewVecDense(n, nil)
		for i := range n {
			b.SetVec(i, r.NormFloat64())
		}

		for i, x := range factor.Solve(b.RawVector().Data) {
			near("solution", x, mat.Dot(mat.NewVecDense(n, mat.Row(nil, i, &inverse)), b))
		}

		near("border", factor.Border(b.RawVector().Data), mat.Inner(b, &inverse, b))

		selected := factor.SelectedInverse()
		for _, clique := range cliques {
			i, j := clique[0], clique[len(clique)-1]
			near("selected inverse", selected.At(i, j), inverse.At(i, j))
		}

		chosen := r.Perm(n + 1)[:1+r.IntN(n+1)]
		for k := range chosen {
			chosen[k]--
		}

		q := factor.Inverse(chosen, 3, nil)
		for a, i := range chosen {
			for b, j := range chosen {
				want := 0.0
				if i >= 0 && j >= 0 {
					want = 3 * inverse.At(i, j)
				}
				near("inverse", q.At(a, b), want)
			}
		}
	})
}

func TestSparseFactorNamesAnEmptyUnknown(t *testing.T) {
	s := NewSparse(3, [][]int{{0, 2}})
	s.Add(0, 0, 2)
	s.Add(2, 2, 2)
	s.Add(0, 2, 1)
	if factor, failed := s.Factor(0); factor != nil || failed != 1 {
		t.Errorf("got %v, %d; want failure at 1", factor, failed)
	}
}

func TestOrderingLimitsFillOnAGrid(t *testing.T) {
	const side = 60
	var edges [][]int
	for i := range side * side {
		if i%side > 0 {
			edges = append(edges, []int{i, i - 1})
		}
		if i >= side {
			edges = append(edges, []int{i, i - side})
		}
	}

	// Row by row, the factor would fill the whole band of side³ elements.
	if got := len(NewSparse(side*side, edges).values); got > side*side*side/3 {
		t.Errorf("the factor has %d elements", got)
	}
}
