package series

import (
	"cmp"
	"math"
	"slices"

	"deformation-monitor/epochs/internal/block"
	"deformation-monitor/internal/stats"
)

const (
	// worthTrying is the chance, allowing for the search, below which an event is
	// tried out. It is lenient: an event that is not yet in the model passes for noise, and hides itself.
	worthTrying = 0.5
	// rowsPerEvent keeps enough redundancy to tell events from noise.
	rowsPerEvent = 4
	// mostEvents bounds the cost. A point with more has no simple history, and the rest shows as noise.
	mostEvents = 30
	// mostRounds bounds the turns between finding events and learning the noise. Two or three settle it.
	mostRounds = 5
)

// withEvents returns the fitting with the steps and changes of rate that stand out
// from the noise, and with the noise that is left beside them.
func (f *fitting) withEvents() *fitting {
	f = f.learned()
	for range mostRounds {
		grown := f.grown()
		if grown == f {
			break
		}

		next := grown.relocated().learned().pruned(f)
		if slices.Equal(next.terms, f.terms) {
			break
		}
		f = next
	}
	return f
}

func (f *fitting) events() (count int) {
	for _, t := range f.terms {
		if t.found {
			count++
		}
	}
	return count
}

// grown adds the best event for as long as one is worth trying.
func (f *fitting) grown() *fitting {
	room := min(f.rows.count()/rowsPerEvent, mostEvents)
	for f.events() < room && f.redundancy() > 1 {
		next := f.withBestEvent()
		if next == nil || next.chance(len(f.terms)) > worthTrying {
			break
		}
		f = next
	}
	return f
}

// withBestEvent adds the step, bend or parabola that explains most for its price. It returns nil if none can be added.
func (f *fitting) withBestEvent() (best *fitting) {
	steps, bends := f.eventGains()
	candidates := []term{f.bestStep(steps)}
	bend, ok := f.bestBend(bends)
	if ok {
		candidates = append(candidates, bend)
	}

	parabola := f.rows.sample.power(parabolaTerm)
	parabola.found = true
	if !slices.Contains(f.terms, parabola) {
		candidates = append(candidates, parabola)
	}

	least := math.Inf(1)
	for _, t := range candidates {
		next := f.with(append(slices.Clip(f.terms), t))
		if next == nil {
			continue
		}

		cost := next.deviance() + 2*math.Log(f.trials(t))
		if cost < least {
			least = cost
			best = next
		}
	}

	return best
}

// trials is the number of independent chances that noise has to look like such an event, times three
// for the three kinds. Steps at neighbouring rows differ; bends do so only as their distance from an end doubles.
func (f *fitting) trials(t term) float64 {
	const kinds = 3
	n := float64(f.rows.count())
	switch t.kind {
	case stepTerm:
		return kinds * n
	case bendTerm:
		return kinds * 2 * math.Log2(n)
	default:
		return kinds
	}
}

// chance returns how often noise alone would give an event as clear as term j anywhere in the record. It may exceed one.
func (f *fitting) chance(j int) float64 {
	return f.rate(f.only(j, 1)).PValue * f.trials(f.terms[j])
}

// relocated finds each event anew beside all the others, since the first were placed without the later ones.
func (f *fitting) relocated() *fitting {
	if f.events() < 2 {
		return f
	}

	for _, t := range f.terms {
		if !t.found {
			continue
		}

		rest := f.withoutTerm(slices.Index(f.terms, t))
		next := rest.withBestEvent()
		if next != nil && next.deviance() < f.deviance() {
			f = next
		}
	}

	return f
}

// withoutTerm returns f itself in the rare case that rounding keeps the rest from being solved.
func (f *fitting) withoutTerm(j int) *fitting {
	rest := f.with(slices.Delete(slices.Clone(f.terms), j, j+1))
	if rest == nil {
		return f
	}
	return rest
}

// pruned drops the weakest events until all are significant under the noise that
// is learned beside them, and together they beat the fitting that they grew from.
func (f *fitting) pruned(before *fitting) *fitting {
	learned := true
	for !slices.Equal(f.terms, before.terms) {
		weakest, chance := f.weakestEvent()
		significant := chance <= f.opts.EventAlpha
		switch {
		case significant && !learned:
			f = f.learned()
			learned = true
			continue
		case weakest < 0, significant && f.beats(before):
			return f
		}

		rest := f.withoutTerm(weakest)
		if rest == f {
			break
		}
		f = rest
		learned = false
	}

	return before
}

// weakestEvent returns −1 if there is no event.
func (f *fitting) weakestEvent() (weakest int, chance float64) {
	weakest = -1
	for j, t := range f.terms {
		if !t.found {
			continue
		}

		c := f.chance(j)
		if c >= chance {
			weakest = j
			chance = c
		}
	}
	return weakest, chance
}

// beats is the likelihood ratio test of the added events, with each side under its own noise.
// Without it, a few events could cut correlated noise into pieces that look white, and so prove themselves.
func (f *fitting) beats(before *fitting) bool {
	added := f.events() - before.events()
	if added <= 0 || !before.coloured() {
		return true
	}

	rank := len(f.along)
	price := 0.0
	for _, t := range f.terms[len(f.terms)-added:] {
		price += float64(rank) * stats.Critical(f.opts.EventAlpha/f.trials(t), rank, 0)
	}
	return before.deviance()-f.deviance() > price
}

// withLastStepAsBend reads a step at the last reading as a change of rate at the one before, which fits alike,
// if it goes the way that the point is going and is less than the point moved in that interval anyway.
func (f *fitting) withLastStepAsBend() *fitting {
	s := f.rows.sample
	j := slices.Index(f.terms, term{kind: stepTerm, at: s.end(), found: true})
	if j < 0 {
		return f
	}

	before := s.seconds[len(s.seconds)-2]
	step := f.rate(f.only(j, 1)).Value
	way := block.AddScaled([3]float64{}, s.end()-before, f.latestRate().Value)
	if block.Dot(step, way) <= 0 || block.Length(step) > block.Length(way) {
		return f
	}

	terms := slices.Clone(f.terms)
	terms[j] = term{kind: bendTerm, at: before, length: s.span(), found: true}
	return cmp.Or(f.with(terms), f)
}
