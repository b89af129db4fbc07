package network

import (
	"fmt"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/linalg"
)

// System is the sparse normal equations of a network. Fixed coordinates have
// no column, nor have as many others as make up for the datum defect. Its
// vectors run over all the parameters.
type System struct {
	Weights Weights
	// Unknowns counts the parameters that are adjusted, and Defect the motions left open.
	Unknowns, Defect int
	// MovedMost is the point that moved most in the last iteration.
	MovedMost int

	network *Network
	column  []int // of each parameter, or −1
	matrix  *linalg.Sparse
	factor  *linalg.SparseFactor
	// shapes is working space, since each step needs them anew.
	shapes []Equation
}

// NewSystem lays out the normal equations, given the network's open motions.
func (n *Network) NewSystem(open [][]float64) (*System, error) {
	weights, err := n.Weights()
	if err != nil {
		return nil, err
	}

	s := &System{Weights: weights, Defect: len(open), network: n, column: slices.Repeat([]int{-1}, n.Parameters())}
	held := n.pivots(open)
	cliques := make([][]int, len(weights))
	seen := make([]int, len(s.column)) // the last block that had each parameter, counted from 1

	for b, block := range weights {
		cliques[b] = make([]int, 0, 6*len(block.Members))
		for _, i := range block.Members {
			equation := n.Linearise(&n.Observations[i])
			for _, t := range equation.Terms() {
				p := t.Parameter
				fixed := p < 3*len(n.Points) && n.Role(p) == epochs.Fixed
				if fixed || seen[p] == b+1 || slices.Contains(held, p) {
					continue
				}

				if seen[p] == 0 {
					s.column[p] = s.Unknowns
					s.Unknowns++
				}

				cliques[b] = append(cliques[b], s.column[p])
				seen[p] = b + 1
			}
		}
	}

	s.matrix = linalg.NewSparse(s.Unknowns, cliques, s.pointColumns())
	s.Unknowns += s.Defect
	return s, nil
}

// pointColumns lists the columns of each point.
func (s *System) pointColumns() [][]int {
	groups := make([][]int, len(s.network.Points))
	for k, c := range s.column[:3*len(groups)] {
		if c >= 0 {
			groups[k/3] = append(groups[k/3], c)
		}
	}
	return groups
}

func (s *System) columns() int { return s.Unknowns - s.Defect }

// factorise forms and factorises AᵀPA, with the given weights in place of its own.
func (s *System) factorise(equations []Equation, weights Weights) error {
	s.matrix.Reset()
	s.addNormals(s.matrix, equations, weights)
	return s.decompose()
}

// addNormals adds AᵀPA to a matrix.
func (s *System) addNormals(to *linalg.Sparse, equations []Equation, weights Weights) {
	for _, block := range weights {
		for k, i := range block.Members {
			for m, p := range block.Row(k) {
				s.addProduct(to, &equations[i], &equations[block.Members[m]], p)
			}
		}
	}
}

// addProduct adds the lower triangle of p·aᵀb.
func (s *System) addProduct(to *linalg.Sparse, a, b *Equation, p float64) {
	for _, u := range a.Terms() {
		for _, v := range b.Terms() {
			if i, j := s.column[u.Parameter], s.column[v.Parameter]; j >= 0 && j <= i {
				to.Add(i, j, p*u.Value*v.Value)
			}
		}
	}
}

// decompose factorises the matrix as it stands. Its error names the point where that fails.
func (s *System) decompose() error {
	const roundingNoise = 1e-15
	var failed int
	s.factor, failed = s.matrix.Factor(roundingNoise)
	if s.factor != nil {
		return nil
	}

	n := s.network
	parameter := slices.Index(s.column, failed)
	point := parameter / 3
	for _, o := range n.Observations {
		if o.Set >= 0 && 3*len(n.Points)+o.Set == parameter {
			point = o.Points[0]
		}
	}

	return fmt.Errorf("%s is too weakly determined to compute: check the geometry and the standard deviations there", n.Name([]int{point}))
}

// gather takes a vector over the parameters to one over the columns.
func (s *System) gather(v []float64) []float64 {
	b := make([]float64, s.columns())
	for p, c := range s.column {
		if c >= 0 {
			b[c] = v[p]
		}
	}
	return b
}

// Solve returns N⁻v.
func (s *System) Solve(v []float64) []float64 {
	solved := s.factor.Solve(s.gather(v))
	x := make([]float64, len(v))
	for p, c := range s.column {
		if c >= 0 {
			x[p] = solved[c]
		}
	}
	return x
}

// Transposed returns Aᵀv.
func (s *System) Transposed(equations []Equation, v []float64) []float64 {
	sum := make([]float64, len(s.column))
	for i := range equations {
		equations[i].AddTo(sum, v[i])
	}
	return sum
}

// Adjusts reports whether a parameter has a column.
func (s *System) Adjusts(parameter int) bool { return s.column[parameter] >= 0 }

// Variance returns fᵀN⁻f by the bordered factor.
func (s *System) Variance(f []float64) float64 { return s.factor.Border(s.gather(f)) }

// Reliability returns, for each observation, the diagonal elements of C_v·P
// (its redundancy number) and of P·C_v·P (the variance of its weighted
// residual), where C_v = P⁻¹ − A·N⁻·Aᵀ.
func (s *System) Reliability(equations []Equation) (redundancy, variance []float64) {
	z := s.factor.SelectedInverse()
	redundancy = make([]float64, len(equations))
	variance = make([]float64, len(equations))
	for _, block := range s.Weights {
		adjusted := linalg.NewSym(len(block.Members))
		for k, i := range block.Members {
			for m, j := range block.Members[:k+1] {
				adjusted.Set(k, m, s.between(z, &equations[i], &equations[j]))
			}
		}

		for k, i := range block.Members {
			p := block.Row(k)
			hat := adjusted.MulVec(p)
			redundancy[i] = 1 - hat[k]
			variance[i] = p[k]
			for m := range p {
				variance[i] -= p[m] * hat[m]
			}
		}
	}

	return redundancy, variance
}

// between returns a·Z·bᵀ.
func (s *System) between(z *linalg.Sparse, a, b *Equation) (sum float64) {
	for _, u := range a.Terms() {
		for _, v := range b.Terms() {
			if i, j := s.column[u.Parameter], s.column[v.Parameter]; i >= 0 && j >= 0 {
				sum += u.Value * z.At(i, j) * v.Value
			}
		}
	}
	return sum
}
