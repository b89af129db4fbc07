package series

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// The noise is white, plus a sum of Gauss-Markov processes. State 0 has a memory
// of its own. The other four have equal variances and memories in equal ratios,
// from one interval to the whole record, which gives flicker noise over that band.
const (
	flickerStates = 4
	noiseStates   = 1 + flickerStates
)

// colour is the correlated part of the noise. The zero value is white noise.
type colour struct {
	// markov and flicker are the variances of one state, in units of the mean stated variance.
	markov, flicker float64
	// memory is the correlation time of state 0, in seconds.
	memory float64
}

// states is the number of states that the colour needs.
func (c colour) states() int {
	switch {
	case c.flicker > 0:
		return noiseStates
	case c.markov > 0:
		return 1
	default:
		return 0
	}
}

func flickerDecay(seconds []float64) [][noiseStates]float64 {
	span := seconds[len(seconds)-1] - seconds[0]
	shortest := max(medianStep(seconds), span/1e4)
	decay := make([][noiseStates]float64, len(seconds))
	for j := range flickerStates {
		memory := shortest * math.Pow(span/shortest, float64(j)/(flickerStates-1))
		for i, left := range decayOver(seconds, memory) {
			decay[i][1+j] = left
		}
	}
	return decay
}

// whitener is the Kalman filter of a noise. It multiplies by L⁻¹ in O(n), where C = L·Lᵀ is the noise's covariance.
type whitener struct {
	states int
	steps  []filterStep
	// logDet is ln|C|, and logStated the same for the white part alone, both in units of the mean stated variance.
	logDet, logStated float64
	// innovation is the variance of a row given those before it, as a geometric mean.
	innovation float64
}

type filterStep struct {
	decay, gain [noiseStates]float64
	// scale is one over the innovation's standard deviation.
	scale float64
}

// set makes the filter for the rows along one direction. It uses the whitener's memory again.
func (w *whitener) set(r *rows, direction int, c colour) {
	white := r.variances[direction]
	unit := floats.Sum(white) / float64(len(white))
	variance := [noiseStates]float64{c.markov * unit}
	for j := range flickerStates {
		variance[1+j] = c.flicker * unit
	}

	var markovDecay []float64
	if c.markov > 0 {
		markovDecay = decayOver(r.seconds, c.memory)
	}

	if len(w.steps) != r.count() {
		w.steps = make([]filterStep, r.count())
	}
	w.states = c.states()

	// known is the states' stationary covariance less their present one. It decays as they do.
	var known [noiseStates][noiseStates]float64
	var det, stated logProduct
	for i := range w.steps {
		step := &w.steps[i]
		step.decay = r.flickerDecay[i]
		if markovDecay != nil {
			step.decay[0] = markovDecay[i]
		}

		innovation := step.advance(&known, &variance, white[i], w.states)
		det.times(innovation / unit)
		stated.times(white[i] / unit)
	}

	w.logDet = det.log()
	w.logStated = stated.log()
	w.innovation = unit * math.Exp(w.logDet/float64(len(w.steps)))
}

// advance takes the lower triangle of known through one row, and returns the innovation's variance.
func (s *filterStep) advance(known *[noiseStates][noiseStates]float64, variance *[noiseStates]float64, white float64, states int) float64 {
	states = min(states, noiseStates)
	cross := *variance
	for a := range states {
		for b := range a {
			known[a][b] *= s.decay[a] * s.decay[b]
			cross[a] -= known[a][b]
			cross[b] -= known[a][b]
		}
		known[a][a] *= s.decay[a] * s.decay[a]
		cross[a] -= known[a][a]
	}

	innovation := white
	for _, c := range cross[:states] {
		innovation += c
	}

	weight := 1 / innovation
	s.scale = math.Sqrt(weight)
	for a := range states {
		s.gain[a] = cross[a] * weight
		for b := range a + 1 {
			known[a][b] += s.gain[a] * cross[b]
		}
	}

	return innovation
}

// whiten sets to = L⁻¹·x.
func (w *whitener) whiten(to, x []float64) {
	switch w.states {
	case 0:
		for i := range w.steps {
			to[i] = x[i] * w.steps[i].scale
		}
	case 1:
		state := 0.0
		for i := range w.steps {
			s := &w.steps[i]
			state *= s.decay[0]
			innovation := x[i] - state
			state += s.gain[0] * innovation
			to[i] = innovation * s.scale
		}
	default:
		w.whitenAllStates(to, x)
	}
}

// whitenAllStates is written out, since it is most of a fit's work and Go does not unroll loops.
func (w *whitener) whitenAllStates(to, x []float64) {
	var a, b, c, d, e float64
	for i := range w.steps {
		s := &w.steps[i]
		a *= s.decay[0]
		b *= s.decay[1]
		c *= s.decay[2]
		d *= s.decay[3]
		e *= s.decay[4]

		innovation := x[i] - a - (b + c) - (d + e)
		to[i] = innovation * s.scale

		a += s.gain[0] * innovation
		b += s.gain[1] * innovation
		c += s.gain[2] * innovation
		d += s.gain[3] * innovation
		e += s.gain[4] * innovation
	}
}

// weigh returns L⁻ᵀ·z. For a whitened x that is C⁻¹·x.
func (w *whitener) weigh(z []float64) []float64 {
	weighted := make([]float64, len(z))
	var later [noiseStates]float64
	for i := len(z) - 1; i >= 0; i-- {
		s := &w.steps[i]
		u := z[i] * s.scale
		for a := range w.states {
			u += s.gain[a] * later[a]
		}
		for a := range w.states {
			later[a] = (later[a] - u) * s.decay[a]
		}
		weighted[i] = u
	}
	return weighted
}

// diagonal returns the diagonal of C⁻¹, and for each row i the sums over the later rows j of
// C⁻¹ᵢⱼ and of C⁻¹ᵢⱼ·(tⱼ − tᵢ). The weight of a step or a bend at every row follows from these.
func (w *whitener) diagonal(seconds []float64) (own, later, laterByTime []float64) {
	n := len(w.steps)
	own = make([]float64, n)
	later = make([]float64, n)
	laterByTime = make([]float64, n)

	// With a the filter's states after a row, the later innovations' squares sum to aᵀ·form·a.
	// Their products with those of a constant, and of a line through zero at that row, sum to aᵀ·level and aᵀ·slope.
	var form [noiseStates][noiseStates]float64
	var level, slope [noiseStates]float64
	for i := n - 1; i >= 0; i-- {
		s := &w.steps[i]
		var formGain [noiseStates]float64
		own[i] = s.scale * s.scale
		for a := range w.states {
			for b := range w.states {
				formGain[a] += form[a][b] * s.gain[b]
			}
			own[i] += s.gain[a] * formGain[a]
			later[i] += s.gain[a] * level[a]
			laterByTime[i] += s.gain[a] * slope[a]
		}

		interval := seconds[i] - seconds[max(i-1, 0)]
		for a := range w.states {
			level[a] = s.decay[a] * (level[a] - later[i] + formGain[a] - own[i])
			slope[a] = s.decay[a]*(slope[a]-laterByTime[i]) + interval*level[a]
			for b := range w.states {
				form[a][b] = s.decay[a] * s.decay[b] * (form[a][b] - formGain[a] - formGain[b] + own[i])
			}
		}
	}

	return own, later, laterByTime
}

// logProduct is the logarithm of a product of positive numbers. It takes few logarithms, which are slow.
type logProduct struct {
	sum, product float64
}

func (p *logProduct) times(x float64) {
	if p.product == 0 {
		p.product = 1
	}

	p.product *= x
	if p.product > 1e100 || p.product < 1e-100 {
		p.sum += math.Log(p.product)
		p.product = 1
	}
}

func (p *logProduct) log() float64 { return p.sum + math.Log(p.product) }
