package series

import (
	"math"
	"slices"

	"deformation-monitor/stransform"
)

const (
	secondsPerDay  = 24 * 3600.0
	secondsPerYear = 365.25 * secondsPerDay
)

type termKind int

const (
	constantTerm termKind = iota
	lineTerm
	parabolaTerm
	cosineTerm
	sineTerm
	stepTerm
	bendTerm // a change of rate
	loadTerm
)

// term is one function of time in a model.
type term struct {
	kind termKind
	// at is the time of a step or a bend, or the middle of a line or a parabola.
	at float64
	// length is the period of a wave, or the time over which a line, a parabola or a bend grows by one.
	length   float64
	response *response
	// found marks a term that the search added, and may take away again.
	found bool
}

func (t term) value(seconds float64) float64 {
	x := (seconds - t.at) / t.length
	switch t.kind {
	case lineTerm:
		return x
	case parabolaTerm:
		return x * x
	case cosineTerm:
		return math.Cos(2 * math.Pi * x)
	case sineTerm:
		return math.Sin(2 * math.Pi * x)
	case stepTerm:
		if seconds < t.at {
			return 0
		}
		return 1
	case bendTerm:
		return max(x, 0)
	case loadTerm:
		return t.response.at(seconds)
	default:
		return 1
	}
}

// slope returns the term's share in the lasting rate of movement.
func (t term) slope(seconds float64) float64 {
	switch {
	case t.kind == lineTerm, t.kind == bendTerm && seconds > t.at:
		return 1 / t.length
	case t.kind == parabolaTerm:
		return 2 * (seconds - t.at) / (t.length * t.length)
	default:
		return 0
	}
}

func (t term) curves() bool { return t.kind == parabolaTerm || t.kind == bendTerm }

func (t term) isWave() bool { return t.kind == cosineTerm || t.kind == sineTerm }

// power returns a line or a parabola about the middle of the sample.
func (s *sample) power(kind termKind) term {
	return term{kind: kind, at: s.end() - s.span()/2, length: s.span()}
}

func waveTerms(period float64) []term {
	return []term{{kind: cosineTerm, length: period}, {kind: sineTerm, length: period}}
}

const (
	// A wave is told from a trend by one and a half periods, with four readings for each of its two unknowns.
	leastPeriods = 1.5
	leastForWave = 8
	// The overtone, which gives a wave its shape, is fitted once it costs no more than a twentieth of the readings.
	leastForOvertone = 40
	// leastPhaseSpread is the least standard deviation, in any direction, of the
	// readings' places on the unit circle of a wave. An even spread gives 0.71.
	leastPhaseSpread = 0.15
)

// waves returns the terms of a wave and its first overtone, as far as the readings support them.
func (s *sample) waves(period float64, overtone bool) []term {
	if s.span() < leastPeriods*period || len(s.seconds) < leastForWave || !s.coversPhases(period) {
		return nil
	}

	// Five unknowns, with the constant, need more than five readings in a period.
	terms := waveTerms(period)
	if overtone && len(s.seconds) >= leastForOvertone && s.interval() < period/5 && s.coversPhases(period/2) {
		terms = slices.Concat(terms, waveTerms(period/2))
	}

	return terms
}

// coversPhases is false for surveys made in the same one or two months of each year, or hours of each day.
func (s *sample) coversPhases(period float64) bool {
	var n, c, z, cc, cz, zz float64
	for i, stride := 0, strideFor(len(s.seconds)); i < len(s.seconds); i += stride {
		sin, cos := math.Sincos(2 * math.Pi * s.seconds[i] / period)
		n++
		c += cos
		z += sin
		cc += cos * cos
		cz += cos * sin
		zz += sin * sin
	}

	spread := stransform.Block{{cc - c*c/n, cz - c*z/n}, {cz - c*z/n, zz - z*z/n}}
	return spread.Ellipse(1/math.Sqrt(n)).Minor > leastPhaseSpread
}
