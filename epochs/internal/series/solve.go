package series

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/internal/linalg"
)

// dependentTerm is the share of its own weight that a term must keep beside the others.
const dependentTerm = 1e-11

// solution is the generalised least squares of some terms along one direction, under one colour of noise.
type solution struct {
	colour colour
	filter whitener
	// columns and residuals are whitened.
	columns   [][]float64
	residuals []float64

	normal       *linalg.DenseFactor
	coefficients []float64
	// loadWeight draws each load's coefficient towards zero.
	loadWeight float64
	// misfit is rᵀC⁻¹r, and logNormal is ln|XᵀC⁻¹X|.
	misfit, logNormal float64
	redundancy        int

	// factor scales C, with dof degrees of freedom. See setFactor.
	factor float64
	dof    int
	stated bool
}

// solve fits the terms, using the solution's memory again. It reports whether the rows can tell the terms apart.
func (s *solution) solve(r *rows, direction int, terms []term, c colour) bool {
	n := r.count()
	s.colour = c
	s.redundancy = n
	for _, t := range terms {
		// A load's coefficient brings an equation of its own: it is zero, within its prior variance.
		if t.kind != loadTerm {
			s.redundancy--
		}
	}
	if s.redundancy < 0 {
		return false
	}

	s.filter.set(r, direction, c)
	s.loadWeight = 1 / (r.loadPriors[direction] * s.filter.innovation)
	if s.residuals == nil {
		s.residuals = make([]float64, n)
		for range terms {
			s.columns = append(s.columns, make([]float64, n))
		}
	}

	s.filter.whiten(s.residuals, r.values[direction])
	normal := linalg.NewSym(len(terms))
	right := make([]float64, len(terms))
	for j, t := range terms {
		s.filter.whiten(s.columns[j], r.column(t))
		right[j] = floats.Dot(s.columns[j], s.residuals)
		for l := range j + 1 {
			normal.Set(j, l, floats.Dot(s.columns[j], s.columns[l]))
		}
		if t.kind == loadTerm {
			normal.Add(j, j, s.loadWeight)
		}
	}

	s.normal = linalg.FactorDense(normal, dependentTerm)
	if s.normal.Rank < len(terms) {
		return false
	}

	s.coefficients = s.normal.Solve(right)
	s.logNormal = 0
	s.misfit = 0
	for j, column := range s.columns {
		floats.AddScaled(s.residuals, -s.coefficients[j], column)
		// The factor has taken the place of the matrix.
		s.logNormal += 2 * math.Log(normal.At(j, j))
		if terms[j].kind == loadTerm {
			s.logNormal -= math.Log(s.loadWeight)
			s.misfit += s.loadWeight * s.coefficients[j] * s.coefficients[j]
		}
	}

	s.misfit += floats.Dot(s.residuals, s.residuals)
	return true
}

// cofactor returns wᵀ(XᵀC⁻¹X)⁻¹w, for a weight of each term.
func (s *solution) cofactor(weights []float64) float64 {
	z := s.normal.Whiten(weights)
	return floats.Dot(z, z)
}

// exactMisfit is added to a misfit whose logarithm is taken, since made-up readings may fit exactly.
const exactMisfit = 1e-9

// deviance is −2·ln of the likelihood, with the factor at its best. It compares different terms.
func (s *solution) deviance() float64 {
	return s.filter.logDet + float64(len(s.residuals))*math.Log(s.misfit+exactMisfit)
}

// restrictedDeviance is the same for the residuals alone. It compares colours
// without the bias towards white noise that fitting the terms brings.
func (s *solution) restrictedDeviance() float64 {
	return s.filter.logDet + s.logNormal + float64(s.redundancy)*math.Log(s.misfit+exactMisfit)
}

// fitting is a set of terms solved along every direction.
type fitting struct {
	rows  *rows
	opts  *Options
	terms []term
	along []*solution
}

// newFitting solves with one colour for each direction. It returns nil if the rows cannot tell the terms apart.
func newFitting(r *rows, opts *Options, terms []term, colours [3]colour) *fitting {
	f := &fitting{rows: r, opts: opts, terms: terms}
	for k := range r.values {
		s := &solution{}
		if !s.solve(r, k, terms, colours[k]) {
			return nil
		}
		s.setFactor(opts.DOF)
		f.along = append(f.along, s)
	}

	if opts.Plain {
		f.widenIfPoor()
	}
	return f
}

// with solves other terms under the same colours.
func (f *fitting) with(terms []term) *fitting { return newFitting(f.rows, f.opts, terms, f.colours()) }

func (f *fitting) colours() (colours [3]colour) {
	for k, s := range f.along {
		colours[k] = s.colour
	}
	return colours
}

func (f *fitting) coloured() bool { return f.colours() != [3]colour{} }

func (f *fitting) redundancy() int { return f.along[0].redundancy }

func (f *fitting) deviance() (sum float64) {
	for _, s := range f.along {
		sum += s.deviance()
	}
	return sum
}

// dof returns the least degrees of freedom among the directions, or zero if every variance is known.
func (f *fitting) dof() (least int) {
	for _, s := range f.along {
		if s.dof > 0 && (least == 0 || s.dof < least) {
			least = s.dof
		}
	}
	return least
}

// unknowns counts the terms along a direction. A load's term counts as far as the readings, not its prior, decide it.
func (f *fitting) unknowns(direction int) float64 {
	s := f.along[direction]
	count := float64(len(f.terms))
	for j, t := range f.terms {
		if t.kind == loadTerm {
			count -= s.loadWeight * s.cofactor(f.only(j, 1))
		}
	}
	return count
}

// weights returns a function of each term.
func (f *fitting) weights(of func(term) float64) []float64 {
	weights := make([]float64, len(f.terms))
	for j, t := range f.terms {
		weights[j] = of(t)
	}
	return weights
}

// only returns the weights that pick one term, times scale.
func (f *fitting) only(j int, scale float64) []float64 {
	weights := make([]float64, len(f.terms))
	weights[j] = scale
	return weights
}

// combine returns a weighted sum of the coefficients along each direction.
func (f *fitting) combine(weights []float64) (v [3]float64) {
	for k, s := range f.along {
		v[k] = floats.Dot(weights, s.coefficients)
	}
	return v
}

// rate returns a weighted sum of the coefficients by axis, with its covariance and test.
func (f *fitting) rate(weights []float64) Rate {
	value := f.combine(weights)
	var variances [3]float64
	form := 0.0
	for k, s := range f.along {
		variances[k] = s.factor * s.cofactor(weights)
		form += value[k] * value[k] / variances[k]
	}

	return Rate{
		Value:      f.rows.sample.byAxis(value),
		Covariance: f.rows.sample.covarianceByAxis(variances),
		Test:       fTest(form, len(f.along), f.dof(), f.opts.Alpha),
	}
}

// residuals returns what the terms leave of the readings from one place up to another, by direction.
func (f *fitting) residuals(from, to int) [][]float64 {
	s := f.rows.sample
	residuals := make([][]float64, len(f.along))
	for k := range residuals {
		residuals[k] = append(residuals[k], s.values[k][from:to]...)
	}

	column := make([]float64, to-from)
	for j, t := range f.terms {
		for i, seconds := range s.seconds[from:to] {
			column[i] = t.value(seconds)
		}
		for k, along := range f.along {
			floats.AddScaled(residuals[k], -along.coefficients[j], column)
		}
	}

	return residuals
}
