package linalg

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// orders end within a tile, at the edge of one, and around the edge of a block.
var orders = []int{blockSize + 1, blockSize + tileRows, 2*blockSize - 1, 2 * blockSize, 2*blockSize + tileColumns + 3}

func withEachKernel(t *testing.T, test func(t *testing.T)) {
	defer func(k kernel) { chosen = k }(chosen)
	for _, chosen = range kernels() {
		t.Run(string(chosen), test)
	}
}

func noise(random *rand.Rand, rows, columns int) [][]float64 {
	m := make([][]float64, rows)
	for i := range m {
		m[i] = make([]float64, columns)
		for j := range m[i] {
			m[i][j] = 2*random.Float64() - 1
		}
	}
	return m
}

// definite has random elements, and a diagonal that outweighs their eigenvalues of up to 1.2·√n.
func definite(n int) *Sym {
	s := &Sym{n: n, data: noise(rand.New(rand.NewPCG(uint64(n), 2)), 1, n*(n+1)/2)[0]}
	for i := range n {
		s.Set(i, i, 2*math.Sqrt(float64(n)))
	}
	return s
}

func factorByRows(a *Sym, tol float64) *DenseFactor {
	f := &DenseFactor{l: Copy(a), Negative: -1}
	f.factorByRows(tol)
	return f
}

func TestATileIsItsSumOfProductsAndTouchesNothingElse(t *testing.T) {
	withEachKernel(t, func(t *testing.T) {
		random := rand.New(rand.NewPCG(1, 2))
		for trial := range 200 {
			depth := random.IntN(40)
			column := random.IntN(9)
			scale := random.NormFloat64()
			factors := noise(random, 2, depth*tileColumns)
			got := noise(random, tileRows, column+tileColumns+8)

			var rows, want [tileRows][]float64
			for i := range rows {
				rows[i] = got[i]
				if trial%2 == 0 {
					rows[i] = got[i][:random.IntN(len(got[i]))]
				}

				want[i] = slices.Clone(got[i])
				for j := range min(tileColumns, len(rows[i])-column) {
					for k := range depth {
						want[i][column+j] += scale * factors[0][k*tileColumns+i] * factors[1][k*tileColumns+j]
					}
				}
			}

			addTile(&rows, column, scale, factors[0], factors[1], depth)
			if !floats.EqualApprox(slices.Concat(got...), slices.Concat(want[:]...), 1e-13) {
				t.Fatalf("trial %d, depth %d: got %v, want %v", trial, depth, got, want)
			}
		}
	})
}

func TestBlocksGiveTheFactorAndInverseThatRowsGive(t *testing.T) {
	for _, n := range orders {
		a := definite(n)
		want := factorByRows(a, 1e-10)
		inverse := want.inverseByRows()
		b := noise(rand.New(rand.NewPCG(3, 4)), n, 29)

		withEachKernel(t, func(t *testing.T) {
			got := FactorDense(Copy(a), 1e-10)
			if !floats.EqualApprox(got.Inverse().data, inverse.data, 1e-14) {
				t.Errorf("order %d: the inverses differ", n)
			}
			if got.Rank != n || got.Negative != -1 || !floats.EqualApprox(got.l.data, want.l.data, 1e-13) {
				t.Errorf("order %d: the factors differ; rank %d, negative pivot %d", n, got.Rank, got.Negative)
			}

			whitened := make([][]float64, n)
			for i := range b {
				whitened[i] = slices.Clone(b[i])
			}
			got.WhitenRows(whitened)

			for j := range b[0] {
				if !floats.EqualApprox(columnOf(whitened, j), want.Whiten(columnOf(b, j)), 1e-13) {
					t.Errorf("order %d: column %d is whitened wrongly", n, j)
				}
			}
		})
	}
}

func columnOf(rows [][]float64, j int) (column []float64) {
	for _, row := range rows {
		column = append(column, row[j])
	}
	return column
}

func TestBlocksFindDependentAndNegativeRows(t *testing.T) {
	const n = 2*blockSize + 13
	// Each of these rows repeats an earlier one, in its own block or in another.
	repeats := map[int]int{5: 2, blockSize - 1: 7, blockSize: 0, blockSize + 9: blockSize + 8, n - 1: 100}
	rows := make([]int, n)
	for i := range rows {
		rows[i] = i
	}
	for i, earlier := range repeats {
		rows[i] = earlier
	}

	singular := Copy(Select(definite(n), rows))
	indefinite := definite(n)
	indefinite.Set(300, 3, 100)
	unknown := definite(n)
	unknown.Set(250, 3, math.NaN())

	for name, c := range map[string]struct {
		a              *Sym
		rank, negative int
	}{
		"singular":   {singular, n - len(repeats), -1},
		"indefinite": {indefinite, n - 1, 300},
		"NaN":        {unknown, n - 1, 250},
		"zero":       {NewSym(n), 0, -1},
	} {
		want := factorByRows(c.a, 1e-10).inverseByRows()
		withEachKernel(t, func(t *testing.T) {
			got := FactorDense(Copy(c.a), 1e-10)
			if got.Rank != c.rank || got.Negative != c.negative {
				t.Errorf("%s: rank %d, negative pivot %d", name, got.Rank, got.Negative)
			}
			if !floats.EqualApprox(got.Inverse().data, want.data, 1e-14) {
				t.Errorf("%s: the generalised inverses differ", name)
			}
		})
	}
}

// The covariance of a random walk, min(i, j) + 1, has the condition 1.6·n² and a known inverse.
func TestBlocksInvertARandomWalk(t *testing.T) {
	const n = 3*blockSize + 5
	walk := NewSym(n)
	want := NewSym(n)
	for i := range n {
		for j := range i + 1 {
			walk.Set(i, j, 0.1*float64(j+1))
		}
		want.Set(i, max(i-1, 0), -10)
		want.Set(i, i, 20)
	}
	want.Set(n-1, n-1, 10)

	withEachKernel(t, func(t *testing.T) {
		if !floats.EqualApprox(FactorDense(Copy(walk), 1e-10).Inverse().data, want.data, 1e-9) {
			t.Error("the inverse is not the matrix of second differences")
		}
	})
}

func TestBlocksUpdateAsGonumDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for i, terms := range []int{blockSize + 7, blockSize, 1, 2, 13} {
		n := orders[i]
		a := noise(random, terms, n)
		b := noise(random, terms, n)
		var product mat.Dense
		product.Mul(mat.NewDense(terms, n, slices.Concat(a...)).T(), mat.NewDense(terms, n, slices.Concat(b...)))

		want := definite(n)
		for i := range n {
			floats.Sub(want.Row(i), product.RawRowView(i)[:i+1])
		}

		withEachKernel(t, func(t *testing.T) {
			got := definite(n)
			got.SubtractProducts(a, b)
			if !floats.EqualApprox(got.data, want.data, 1e-12) {
				t.Errorf("order %d, %d terms: the results differ", n, terms)
			}
		})
	}
}

func TestTheBitsDependNeitherOnTheCoresNorOnTheVectorUnit(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))

	a := definite(3*blockSize + 5)
	first := map[bool][]float64{}
	withEachKernel(t, func(t *testing.T) {
		for _, cores := range []int{1, 3} {
			runtime.GOMAXPROCS(cores)
			got := FactorDense(Copy(a), 0).Inverse().data

			inAssembly := chosen != plainGo
			if first[inAssembly] == nil {
				first[inAssembly] = got
			}
			if !slices.Equal(got, first[inAssembly]) {
				t.Errorf("%d cores give other bits", cores)
			}
		}
	})
}

func BenchmarkDenseInverse(b *testing.B) {
	defer func(k kernel) { chosen = k }(chosen)

	a := definite(4000)
	work := Copy(a)
	for _, chosen = range kernels() {
		b.Run(string(chosen), func(b *testing.B) {
			for b.Loop() {
				copy(work.data, a.data)
				FactorDense(work, 0).Inverse()
			}
		})
	}
}

func BenchmarkRankUpdate(b *testing.B) {
	a := definite(4000)
	for _, terms := range []int{2, 200} {
		u := noise(rand.New(rand.NewPCG(7, 8)), terms, a.n)
		b.Run(fmt.Sprint(terms), func(b *testing.B) {
			for b.Loop() {
				a.SubtractProducts(u, u)
			}
		})
	}
}
