package series

import (
	"gonum.org/v1/gonum/floats"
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

	changes := &rows{sample: s, seconds: s.seconds[1:], columns: map[term][]float64{}}
	changes.flickerDecay = make([][noiseStates]float64, changes.count())
	for k := range s.directions {
		values := differences(s.values[k])
		changes.values = append(changes.values, values)
		changes.variances = append(changes.variances, robustVariances(values, sigmaPerMedianStep*medianStep(s.values[k]), s.variances[k]))
	}

	// The change of the line takes up a steady velocity.
	terms = append(terms, s.power(lineTerm))
	column := make([]float64, len(s.seconds))
	for _, t := range terms {
		for i, seconds := range s.seconds {
			column[i] = t.value(seconds)
		}
		changes.columns[t] = differences(column)
	}

	f := newFitting(changes, &Options{Alpha: alpha}, terms, [3]colour{})
	if f == nil {
		return nil
	}
	return &daily{f}
}

// robustVariances gives each change the variance of two usual readings. A step or a wild reading gets its own square.
func robustVariances(changes []float64, usual float64, stated []float64) []float64 {
	variances := make([]float64, len(changes))
	for i, change := range changes {
		variances[i] = 2 * max(usual*usual, stated[i])
		if change*change > wildSigmas*wildSigmas*variances[i] {
			variances[i] = change * change
		}
	}
	return variances
}

func differences(x []float64) []float64 {
	return floats.SubTo(make([]float64, len(x)-1), x[1:], x[:len(x)-1])
}

// at returns the wave along each direction. A nil wave is zero.
func (d *daily) at(seconds float64) (v [3]float64) {
	if d == nil {
		return v
	}

	for j, t := range d.terms {
		if !t.isWave() {
			continue
		}

		value := t.value(seconds)
		for k, s := range d.along {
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
