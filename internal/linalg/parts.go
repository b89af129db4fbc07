package linalg

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Parts is the sparse form in which cofactors are stored:
//
//	Q = S·J·N⁻¹·Jᵀ·Sᵀ + EᵀE        S = I − Σ gₖ·bₖᵀ
type Parts struct {
	// Normal is the lower triangle of N, with the unknowns in a good order of elimination.
	Normal *Rows
	// Coordinates is J. It has a row for each coordinate, which is empty for one that is held.
	Coordinates *Rows
	// Motions and Conditions are the datum's g and b, over the coordinates.
	Motions, Conditions [][]float64
	// Errors is E. Each row is what one more independent error does to the coordinates.
	Errors *Rows
}

// Independent returns the parts of a diagonal Q with these mean errors.
func Independent(sigmas []float64) *Parts {
	p := &Parts{Normal: &Rows{}, Coordinates: emptyRows(len(sigmas)), Errors: &Rows{}}
	p.addErrors(sigmas)
	return p
}

// addErrors gives each coordinate one more error of its own. A zero gives none.
func (p *Parts) addErrors(sigmas []float64) {
	errors := &Rows{ends: slices.Clone(p.Errors.ends), entries: slices.Clone(p.Errors.entries)}
	for i, sigma := range sigmas {
		if sigma != 0 {
			errors.Append(Entry{i, sigma})
		}
	}
	p.Errors = errors
}

// Scale multiplies Q by a factor above zero.
func (p *Parts) Scale(factor float64) {
	p.Normal = p.Normal.Scaled(1 / factor)
	p.Errors = p.Errors.Scaled(math.Sqrt(factor))
}

const (
	// leastOrder is that below which a whole Q is so small that its parts save nothing worth having.
	leastOrder = 64
	// leastSaving is how many times smaller the parts must be. They take longer to read than a few elements of a whole Q.
	leastSaving = 4
)

// Cofactors returns Q as an Implicit matrix if its parts are much smaller than all of it, and otherwise as a Sym.
func (p *Parts) Cofactors() (mat.Symmetric, error) {
	q, err := p.Open()
	if err != nil {
		return nil, err
	}
	if !p.pay() {
		return q.packed(), nil
	}
	return q, nil
}

func (p *Parts) pay() bool {
	n := p.Coordinates.Len()
	numbers := p.Normal.Size() + p.Errors.Size() + n*len(p.Motions)/2
	return n >= leastOrder && leastSaving*numbers < n*(n+1)/2
}

// Limits on parts that come from outside. They are far beyond what any adjustment gives.
const (
	mostMotions = 16
	// pointRows is the most rows that one point has.
	pointRows = 3
	// mostFill bounds the factor's elements for each of N's, and mostElements in all.
	mostFill     = 300
	mostElements = 1 << 27
)

// Open checks the parts, and returns their Q. They must not be changed afterwards.
func (p *Parts) Open() (*Implicit, error) { return new(Opener).Open(p) }

// Opener opens the parts of many epochs in turn. It keeps the last layout, since the cycles of a site mostly share one.
type Opener struct {
	pattern *Rows
	layout  *layout
}

// Open is Parts.Open.
func (o *Opener) Open(p *Parts) (*Implicit, error) {
	if err := p.check(); err != nil {
		return nil, err
	}

	m := &Implicit{own: emptyRows(p.Coordinates.Len())}
	if p.Normal.Len() > 0 {
		factor, err := o.factorise(p.Normal)
		if err != nil {
			return nil, err
		}

		m.terms = []term{{1, p.Coordinates, newCore(p.Normal, factor)}}
		m = m.InDatum(p.Motions, p.Conditions)
	}

	if err := m.setErrors(p.Errors); err != nil {
		return nil, err
	}

	m.parts = p
	return m, nil
}

// InDatum returns S·m·Sᵀ for S = I − Σ gₖ·bₖᵀ. That is m − G·Vᵀ − V·Gᵀ, with W = m·B and V = W − G·(BᵀW)/2.
func (m *Implicit) InDatum(g, b [][]float64) *Implicit {
	negated := m.MulVecs(b)
	for _, w := range negated {
		shares := make([]float64, len(b))
		for l := range b {
			shares[l] = floats.Dot(b[l], w)
		}

		floats.Scale(-1, w)
		for l := range g {
			floats.AddScaled(w, shares[l]/2, g[l])
		}
	}

	return m.PlusProducts(slices.Concat(g, negated), slices.Concat(negated, g))
}

// setErrors adds EᵀE. An error within one point goes to B, and any other becomes a vector.
func (m *Implicit) setErrors(e *Rows) error {
	n := m.SymmetricDim()
	local := &Rows{}
	for k := range e.Len() {
		row := e.Row(k)
		if len(row) == 0 || row[len(row)-1].Column-row[0].Column < pointRows {
			local.Append(row...)
			continue
		}

		if len(m.u)*n > mostElements {
			return errors.New("it has too many errors that reach several points")
		}

		u := make([]float64, n)
		for _, entry := range row {
			u[entry.Column] = entry.Value
		}
		m.u = append(m.u, u)
		m.v = append(m.v, u)
	}

	m.own = local.transposed(n).times(local)
	return nil
}

// layOutInOrder keeps the unknowns in the order that they have. It returns nil if that is a very poor one.
func layOutInOrder(lower *Rows) *layout {
	order := make([]int32, lower.Len())
	runs := make([][]int32, len(order))
	for i := range order {
		order[i] = int32(i)
		runs[i] = order[i : i+1]
	}

	return newLayout(graphOf(lower), runs, min(mostFill*lower.Size(), mostElements))
}

func (o *Opener) factorise(lower *Rows) (*SparseFactor, error) {
	if o.pattern == nil || !o.pattern.hasPatternOf(lower) {
		o.pattern = lower
		o.layout = layOutInOrder(lower)
	}
	if o.layout == nil {
		return nil, errors.New("the unknowns of its normal matrix are in such a poor order that it cannot be factorised")
	}

	factor, failed := o.layout.filledFrom(lower).Factor(0)
	if factor == nil {
		return nil, fmt.Errorf("its normal matrix is not positive definite: it fails at row %d", failed+1)
	}
	return factor, nil
}

func (p *Parts) check() error {
	n := p.Coordinates.Len()
	if len(p.Motions) != len(p.Conditions) || len(p.Motions) > mostMotions {
		return fmt.Errorf("it has %d motions and %d conditions; they must be equally many, and at most %d", len(p.Motions), len(p.Conditions), mostMotions)
	}

	for _, vector := range slices.Concat(p.Motions, p.Conditions) {
		if len(vector) != n || slices.ContainsFunc(vector, isNotFinite) {
			return fmt.Errorf("each of its motions and conditions needs a finite number for each of the %d coordinates", n)
		}
	}

	for i := range n {
		if len(p.Coordinates.Row(i)) > pointRows {
			return fmt.Errorf("row %d of its coordinates has more than %d unknowns", i+1, pointRows)
		}
	}

	return cmp.Or(
		p.Normal.check("normal matrix", func(i int) int { return i + 1 }),
		p.Coordinates.check("coordinates", func(int) int { return p.Normal.Len() }),
		p.Errors.check("errors", func(int) int { return n }),
	)
}

// check wants finite values, in rising columns within each row's width.
func (r *Rows) check(name string, width func(row int) int) error {
	for i := range r.Len() {
		last := -1
		for _, e := range r.Row(i) {
			if e.Column <= last || e.Column >= width(i) {
				return fmt.Errorf("the columns in row %d of its %s must rise, and lie between 1 and %d", i+1, name, width(i))
			}
			if isNotFinite(e.Value) {
				return fmt.Errorf("row %d of its %s holds %g", i+1, name, e.Value)
			}
			last = e.Column
		}
	}
	return nil
}

func isNotFinite(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }
