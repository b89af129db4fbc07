package linalg

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// ErrUndetermined says that the rows which are not released cannot hold the open motions.
var ErrUndetermined = errors.New("the open motions are not determined")

// SingularError says that a covariance has directions with no variance, or with less than none.
type SingularError struct {
	// Nullity counts the directions with none.
	Nullity int
}

func (e *SingularError) Error() string {
	return fmt.Sprintf("the covariance is not positive definite, and has %d null directions", e.Nullity)
}

// Sweep returns the weight matrix P swept on the released rows M, which must be whole points, and what that
// matrix makes of the displacements d. With S for the other rows,
//
//	T_MM = −P_MM⁻¹     T_MS = P_MM⁻¹·P_MS     T_SS = P_SS − P_SM·P_MM⁻¹·P_MS     u = T·d_S + d_M
//
// P is blind to the open motions and to the further ones given. Each call factorises K anew.
func (w *Weights) Sweep(released []bool, further [][]float64, d []float64) (t *Implicit, u []float64, err error) {
	t, err = w.sweepSparse(released)
	if err != nil {
		return nil, nil, err
	}

	motions := len(w.open) + len(further)
	s := newWoodbury(t, released, slices.Concat(w.open, further, w.vectors, [][]float64{d}))
	for k := range motions {
		if !s.free(k) {
			return nil, nil, ErrUndetermined
		}
	}

	if err := s.addSquares(motions, w.signs); err != nil {
		return nil, nil, err
	}

	return t.PlusProducts(s.u, s.v), s.responses[len(s.responses)-1], nil
}

// sweepSparse sweeps Z⁻¹. That gives −A·K⁻¹·Aᵀ − B_MM, where A picks a row's multiplier, or if it is released, its row of J.
func (w *Weights) sweepSparse(released []bool) (*Implicit, error) {
	multipliers := make([]int, len(released))
	a, own := &Rows{}, &Rows{}
	for i, free := range released {
		multipliers[i] = w.multiplier(i)
		if free {
			a.Append(w.rows.Row(i)...)
			own.Append(w.own.Row(i)...)
		} else {
			a.Append(Entry{multipliers[i], 1})
			own.Append()
		}
	}

	factor, _ := w.layout.filledFrom(w.saddle(released)).factorSigned(0, multipliers)
	if factor == nil {
		return nil, &SingularError{}
	}

	return &Implicit{terms: []term{{-1, a, newCore(nil, factor)}}, own: own.Scaled(-1)}, nil
}

// woodbury adds Σ xₖ·mₖ·xₖᵀ to the covariance behind a swept matrix T:
//
//	T' = T − H·(M⁻¹ + X_Sᵀ·H)⁻¹·Hᵀ        H = T·X_S + X_M
//
// An open motion is a vector with an infinite mₖ.
type woodbury struct {
	// held is X_S and responses is H, as it is after the steps so far.
	held, responses [][]float64
	// weights holds each vector's x_Sᵀ·h before any step.
	weights []float64
	// T' = T + Σ u·vᵀ
	u, v [][]float64
}

func newWoodbury(t *Implicit, released []bool, vectors [][]float64) *woodbury {
	s := &woodbury{}
	for _, x := range vectors {
		held := slices.Clone(x)
		for i, free := range released {
			if free {
				held[i] = 0
			}
		}
		s.held = append(s.held, held)
	}

	s.responses = t.MulVecs(s.held)
	for k, h := range s.responses {
		for i, free := range released {
			if free {
				h[i] += vectors[k][i]
			}
		}
		s.weights = append(s.weights, floats.Dot(s.held[k], h))
	}

	return s
}

// subtract takes h·hᵀ/weight from T, and updates the responses from next on.
func (s *woodbury) subtract(h []float64, weight float64, next int) {
	scaled := floats.ScaleTo(make([]float64, len(h)), -1/weight, h)
	s.u = append(s.u, h)
	s.v = append(s.v, scaled)
	for k := next; k < len(s.responses); k++ {
		floats.AddScaled(s.responses[k], floats.Dot(s.held[k], h), scaled)
	}
}

// free makes vector k an open motion. It reports false if the earlier ones leave it no weight.
func (s *woodbury) free(k int) bool {
	const rounding = 1e-13
	weight := floats.Dot(s.held[k], s.responses[k])
	if !(weight > rounding*s.weights[k]) {
		return false
	}

	s.subtract(s.responses[k], weight, k+1)
	return true
}

// addSquares adds the vectors from first on, with these signs.
func (s *woodbury) addSquares(first int, signs []float64) error {
	if len(signs) == 0 {
		return nil
	}

	capacitance := mat.NewDense(len(signs), len(signs), nil)
	capacitance.Apply(func(k, l int, _ float64) float64 { return floats.Dot(s.held[first+k], s.responses[first+l]) }, capacitance)
	for k, sign := range signs {
		capacitance.Set(k, k, capacitance.At(k, k)+sign)
	}

	values, directions := eigen(capacitance)
	if err := checkInertia(values, signs); err != nil {
		return err
	}

	for k, value := range values {
		h := make([]float64, len(s.held[0]))
		for l := range signs {
			floats.AddScaled(h, directions.At(l, k), s.responses[first+l])
		}
		s.subtract(h, value, first+len(signs))
	}

	return nil
}

// checkInertia uses Haynsworth's rule: the covariance is positive definite just when the capacitance
// has as many eigenvalues of each sign as M has. An eigenvalue is about the share of a variance that is left.
func checkInertia(values, signs []float64) error {
	const leastShare = 1e-9
	nullity := 0
	balance := floats.Sum(signs)
	for _, value := range values {
		if !(math.Abs(value) > leastShare) {
			nullity++
		}
		balance -= math.Copysign(1, value)
	}

	if nullity > 0 || balance != 0 {
		return &SingularError{nullity}
	}
	return nil
}
