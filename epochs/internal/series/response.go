package series

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// felt is a load, smoothed over a delay.
type felt struct {
	driver *driver
	values []float64
}

// response is a product of felt loads, less its mean and its daily wave.
type response struct {
	family  string
	factors []*felt
	mean    float64
	daily   *daily
}

func (r *response) at(seconds float64) float64 {
	product := 1.0
	for _, f := range r.factors {
		product *= f.driver.interpolate(f.values, seconds)
	}
	return product - r.mean - r.daily.at(seconds)[0]
}

func (r *response) uses(d *driver) bool {
	return slices.ContainsFunc(r.factors, func(f *felt) bool { return f.driver == d })
}

// delays run from a steel member's hours to a thick wall's months. Smoothings that are a factor of
// three or four apart are so alike that a mix of two gives any delay between them.
var delays = []float64{3 * 3600, 12 * 3600, 2 * secondsPerDay, 7 * secondsPerDay, 30 * secondsPerDay, 90 * secondsPerDay}

// The families of responses, which enter or leave a model whole.
const (
	linearResponse   = "linear"
	curvedResponse   = "curved"
	delayedResponse  = "delayed"
	combinedResponse = "combined"
)

const (
	// highestPower is the profession's quartic in the reservoir's level.
	highestPower = 4
	// mostCombined bounds the products, whose number grows with the square of the loads'. The first loads named get them.
	mostCombined = 3
)

// loadTerms returns each load with its powers, the load felt with delays, and one load times another as it is felt.
func (b *builder) loadTerms() (terms []term) {
	// Each load's list starts with the load itself.
	var loads [][]*felt
	for _, d := range b.drivers {
		if d.greatest == d.least {
			continue
		}

		now := &felt{driver: d, values: d.smoothed(0)}
		terms = append(terms, b.responseTerm(linearResponse, now))
		for power := 2; power <= highestPower; power++ {
			terms = append(terms, b.responseTerm(curvedResponse, slices.Repeat([]*felt{now}, power)...))
		}

		ways := []*felt{now}
		for _, delay := range delays {
			// A delay shows only if the load is read more often, and the record is several times longer.
			if delay >= d.interval && delay <= b.sample.span()/4 {
				late := &felt{driver: d, values: d.smoothed(delay)}
				ways = append(ways, late)
				terms = append(terms, b.responseTerm(delayedResponse, late))
			}
		}
		loads = append(loads, ways)
	}

	for i, one := range loads[:min(len(loads), mostCombined)] {
		for _, other := range loads[:i] {
			for _, f := range other {
				terms = append(terms, b.responseTerm(combinedResponse, one[0], f))
			}
			for _, f := range one[1:] {
				terms = append(terms, b.responseTerm(combinedResponse, other[0], f))
			}
		}
	}

	return terms
}

// responseTerm takes the daily wave out of the product if it was taken out of the readings.
func (b *builder) responseTerm(family string, factors ...*felt) term {
	r := &response{family: family, factors: factors}
	s := b.sample
	values := make([]float64, len(s.seconds))
	for i, seconds := range s.seconds {
		values[i] = r.at(seconds)
	}
	r.mean = floats.Sum(values) / float64(len(values))

	if b.daily != nil {
		own := &sample{seconds: s.seconds, directions: s.directions[:1], stated: s.stated, values: [][]float64{values}}
		wave := newDaily(own, b.opts.Alpha)
		if wave != nil {
			r.daily = &daily{wave.kept(nil)}
		}
	}

	return term{kind: loadTerm, response: r}
}
