package network

import (
	"fmt"

	"deformation-monitor/internal/linalg"
)

// Block is a set of observations that are correlated with no others.
type Block struct {
	Members []int
	// Weight is the inverse of their covariance, row by row.
	Weight []float64
}

// Row returns the weights between the k-th member and all of them.
func (b Block) Row(k int) []float64 { return b.Weight[k*len(b.Members):][:len(b.Members)] }

// Weights is the block-diagonal inverse of the observations' covariance.
type Weights []Block

// Times returns P·v.
func (w Weights) Times(v []float64) []float64 {
	product := make([]float64, len(v))
	for _, block := range w {
		for k, i := range block.Members {
			for m, p := range block.Row(k) {
				product[i] += p * v[block.Members[m]]
			}
		}
	}

	return product
}

// Diagonal returns the diagonal of P, for so many observations.
func (w Weights) Diagonal(count int) []float64 {
	diagonal := make([]float64, count)
	for _, block := range w {
		for k, i := range block.Members {
			diagonal[i] = block.Row(k)[k]
		}
	}
	return diagonal
}

const (
	// leastSigma is finer than any measurement, and still gives a finite weight.
	leastSigma = 1e-15
	// dependent is the share of its variance below which an observation follows from the others of its block.
	dependent = 1e-12
)

// CheckSigmas refuses an observation whose standard deviation cannot give a weight.
func (n *Network) CheckSigmas() error {
	for i := range n.Observations {
		o := &n.Observations[i]
		switch {
		case o.Sigma == 0:
			return fmt.Errorf("%s has a zero or missing standard deviation", o.Label())
		case !(o.Sigma > leastSigma && o.Sigma < maxLength):
			return fmt.Errorf("%s has a standard deviation that is negative or out of range", o.Label())
		}
	}
	return nil
}

// Weights inverts the covariance of the observations.
func (n *Network) Weights() (Weights, error) {
	if err := n.CheckSigmas(); err != nil {
		return nil, err
	}

	weights := make(Weights, 0, len(n.Observations))
	taken := make([]bool, len(n.Observations))
	for i := range n.Observations {
		if taken[i] {
			continue
		}
		block, err := n.invert(n.correlatedWith(i, taken))
		if err != nil {
			return nil, err
		}
		weights = append(weights, block)
	}

	return weights, nil
}

// correlatedWith gathers the block whose first observation is given.
func (n *Network) correlatedWith(first int, taken []bool) []int {
	members := []int{first}
	group := n.Observations[first].Group
	if n.covariances[group] == nil {
		return members
	}

	for k := 0; k < len(members); k++ {
		for j := first + 1; j < len(n.Observations) && n.Observations[j].Group == group; j++ {
			if !taken[j] && n.Covariance(&n.Observations[members[k]], &n.Observations[j]) != 0 {
				members = append(members, j)
				taken[j] = true
			}
		}
	}

	return members
}

// CovarianceOf returns the covariance matrix of the chosen observations.
func (n *Network) CovarianceOf(members []int) *linalg.Sym {
	c := linalg.NewSym(len(members))
	for k, i := range members {
		for m, j := range members[:k+1] {
			c.Set(k, m, n.Covariance(&n.Observations[i], &n.Observations[j]))
		}
	}
	return c
}

func (n *Network) invert(members []int) (Block, error) {
	first := &n.Observations[members[0]]
	if len(members) == 1 {
		return Block{members, []float64{1 / (first.Sigma * first.Sigma)}}, nil
	}

	factor := linalg.FactorDense(n.CovarianceOf(members), dependent)
	if factor.Rank < len(members) {
		return Block{}, fmt.Errorf("the covariance matrix of the group with %s is not positive definite", first.Label())
	}

	inverse := factor.Inverse()
	block := Block{members, make([]float64, len(members)*len(members))}
	for k := range members {
		for m := range members {
			block.Row(k)[m] = inverse.At(k, m)
		}
	}

	return block, nil
}
