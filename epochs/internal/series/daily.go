package series

import (
	"math"

	"deformation-monitor/epochs/internal/block"
)

// daily is the wave that follows the sun. It is taken out before the readings are
// averaged into rows, and is fitted to the changes from one reading to the next,
// which trends, steps and slow noise hardly touch.
type daily struct {
	*fitting
}

// longestDailyInterval gives three readings a day, the least that show a wave.
const longestDailyInterval = secondsPerDay / 3

// newDaily fits the wave along each direction. It returns nil if the readings cannot show one.
func newDaily(s *sample, alpha float64) *daily {
	if s.interval() > longestDailyInterval {
		return nil
	}

	terms := s.waves(secondsPerDay, true)
	if terms == nil {
		return nil
	}

	// A thousand changes give the wave to a twentieth of the noise.
	var later []int
	for i, stride := 1, strideFor(len(s.seconds)); i < len(s.seconds); i += stride {
		later = append(later, i)
	}

	change := func(value func(i int) float64) []float64 {
		changes := make([]float64, len(later))
		for n, i := range later {
			changes[n] = value(i) - value(i-1)
		}
		return changes
	}

	changes := &rows{sample: s, seconds: make([]float64, len(later)), columns: map[term][]float64{}}
	changes.flickerDecay = make([][noiseStates]float64, len(later))
	for k, values := range s.values {
		own := change(func(i int) float64 { return values[i] })
		usual := max(sigmaPerMedianStep*medianStep(values), math.Sqrt(block.Along(&s.stated, s.directions[k])))
		changes.values = append(changes.values, own)
		changes.variances = append(changes.variances, robustVariances(own, usual))
	}

	// The change of the line takes up a steady velocity.
	terms = append(terms, s.power(lineTerm))
	for _, t := range terms {
		changes.columns[t] = change(func(i int) float64 { return t.value(s.seconds[i]) })
	}

	f := newFitting(changes, &Options{Alpha: alpha}, terms, [3]colour{})
	if f == nil {
		return nil
	}
	return &daily{f}
}

// robustVariances gives each change the variance of two usual readings. A step or a wild reading gets its own square.
func robustVariances(changes []float64, usual float64) []float64 {
	variances := make([]float64, len(changes))
	for i, change := range changes {
		variances[i] = 2 * usual * usual
		if change*change > wildSigmas*wildSigmas*variances[i] {
			variances[i] = change * change
		}
	}
	return variances
}

// at returns the wave along each direction. A nil wave is zero.
func (d *daily) at(seconds float64) (v [3]float64) {
	if d == nil {
		return v
	}

	// The terms are the cosine and the sine of the wave, then those of its overtone, then the line.
	sin, cos := math.Sincos(2 * math.Pi * seconds / secondsPerDay)
	values := [...]float64{cos, sin, cos*cos - sin*sin, 2 * sin * cos}
	for k, s := range d.along {
		for j, value := range values[:len(d.terms)-1] {
			v[k] += value * s.coefficients[j]
		}
	}

	return v
}

// takenFrom returns the sample less the wave.
func (d *daily) takenFrom(s *sample) *sample {
	if d == nil {
		return s
	}

	rest := s.without(nil)
	for i, seconds := range s.seconds {
		wave := d.at(seconds)
		for k := range rest.values {
			rest.values[k][i] -= wave[k]
		}
	}
	return rest
}
