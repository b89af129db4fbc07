package accuracy

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"deformation-monitor/internal/linalg"
)

// Term is the coefficient of one observation, given by index.
type Term struct {
	Observation int
	Coefficient float64
}

// Condition asks that the residuals v satisfy Σ Coefficient·v = Misclosure. It is one row of Bᵀv = w.
type Condition struct {
	Terms      []Term
	Misclosure float64
}

// Conditioned is a set of observations adjusted by condition equations.
type Conditioned struct {
	// Residuals are v = Q·B·(BᵀQB)⁻¹·w, and Omega is vᵀQ⁻¹v. There are as many degrees of freedom as conditions.
	Residuals []float64
	Omega     float64

	conditions []Condition
	cofactors  []mat.Symmetric
	factor     *linalg.SparseFactor
}

// AdjustByConditions finds the least residuals that meet independent conditions.
// The observations' cofactor matrix Q is given as its diagonal blocks, in order.
func AdjustByConditions(conditions []Condition, cofactors ...mat.Symmetric) (*Conditioned, error) {
	c := &Conditioned{conditions: conditions, cofactors: cofactors}
	count := 0
	for _, block := range cofactors {
		count += block.SymmetricDim()
	}

	// uses lists B row by row: there a term's index is that of a condition.
	uses := make([][]Term, count)
	w := make([]float64, len(conditions))
	for k, condition := range conditions {
		for _, t := range condition.Terms {
			if t.Observation < 0 || t.Observation >= count {
				return nil, fmt.Errorf("condition %d names observation %d, but there are %d", k, t.Observation, count)
			}
			uses[t.Observation] = append(uses[t.Observation], Term{k, t.Coefficient})
		}

		w[k] = condition.Misclosure
		if math.IsNaN(w[k]) || math.IsInf(w[k], 0) {
			return nil, fmt.Errorf("the misclosure of condition %d is not a usable number", k)
		}
	}

	if err := c.factorise(uses); err != nil {
		return nil, err
	}

	correlates := c.factor.Solve(w)
	spread := make([]float64, count)
	for i := range uses {
		spread[i] = sumOf(uses[i], correlates)
	}

	c.Residuals = c.timesCofactors(spread)
	c.Omega = floats.Dot(w, correlates)
	return c, nil
}

func sumOf(terms []Term, values []float64) (sum float64) {
	for _, t := range terms {
		sum += t.Coefficient * values[t.Observation]
	}
	return sum
}

// factorise forms and factorises BᵀQB.
func (c *Conditioned) factorise(uses [][]Term) error {
	cliques := make([][]int, len(c.cofactors))
	rest := uses
	for b, block := range c.cofactors {
		for _, t := range slices.Concat(rest[:block.SymmetricDim()]...) {
			cliques[b] = append(cliques[b], t.Observation)
		}
		rest = rest[block.SymmetricDim():]
	}

	normal := linalg.NewSparse(len(c.conditions), cliques, nil)
	for _, block := range c.cofactors {
		for i := range block.SymmetricDim() {
			for j := range block.SymmetricDim() {
				addOuter(normal, uses[i], uses[j], block.At(i, j))
			}
		}
		uses = uses[block.SymmetricDim():]
	}

	// dependent is the share of its variance below which a condition follows from the others.
	const dependent = 1e-11
	var failed int
	c.factor, failed = normal.Factor(dependent)
	if c.factor == nil {
		return fmt.Errorf("condition %d follows from the others, or binds only observations that have no error", failed)
	}

	return nil
}

// addOuter adds the lower triangle of q·a·bᵀ.
func addOuter(normal *linalg.Sparse, a, b []Term, q float64) {
	for _, u := range a {
		for _, v := range b {
			if v.Observation <= u.Observation {
				normal.Add(u.Observation, v.Observation, q*u.Coefficient*v.Coefficient)
			}
		}
	}
}

func (c *Conditioned) timesCofactors(v []float64) []float64 {
	product := make([]float64, len(v))
	first := 0
	for _, block := range c.cofactors {
		for i := range block.SymmetricDim() {
			for j := range block.SymmetricDim() {
				product[first+i] += block.At(i, j) * v[first+j]
			}
		}
		first += block.SymmetricDim()
	}

	return product
}

// Cofactor returns q for the function with these derivatives by the adjusted
// observations: fᵀQf − (BᵀQf)ᵀ(BᵀQB)⁻¹(BᵀQf), by one triangular solve.
func (c *Conditioned) Cofactor(f []float64) (float64, error) {
	if len(f) != len(c.Residuals) {
		return 0, errMismatch(len(f), len(c.Residuals), "observations")
	}
	qf := c.timesCofactors(f)
	return max(floats.Dot(f, qf)-c.factor.Border(c.sums(qf)), 0), nil
}

// sums returns Bᵀv.
func (c *Conditioned) sums(v []float64) []float64 {
	sums := make([]float64, len(c.conditions))
	for k, condition := range c.conditions {
		sums[k] = sumOf(condition.Terms, v)
	}
	return sums
}

// byObserved turns derivatives by the adjusted observations into those by the observed ones: f − B·(BᵀQB)⁻¹·BᵀQf.
func (c *Conditioned) byObserved(f []float64) []float64 {
	derivatives := slices.Clone(f)
	for k, correlate := range c.factor.Solve(c.sums(c.timesCofactors(f))) {
		for _, t := range c.conditions[k].Terms {
			derivatives[t.Observation] -= t.Coefficient * correlate
		}
	}
	return derivatives
}
