package compare

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/stats"
	"deformation-monitor/stransform"
)

// record is a point's positions over time, in the directions that the datum does not hold.
// Fitting them with a constant term is the generalised least squares of the
// displacements, whose errors all share the baseline's.
type record struct {
	// basis holds those directions.
	basis spectrum
	// times are seconds from the first reading.
	times   []float64
	values  [][3]float64
	weights []stransform.Block
	// factor and dof pool the adjustments' variance ratios.
	factor float64
	dof    int
}

func newRecord(readings []Reading, apriori bool) *record {
	r := &record{factor: 1}
	var mean stransform.Block
	weighted := 0.0
	for _, reading := range readings {
		mean = combine(1, mean, 1/float64(len(readings)), reading.own)
		weighted += float64(reading.dof) * reading.ratio
		r.dof += reading.dof
	}
	if apriori || weighted <= errorFree*float64(r.dof) {
		r.dof = 0
	} else {
		r.factor = weighted / float64(r.dof)
	}

	// A direction held by a pair wavers with the line, by far less than this.
	r.basis = decompose(mean, 1e-6, 0)
	for _, reading := range readings {
		var value [3]float64
		var own stransform.Block
		for k, u := range r.basis.vectors[:r.basis.rank] {
			value[k] = dot(u, reading.Shift)
			for l, v := range r.basis.vectors[:r.basis.rank] {
				own[k][l] = dot(u, [3]float64{dot(reading.own[0], v), dot(reading.own[1], v), dot(reading.own[2], v)})
			}
			// An epoch in which the point was tied has no error at all.
			own[k][k] += 1e-6 * r.basis.values[k]
		}

		s := decompose(own, 0, 0)
		r.times = append(r.times, reading.Time.Sub(readings[0].Time).Seconds())
		r.values = append(r.values, value)
		r.weights = append(r.weights, s.inverse())
	}

	return r
}

func (s *spectrum) inverse() (b stransform.Block) {
	for k, v := range s.vectors[:s.rank] {
		for axis := range b {
			b[axis] = addScaled(b[axis], v[axis]/s.values[k], v)
		}
	}
	return b
}

func (r *record) span() float64 { return r.times[len(r.times)-1] - r.times[0] }

// terms appends the values of a model's functions at time t.
type terms func(to []float64, t float64) []float64

// regression is a model fitted to a record, with one vector of coefficients for each term.
type regression struct {
	*record
	terms        terms
	coefficients []float64
	cofactors    *linalg.Sym
	// misfit is the weighted sum of squared residuals, and serial their lag-one correlation.
	misfit, serial float64
	redundancy     int
}

// fit returns nil if the times cannot tell the terms apart.
func (r *record) fit(model terms) *regression {
	h, row := r.basis.rank, model(nil, 0)
	n := h * len(row)
	if len(r.times) < len(row) {
		return nil
	}

	normal := linalg.NewSym(n)
	right := make([]float64, n)
	for i, t := range r.times {
		row = model(row[:0], t)
		for a := range n {
			weight := r.weights[i][a%h]
			right[a] += row[a/h] * dot(weight, r.values[i])
			for b, elements := 0, normal.Row(a); b <= a; b++ {
				elements[b] += row[a/h] * row[b/h] * weight[b%h]
			}
		}
	}

	factor := linalg.FactorDense(normal, 1e-12)
	if factor.Rank < n {
		return nil
	}

	g := &regression{record: r, terms: model, cofactors: factor.Inverse(), redundancy: h*len(r.times) - n}
	g.coefficients = g.cofactors.MulVec(right)
	var previous [3]float64
	for i, t := range r.times {
		row = model(row[:0], t)
		residual := addScaled(r.values[i], -1, g.combination(row))
		w := r.weights[i]
		weighted := [3]float64{dot(w[0], residual), dot(w[1], residual), dot(w[2], residual)}
		g.misfit += dot(weighted, residual)
		g.serial += dot(weighted, previous)
		previous = residual
	}

	g.serial /= max(g.misfit, math.SmallestNonzeroFloat64)
	return g
}

// combination returns Σ weights[j] times term j's coefficients, in the record's basis.
func (g *regression) combination(weights []float64) (v [3]float64) {
	h := g.basis.rank
	for j, weight := range weights {
		floats.AddScaled(v[:h], weight, g.coefficients[j*h:(j+1)*h])
	}
	return v
}

// byAxis turns a vector from the record's basis to x, y, z.
func (r *record) byAxis(v [3]float64) (turned [3]float64) {
	for k, u := range r.basis.vectors[:r.basis.rank] {
		turned = addScaled(turned, v[k], u)
	}
	return turned
}

// fitsPoorly is the p-value below which a model leaves more than the measuring errors.
const fitsPoorly = 0.01

func (g *regression) fits() bool {
	return g.redundancy == 0 || stats.PValue(g.misfit/g.factor/float64(g.redundancy), g.redundancy, g.dof) > fitsPoorly
}

// variance returns the factor that scales the cofactors, and its degrees of
// freedom. When the model fits poorly the residuals give it; runs of like
// residuals then count as fewer readings, n·(1 − ρ)/(1 + ρ).
func (g *regression) variance() (factor float64, dof int) {
	if g.fits() {
		return g.factor, g.dof
	}
	serial := min(max(g.serial, 0), 0.99)
	share := max((1-serial)/(1+serial), 1/float64(len(g.times)))
	return g.misfit / float64(g.redundancy) / share, max(1, int(share*float64(g.redundancy)))
}

// rate returns a combination of the coefficients with its covariance and test.
func (g *regression) rate(weights []float64, alpha float64) Rate {
	h := g.basis.rank
	factor, dof := g.variance()
	rate := Rate{Value: g.byAxis(g.combination(weights))}
	for a := range h * len(weights) {
		for b := range h * len(weights) {
			u, v := g.basis.vectors[a%h], g.basis.vectors[b%h]
			element := factor * weights[a/h] * weights[b/h] * g.cofactors.At(a, b)
			for axis := range u {
				rate.Covariance[axis] = addScaled(rate.Covariance[axis], element*u[axis], v)
			}
		}
	}

	s := decompose(rate.Covariance, 1e-14, 0)
	rate.Test = newTest(s.form(rate.Value), h, dof, alpha)
	return rate
}
