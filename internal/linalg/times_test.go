package linalg

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestTimesThroughViewsIsTheProductOfTheirElements(t *testing.T) {
	const n = 40
	random := rand.New(rand.NewPCG(1, 2))
	q := NewSym(n)
	for i := range q.data {
		q.data[i] = random.NormFloat64()
	}

	turn := &Rows{}
	own := &Rows{}
	for i := range n {
		first := i - i%2
		turn.Append(Entry{first, random.NormFloat64()}, Entry{first + 1, random.NormFloat64()})
		own.Append(Entry{first, float64(first + 1)}, Entry{first + 1, float64(first + 1)})
	}

	most := random.Perm(n)[:n-5]
	views := map[string]mat.Symmetric{
		"packed":     q,
		"most rows":  Select(q, most),
		"a few rows": Select(q, most[:3]),
		"turned":     Map(q, turn),
		"all":        Select(AddOwn(Map(q, turn), own), most),
	}

	for name, view := range views {
		order := view.SymmetricDim()
		for _, filled := range []int{2, order} {
			vectors := zeroVectors(3, order)
			for _, x := range vectors {
				for j := range filled {
					x[j] = random.NormFloat64()
				}
			}

			for k, got := range Times(view, vectors) {
				var want mat.VecDense
				want.MulVec(view, mat.NewVecDense(order, vectors[k]))
				if !floats.EqualApprox(got, want.RawVector().Data, 1e-12) {
					t.Errorf("%s, with %d columns: got %v, want %v", name, filled, got, want.RawVector().Data)
				}
			}
		}
	}
}
