package linalg

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func gram(n, rank int) *mat.SymDense {
	rng := rand.New(rand.NewPCG(uint64(n), 1))
	root := mat.NewDense(n, rank, nil)
	root.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, root)
	var a mat.SymDense
	a.SymOuterK(1/float64(rank), root)
	return &a
}

func TestDenseInverseMatchesGonum(t *testing.T) {
	for _, n := range []int{1, 7, 64, 333} {
		a := gram(n, 2*n)
		var want mat.Dense
		if err := want.Inverse(a); err != nil {
			t.Fatal(err)
		}

		factor := FactorDense(Copy(a), 1e-10)
		if !mat.EqualApprox(factor.Inverse(), &want, 1e-9) {
			t.Errorf("order %d: the inverses differ", n)
		}

		b := mat.Col(nil, 0, a)
		if y := factor.Whiten(b); math.Abs(floats.Dot(y, y)-a.At(0, 0)) > 1e-9 || !floats.EqualApprox(factor.Colour(y), b, 1e-9) {
			t.Errorf("order %d: whitening is wrong", n)
		}
		if unit := Pack(factor.Inverse()).MulVec(b); math.Abs(unit[0]-1) > 1e-9 || floats.Norm(unit[1:], 2) > 1e-9 {
			t.Errorf("order %d: A⁻¹ times A's first column is %v", n, unit)
		}
	}
}

func TestSingularMatrixGetsItsRankAndAGeneralisedInverse(t *testing.T) {
	a := gram(30, 24)
	factor := FactorDense(Copy(a), 1e-9)
	var back mat.Dense
	back.Product(a, factor.Inverse(), a)
	if factor.Rank != 24 || factor.Negative != -1 || !mat.EqualApprox(&back, a, 1e-8) {
		t.Errorf("rank %d, negative pivot %d", factor.Rank, factor.Negative)
	}
}

func TestIndefiniteMatrixNamesItsRow(t *testing.T) {
	if got := FactorDense(Copy(mat.NewSymDense(2, []float64{1, 2, 2, 1})), 1e-9).Negative; got != 1 {
		t.Errorf("got row %d", got)
	}
}
