package compare

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/stats"
)

// effectFit is the effects as the stable points of a tableau show them.
type effectFit struct {
	*pairing
	tableau *tableau
	models  []effectModel

	// g holds all the models' columns at the stable points, h = P·g, and owner each column's model.
	g, h  [][]float64
	owner []int
	// normal are the normal equations of all columns, and spare the same with each stable point in turn left out.
	normal equations
	spare  []equations

	effects []Effect
	// released are the models to take out, and set is the same as bits.
	released []effectModel
	set      modelSet
}

// equations are gᵀPg and gᵀPd.
type equations struct {
	weight     *linalg.Sym
	misclosure []float64
}

// fitEffects estimates and tests every effect. If mayRelease, it also chooses those to release.
func (p *pairing) fitEffects(t *tableau, mayRelease bool) *effectFit {
	f := &effectFit{pairing: p, tableau: t, models: p.effectModels()}
	f.formEquations()

	chosen := f.bestSet(func(set modelSet) bool { return f.isSignificant(f.normal, set, effectAlpha) })
	if mayRelease && chosen != 0 {
		f.formSpareEquations()
		f.set = f.bestSet(f.isReleasable)
	}
	if f.set != 0 {
		chosen = f.set
	}

	for m, model := range f.models {
		effect, determined := f.estimate(m, chosen.with(m))
		if !determined {
			continue
		}

		effect.Released = f.set.has(m)
		f.effects = append(f.effects, effect)
		if effect.Released {
			f.released = append(f.released, model)
		}
	}

	return f
}

// modelSet has a bit for each of the models.
type modelSet uint

func (s modelSet) has(m int) bool         { return s&(1<<m) != 0 }
func (s modelSet) with(m int) modelSet    { return s | 1<<m }
func (s modelSet) without(m int) modelSet { return s &^ (1 << m) }

func (f *effectFit) formEquations() {
	for m, model := range f.models {
		for _, column := range model.columns {
			h, g := f.tableau.response(column)
			f.g = append(f.g, g)
			f.h = append(f.h, h)
			f.owner = append(f.owner, m)
		}
	}

	f.normal = equations{linalg.NewSym(len(f.g)), make([]float64, len(f.g))}
	for k, g := range f.g {
		f.normal.misclosure[k] = floats.Dot(g, f.tableau.u)
		for l := range k + 1 {
			f.normal.weight.Set(k, l, floats.Dot(g, f.h[l]))
		}
	}
}

// formSpareEquations eliminates each stable point in turn.
func (f *effectFit) formSpareEquations() {
	t := f.tableau
	for i, point := range t.points {
		if t.moved[i] {
			continue
		}

		own := t.ownBlock(i)
		at := func(v []float64) [3]float64 { return spread(v[t.offsets[i]:], point.Dim) }
		e := equations{linalg.Copy(f.normal.weight), slices.Clone(f.normal.misclosure)}
		for k, h := range f.h {
			solved := own.solve(at(h))
			e.misclosure[k] -= dot(solved, at(t.u))
			for l := range k + 1 {
				e.weight.Add(k, l, -dot(solved, at(f.h[l])))
			}
		}

		f.spare = append(f.spare, e)
	}
}

// effectSolution is the least-squares estimate of some of the models together.
type effectSolution struct {
	columns    []int
	covariance *linalg.Sym
	sizes      []float64
	// explained is the misfit that they take away.
	explained float64
}

// solve reports false if the equations do not determine the set.
func (f *effectFit) solve(e equations, set modelSet) (s effectSolution, determined bool) {
	for k, m := range f.owner {
		if set.has(m) {
			s.columns = append(s.columns, k)
		}
	}
	if len(s.columns) == 0 {
		return s, true
	}

	factor := linalg.FactorDense(linalg.Copy(linalg.Select(e.weight, s.columns)), exactRank)
	if factor.Rank < len(s.columns) {
		return s, false
	}

	s.covariance = factor.Inverse()
	for n, k := range s.columns {
		if !(s.covariance.At(n, n)*f.tableau.leastWeight(f.g[k]) < 1) {
			return s, false
		}
	}

	misclosure := pick(e.misclosure, s.columns)
	s.sizes = s.covariance.MulVec(misclosure)
	s.explained = floats.Dot(s.sizes, misclosure)
	return s, true
}

// testIn tests one model beside the others of a set.
func (f *effectFit) testIn(e equations, m int, set modelSet, alpha float64) Test {
	with, determined := f.solve(e, set)
	if !determined {
		return Test{PValue: 1}
	}

	others, _ := f.solve(e, set.without(m))
	return newTest(with.explained-others.explained, len(f.models[m].columns), f.dof, alpha)
}

func (f *effectFit) isSignificant(e equations, set modelSet, alpha float64) bool {
	for m := range f.models {
		if set.has(m) && !f.testIn(e, m, set, alpha).Significant {
			return false
		}
	}
	return true
}

func (f *effectFit) isReleasable(set modelSet) bool {
	if !f.isSignificant(f.normal, set, effectAlpha) {
		return false
	}

	for m, model := range f.models {
		if effect, _ := f.estimate(m, set); set.has(m) && math.Abs(effect.Size) > model.largest {
			return false
		}
	}

	return !slices.ContainsFunc(f.spare, func(e equations) bool { return !f.isSignificant(e, set, spareAlpha) })
}

// bestSet returns the admissible set that explains most, less a penalty for each of its models.
func (f *effectFit) bestSet(admissible func(modelSet) bool) (best modelSet) {
	most := 0.0
	for set := modelSet(1); set < 1<<len(f.models); set++ {
		solution, determined := f.solve(f.normal, set)
		gain := solution.explained
		for m, model := range f.models {
			if set.has(m) {
				gain -= f.penaltyOf(model)
			}
		}

		if determined && gain > most && admissible(set) {
			best, most = set, gain
		}
	}

	return best
}

// estimate returns one model's effect, as it is beside the others of a set.
func (f *effectFit) estimate(m int, set modelSet) (effect Effect, determined bool) {
	solution, determined := f.solve(f.normal, set)
	if !determined {
		return effect, false
	}

	effect = Effect{Kind: f.models[m].kind, Test: f.testIn(f.normal, m, set, effectAlpha)}
	var sizes []float64
	for n, k := range solution.columns {
		if f.owner[k] == m {
			sizes = append(sizes, solution.sizes[n])
			effect.Sigma = max(effect.Sigma, math.Sqrt(solution.covariance.At(n, n)))
		}
	}

	// A tilt has two components, and no sign.
	effect.Size = floats.Norm(sizes, 2)
	if len(sizes) == 1 {
		effect.Size = sizes[0]
	}

	return effect, true
}

// penaltyOf is the misfit that a model must explain to pass its test, as for a point in the search.
func (f *effectFit) penaltyOf(model effectModel) float64 {
	rank := len(model.columns)
	return float64(rank) * stats.Critical(effectAlpha, rank, f.dof)
}

// penalty is that of all released effects.
func (f *effectFit) penalty() (sum float64) {
	for _, model := range f.released {
		sum += f.penaltyOf(model)
	}
	return sum
}

func (t *tableau) releaseAll(models []effectModel) {
	for _, model := range models {
		for _, g := range model.columns {
			t.release(g)
		}
	}
}
