package series

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/internal/stats"
)

// contradiction is the p-value below which the record overrules the stated precision.
const contradiction = 0.01

// setFactor keeps the stated precision as long as the residuals bear it out, and otherwise takes theirs.
// A precision that proves too modest still counts as evidence; one that proves too good does not.
func (s *solution) setFactor(statedDOF int) {
	s.factor = 1
	s.dof = statedDOF
	s.stated = true
	if s.redundancy == 0 {
		return
	}

	f := float64(s.redundancy)
	tail := stats.PValue(s.misfit/f, s.redundancy, statedDOF)
	if s.colour == (colour{}) && tail > contradiction && tail < 1-contradiction {
		return
	}

	// The stated variance is set against that of a reading, given the readings before it.
	stated := math.Exp((s.filter.logStated - s.filter.logDet) / float64(len(s.residuals)))
	shrunk := (statedEvidence*stated + s.misfit) / (statedEvidence + f)

	s.stated = false
	s.factor = s.misfit / f
	s.dof = s.redundancy
	if shrunk > s.factor {
		s.factor = shrunk
		s.dof += statedEvidence
	}
}

// widenIfPoor is setFactor for a plain fit, with one factor for all directions. When the terms
// fit poorly, runs of like residuals count as fewer readings, n·(1 − ρ)/(1 + ρ).
func (f *fitting) widenIfPoor() {
	var misfit, lagged float64
	for _, s := range f.along {
		misfit += s.misfit
		lagged += laggedProduct(s.residuals)
	}

	redundancy := len(f.along) * f.redundancy()
	fits := redundancy == 0 || stats.PValue(misfit/float64(redundancy), redundancy, f.opts.DOF) > contradiction
	for _, s := range f.along {
		s.stated = fits
		s.factor = 1
		s.dof = f.opts.DOF
		if !fits {
			share := max(independentShare(lagged/misfit), 1/float64(f.rows.count()))
			s.factor = misfit / float64(redundancy) / share
			s.dof = max(1, int(share*float64(redundancy)))
		}
	}
}

func laggedProduct(x []float64) float64 { return floats.Dot(x[1:], x[:len(x)-1]) }

// independentShare is the share of readings that count as independent when neighbours have the given correlation.
func independentShare(serial float64) float64 {
	serial = min(max(serial, 0), 0.99)
	return (1 - serial) / (1 + serial)
}

// The evidence, as a fall in deviance, that a colour needs.
const (
	// Against a stated precision that the record bears out, correlation must show
	// at the level 0.01 (one-sided). Where that precision has failed, 0.1 will do:
	// real noise is seldom white, and taking it for white is the costly mistake.
	evidenceAgainstStated = 5.4
	evidenceAgainstWhite  = 1.6
	// A memory of its own is one more unknown, at Akaike's price.
	evidenceForMemory = 2
	// Beside it goes as much flicker as the record allows at one standard deviation.
	// Slow noise is what a record shows least, and what a velocity's error depends on most.
	allowedForFlicker = 1
)

const (
	// leastForColour is the redundancy below which correlation cannot be told from a curve.
	leastForColour = 8
	// longestMemory, as a share of the record, keeps a Gauss-Markov process from standing in for a trend.
	longestMemory = 0.1
	// The variances of the states are sought between these multiples of the white noise's.
	faintestColour  = 0.01
	strongestColour = 300
)

// learned returns the same terms under the colours that the restricted likelihood prefers.
func (f *fitting) learned() *fitting {
	var colours [3]colour
	if !f.opts.Plain && f.redundancy() >= leastForColour {
		for k := range f.along {
			search := colourSearch{fitting: f, direction: k}
			colours[k] = search.best()
		}
	}

	if colours == f.colours() {
		return f
	}

	learned := newFitting(f.rows, f.opts, f.terms, colours)
	if learned == nil {
		return f
	}
	return learned
}

// colourSearch finds the colour along one direction.
type colourSearch struct {
	*fitting
	direction int
	trial     solution
}

func (s *colourSearch) devianceOf(c colour) float64 {
	if !s.trial.solve(s.rows, s.direction, s.terms, c) {
		return math.Inf(1)
	}
	return s.trial.restrictedDeviance()
}

func (s *colourSearch) best() colour {
	white := s.devianceOf(colour{})
	s.trial.setFactor(s.opts.DOF)
	evidence := evidenceAgainstWhite
	if s.trial.stated {
		evidence = evidenceAgainstStated
	}

	flicker, flickering := leastOver(faintestColour, strongestColour, 5, func(x float64) float64 {
		return s.devianceOf(colour{flicker: x})
	})
	if white-flickering < evidence {
		return colour{}
	}

	markov, remembering := s.bestMarkov()
	if flickering-remembering < evidenceForMemory {
		return colour{flicker: flicker}
	}
	return s.withFlicker(markov, remembering)
}

// bestMarkov finds white noise with one Gauss-Markov process. It varies the
// process's gain in variance over one interval, which is nearly independent of its memory.
func (s *colourSearch) bestMarkov() (c colour, deviance float64) {
	interval := max(medianStep(s.rows.seconds), s.rows.sample.span()/1e4)
	longest := max(longestMemory*s.rows.sample.span(), interval)
	with := func(gain, memory float64) colour {
		return colour{markov: gain / -math.Expm1(-2*interval/memory), memory: memory}
	}

	memory := math.Sqrt(interval * longest)
	gain, _ := leastOver(faintestColour, strongestColour, 4, func(x float64) float64 { return s.devianceOf(with(x, memory)) })
	memory, _ = leastOver(interval/2, longest, 4, func(x float64) float64 { return s.devianceOf(with(gain, x)) })
	gain, deviance = leastOver(gain/4, gain*4, 3, func(x float64) float64 { return s.devianceOf(with(x, memory)) })
	return with(gain, memory), deviance
}

// withFlicker adds the most flicker that the record allows, in steps of a factor of three.
func (s *colourSearch) withFlicker(c colour, deviance float64) colour {
	trial := c
	for trial.flicker = c.markov / 81; trial.flicker < c.markov; trial.flicker *= 3 {
		next := s.devianceOf(trial)
		if next > deviance+allowedForFlicker {
			break
		}
		c = trial
		deviance = min(deviance, next)
	}
	return c
}

// leastOver minimises a smooth function of ln x: on a grid of count values, then by a parabola through the best three.
func leastOver(low, high float64, count int, f func(x float64) float64) (x, least float64) {
	grid := floats.LogSpan(make([]float64, count), low, high)
	values := make([]float64, count)
	for i := range grid {
		values[i] = f(grid[i])
	}

	best := floats.MinIdx(values)
	middle := min(max(best, 1), count-2)
	bend := values[middle-1] - 2*values[middle] + values[middle+1]
	offset := (values[middle-1] - values[middle+1]) / (2 * bend)
	if !(bend > 0 && math.Abs(offset) < 1) {
		return grid[best], values[best]
	}

	x = grid[middle] * math.Pow(grid[1]/grid[0], offset)
	least = f(x)
	if least < values[best] {
		return x, least
	}
	return grid[best], values[best]
}

// leastToOverrule is the redundancy below which a misfit is as likely to be movement as noise.
const leastToOverrule = 3

// settleDOF sets the degrees of freedom with which rates are tested. The error of a rate
// rests on the slow part of the noise, of which a correlated record holds few samples.
func (f *fitting) settleDOF() {
	if f.opts.Plain {
		return
	}

	for k, s := range f.along {
		switch {
		case s.colour != colour{}:
			left := f.rowResiduals(k)
			share := independentShare(laggedProduct(left) / (floats.Dot(left, left) + math.SmallestNonzeroFloat64))
			s.dof = max(int(share*float64(s.redundancy)), leastForColour)
		case !s.stated && s.redundancy < leastToOverrule:
			s.dof = statedEvidence + s.redundancy
			s.factor = (statedEvidence + s.misfit) / float64(s.dof)
		}
	}
}

func (f *fitting) rowResiduals(direction int) []float64 {
	left := append([]float64(nil), f.rows.values[direction]...)
	for j, t := range f.terms {
		floats.AddScaled(left, -f.along[direction].coefficients[j], f.rows.column(t))
	}
	return left
}
