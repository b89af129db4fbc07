package linalg

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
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

	groups := slices.Collect(slices.Chunk(r.Perm(n)[:r.IntN(n)], 1+r.IntN(3)))
	sparse := NewSparse(n, cliques, groups)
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

		q := factor.Inverse(chosen, 3)
		for a, i := range chosen {
			for b, j := range chosen {
				want := 0.0
				if i >= 0 && j >= 0 {
					want = 3 * inverse.At(i, j)
				}
				near("inverse", q.At(a, b), want)
			}
		}

		some := r.Perm(n)[:1+r.IntN(n)]
		among := factor.among(some)
		for a, i := range some {
			for b, j := range some {
				near("inverse among some", among.At(a, b), inverse.At(i, j))
			}
		}
	})
}

func TestSparseFactorNamesAnEmptyUnknown(t *testing.T) {
	s := NewSparse(3, [][]int{{0, 2}}, nil)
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
	if got := len(NewSparse(side*side, edges, nil).values); got > side*side*side/3 {
		t.Errorf("the factor has %d elements", got)
	}
}

// A mesh of this size has fronts of several blocks, and is shared among the cores.
func TestLargeFrontsAgreeWithTheDenseInverse(t *testing.T) {
	const side, width = 14, 7
	r := rand.New(rand.NewPCG(1, 2))
	n := side * side * width

	var cliques [][]int
	groups := slices.Collect(slices.Chunk(r.Perm(n), width))
	for i, group := range groups {
		for _, step := range []int{1, side - 1, side, side + 1, 2 * side} {
			if i >= step {
				cliques = append(cliques, slices.Concat(group, groups[i-step]))
			}
		}
	}

	sparse := NewSparse(n, cliques, groups)
	dense := NewSym(n)
	for _, clique := range cliques {
		for _, row := range noise(r, 3, len(clique)) {
			for a, i := range clique {
				for b, j := range clique[:a+1] {
					sparse.Add(i, j, row[a]*row[b])
					dense.Add(i, j, row[a]*row[b])
				}
			}
		}
	}

	want := FactorDense(dense, 0).Inverse()
	factor, _ := sparse.Factor(0)
	selected := factor.SelectedInverse()
	for _, clique := range cliques {
		for k, i := range clique {
			for _, j := range clique[:k+1] {
				if !(math.Abs(selected.At(i, j)-want.At(i, j)) < 1e-11) {
					t.Fatalf("element (%d, %d) of the selected inverse is %g, want %g", i, j, selected.At(i, j), want.At(i, j))
				}
			}
		}
	}

	some := r.Perm(n)[:300]
	if got := factor.among(some); !mat.EqualApprox(got, Select(want, some), 1e-11) {
		t.Error("the inverse among some unknowns is wrong")
	}

	vectors := noise(r, 11, n)
	for k, got := range factor.SolveAll(vectors) {
		if !floats.EqualApprox(got, want.MulVec(vectors[k]), 1e-11) {
			t.Errorf("solution %d is wrong", k)
		}
	}
}
