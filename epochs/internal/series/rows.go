package series

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// mostRows bounds the cost of a fit. What a long record says about rates
	// lies in its slow changes, which the means of 400 stretches keep.
	mostRows = 400
	// mostRowsWithLoads is larger, since a load's quick changes tell its effect from the seasons'.
	mostRowsWithLoads = 2000
)

// rows are the equations of a fit: one for each reading, or on a long record the means of neighbouring readings.
type rows struct {
	sample *sample
	// Row i holds the readings from first[i] up to first[i+1].
	first   []int
	seconds []float64
	// values and variances are indexed by direction, then by row.
	values, variances [][]float64
	// loadPriors are the variances of the loads' coefficients before any reading is seen, by direction,
	// in units of the variance of a row given those before it. They keep many similar terms from fitting the noise.
	loadPriors [3]float64

	// flickerDecay is how much of each flicker state is left from the row before.
	flickerDecay [][noiseStates]float64
	columns      map[term][]float64
}

func newRows(s *sample, most int) *rows {
	r := &rows{sample: s, first: cutRows(s.seconds, most), columns: map[term][]float64{}}
	r.seconds = r.means(s.seconds)
	for k := range s.directions {
		variances := r.means(s.variances[k])
		for i := range variances {
			variances[i] /= float64(r.first[i+1] - r.first[i])
		}
		r.values = append(r.values, r.means(s.values[k]))
		r.variances = append(r.variances, variances)
	}

	r.flickerDecay = flickerDecay(r.seconds)
	return r
}

// cutRows returns the first reading of each row, and after them the number of readings.
// No row reaches across a long gap, and the latest rows are short, so that fresh movement is not averaged away.
func cutRows(seconds []float64, most int) []int {
	n := len(seconds)
	size := (n + most - 1) / most
	longest := 2 * (seconds[n-1] - seconds[0]) / float64(most)

	first := []int{n}
	for end := n; end > 0; {
		start := max(end-min(size, max((n-end)/2, 1)), 0)
		for seconds[end-1]-seconds[start] > longest {
			start++
		}
		first = append(first, start)
		end = start
	}

	slices.Reverse(first)
	return first
}

func (r *rows) count() int { return len(r.seconds) }

// means returns the mean over each row of a value for each reading.
func (r *rows) means(values []float64) []float64 {
	means := make([]float64, len(r.first)-1)
	for i := range means {
		part := values[r.first[i]:r.first[i+1]]
		means[i] = floats.Sum(part) / float64(len(part))
	}
	return means
}

// column returns a term's value in each row. The caller must not change it.
func (r *rows) column(t term) []float64 {
	t.found = false
	column, ok := r.columns[t]
	if ok {
		return column
	}

	column = make([]float64, r.count())
	for i := range column {
		part := r.sample.seconds[r.first[i]:r.first[i+1]]
		smooth := t.kind != loadTerm && (t.at <= part[0] || t.at > part[len(part)-1])
		if smooth {
			column[i] = t.value(r.seconds[i])
			continue
		}

		for _, seconds := range part {
			column[i] += t.value(seconds) / float64(len(part))
		}
	}

	r.columns[t] = column
	return column
}

// decayOver returns exp(−Δt/memory) from each time to the next, and zero for the first.
func decayOver(seconds []float64, memory float64) []float64 {
	decay := make([]float64, len(seconds))
	last := math.NaN()
	for i := 1; i < len(seconds); i++ {
		interval := seconds[i] - seconds[i-1]
		if interval == last {
			decay[i] = decay[i-1]
			continue
		}
		decay[i] = math.Exp(-interval / memory)
		last = interval
	}
	return decay
}
