package series

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/internal/linalg"
)

const (
	// leastForLoads leaves six readings to fit the line and a load, and as many to check them.
	leastForLoads = 12
	// The later half of the record is predicted in this many stretches, each from all that came before it.
	validationFolds = 4
	// A load's coefficients are sought between a thirtieth of the noise and 3,000 times it. These are the variances.
	leastLoadPrior    = 1e-3
	greatestLoadPrior = 1e7
)

// chooseLoadTerms replaces the loads' terms and the yearly waves by those that predict best, forward in time.
//
// A load's terms are much alike, so a choice among single ones would turn on chance. They enter
// or leave by whole families, and within these all are kept and drawn towards zero together.
func (b *builder) chooseLoadTerms() {
	optional := func(t term) bool { return t.isWave() || t.kind == loadTerm }
	kept := slices.DeleteFunc(slices.Clone(b.fit.terms), optional)
	b.fit.rows.loadPriors = [3]float64{1, 1, 1}

	full := b.fit.with(slices.Concat(kept, b.sample.waves(secondsPerYear, true), b.loadTerms()))
	if full == nil {
		return
	}

	v := newValidation(full.withLoadPriors().learned().withLoadPriors())
	chosen := v.choose(b.families())
	b.validated = v.errors(chosen)

	// The search finds its events again, beside the new terms.
	declared := slices.DeleteFunc(kept, func(t term) bool { return t.found })
	next := v.fit.with(slices.Concat(declared, chosen[alwaysValidated:]))
	if next != nil {
		b.fit = next.withLoadPriors()
	}
}

// family is a group of terms that may leave the model.
type family struct {
	has func(term) bool
	// whole marks all of a load, or the yearly waves, as against one kind of response to a load.
	whole bool
}

func (b *builder) families() []family {
	families := []family{{has: term.isWave, whole: true}}
	for _, d := range b.drivers {
		ofLoad := func(t term) bool { return t.kind == loadTerm && t.response.uses(d) }
		families = append(families, family{has: ofLoad, whole: true})
		for _, kind := range []string{curvedResponse, delayedResponse, combinedResponse} {
			families = append(families, family{has: func(t term) bool { return ofLoad(t) && t.response.family == kind }})
		}
	}
	return families
}

// withLoadPriors sets the rows' loadPriors by restricted likelihood, and solves again.
func (f *fitting) withLoadPriors() *fitting {
	for k, s := range f.along {
		search := colourSearch{fitting: f, direction: k}
		deviance := func(prior float64) float64 {
			f.rows.loadPriors[k] = prior
			return search.devianceOf(s.colour)
		}
		f.rows.loadPriors[k], _ = leastOver(leastLoadPrior, greatestLoadPrior, 11, deviance)
	}

	next := f.with(f.terms)
	if next == nil {
		return f
	}
	return next
}

// validation predicts later rows from earlier ones, with some of a fitting's terms.
// Whitening looks only backwards, so its whitened rows serve for any first part of the record.
type validation struct {
	fit *fitting
	// values and whitened are the rows less the events, by direction.
	values, whitened [][]float64
	// Fold i is fitted up to cuts[i], and predicts from there up to cuts[i+1].
	cuts [validationFolds + 1]int
}

// alwaysValidated counts the constant and the line, which start every list of terms.
const alwaysValidated = 2

func isEvent(t term) bool { return t.kind == stepTerm || t.curves() }

func newValidation(f *fitting) *validation {
	v := &validation{fit: f}
	n := f.rows.count()
	for i := range v.cuts {
		v.cuts[i] = n/2 + i*(n-n/2)/validationFolds
	}

	// An event cannot be predicted from before it, so it is taken out at its fitted size.
	for k, s := range f.along {
		values := slices.Clone(f.rows.values[k])
		for j, t := range f.terms {
			if isEvent(t) {
				floats.AddScaled(values, -s.coefficients[j], f.rows.column(t))
			}
		}

		whitened := make([]float64, n)
		s.filter.whiten(whitened, values)
		v.values = append(v.values, values)
		v.whitened = append(v.whitened, whitened)
	}

	return v
}

func (v *validation) predicted() float64 { return float64(v.fit.rows.count() - v.cuts[0]) }

// choose drops one family after another, the least missed first.
//
// A load or the waves must earn their place, by Akaike's 2/n. A kind of response to a load that
// matters costs little when it is idle, and leaves only if it spoils the prediction by the mean square's
// own error, √(2/n). What the whole record clearly needs stays: the early stretches may be too short to show its worth.
func (v *validation) choose(families []family) []term {
	families = slices.DeleteFunc(families, func(f family) bool { return v.fit.needs(f.has) })
	chosen := slices.DeleteFunc(slices.Clone(v.fit.terms), isEvent)
	for {
		var best []term
		least := v.score(chosen)
		for _, f := range families {
			rest := slices.DeleteFunc(slices.Clone(chosen), f.has)
			if len(rest) == len(chosen) {
				continue
			}

			price := math.Sqrt(2 / v.predicted())
			if f.whole {
				price = -2 / v.predicted()
			}

			score := v.score(rest) + price
			if score < least {
				least = score
				best = rest
			}
		}

		if best == nil {
			return chosen
		}
		chosen = best
	}
}

// score sums the logarithms of the directions' errors, so that each counts by its own noise.
func (v *validation) score(terms []term) (sum float64) {
	squares := v.errors(terms)
	for k := range v.values {
		// Only made-up readings are predicted better than to a hundredth of the stated variance.
		sum += math.Log(squares[k] + leastVarianceShare*v.fit.rows.variances[k][0])
	}
	return sum
}

// errors returns the mean square error of prediction along each direction.
func (v *validation) errors(terms []term) (squares [3]float64) {
	for k := range v.values {
		squares[k] = v.errorAlong(k, terms)
	}
	return squares
}

func (v *validation) errorAlong(direction int, terms []term) (square float64) {
	s := v.fit.along[direction]
	columns := make([][]float64, len(terms))
	normal := linalg.NewSym(len(terms))
	for j, t := range terms {
		columns[j] = s.columns[slices.Index(v.fit.terms, t)]
		if t.kind == loadTerm {
			normal.Set(j, j, s.loadWeight)
		}
	}

	right := make([]float64, len(terms))
	from := 0
	for fold := range validationFolds {
		to := v.cuts[fold]
		for j, column := range columns {
			right[j] += floats.Dot(column[from:to], v.whitened[direction][from:to])
			for l := range j + 1 {
				normal.Add(j, l, floats.Dot(column[from:to], columns[l][from:to]))
			}
		}
		from = to

		end := v.cuts[fold+1]
		left := slices.Clone(v.values[direction][to:end])
		for j, coefficient := range linalg.FactorDense(linalg.Copy(normal), dependentTerm).Solve(right) {
			floats.AddScaled(left, -coefficient, v.fit.rows.column(terms[j])[to:end])
		}
		square += floats.Dot(left, left) / v.predicted()
	}

	return square
}
