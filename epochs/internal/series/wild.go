package series

import (
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/block"
	"deformation-monitor/internal/prose"
)

const (
	// wildSigmas is passed by one normal reading in 150,000.
	wildSigmas = 4.5
	// longestWild is the most readings in a row that can be wild.
	longestWild = 2
	// leastForWild is the number of readings that show what is usual for a point.
	leastForWild = 8
	// sigmaPerMedianStep turns the median difference of two normal readings into the standard deviation of one.
	sigmaPerMedianStep = 1 / (0.6745 * math.Sqrt2)
)

// wildReadings returns the places of the readings that leave their neighbours and come back
// within two readings. A running median follows every step and every one-way movement,
// so neither is ever taken for wild. Nor are the first and the last reading.
func (f *fitting) wildReadings() (places []int) {
	s := f.rows.sample
	n := len(s.seconds)
	if n < leastForWild {
		return nil
	}

	for k, residuals := range f.residuals(0, n) {
		usual := sigmaPerMedianStep * medianStep(residuals)
		for i := 1; i < n-1; i++ {
			limit := wildSigmas * max(usual, math.Sqrt(s.variances[k][i]))
			if departs(residuals, i, limit) {
				places = append(places, i)
			}
		}
	}

	slices.Sort(places)
	return slices.Compact(places)
}

// departs reports whether a value is further than limit from the median of the five around it, or of three near an end.
func departs(values []float64, i int, limit float64) bool {
	reach := min(longestWild, i, len(values)-1-i)
	var above, below int
	for _, v := range values[i-reach : i+reach+1] {
		switch {
		case v > values[i]+limit:
			above++
		case v < values[i]-limit:
			below++
		}
	}
	return max(above, below) > reach
}

// outAndBack returns the places of the readings between two steps that undo each other within two
// readings. They are wild too: all coordinates together show what the running median of each did not.
func (f *fitting) outAndBack() (places []int) {
	seconds := f.rows.sample.seconds
	if len(seconds) < leastForWild {
		return nil
	}

	isFound := func(t term) bool { return t.kind == stepTerm && t.found }
	for j, out := range f.terms {
		for l, back := range f.terms {
			if !isFound(out) || !isFound(back) {
				continue
			}

			from, _ := slices.BinarySearch(seconds, out.at)
			to, _ := slices.BinarySearch(seconds, back.at)
			if to <= from || to > from+longestWild {
				continue
			}

			both := f.only(j, 1)
			both[l] = 1
			if block.Length(f.combine(both)) < block.Length(f.combine(f.only(j, 1)))/2 {
				places = append(places, from, to-1)
			}
		}
	}

	return places
}

// wildEnds returns the places of the first and the last reading, if they stand apart by a step that is no
// more than twice the point's wildest reading. Nothing follows to tell which it is, so the point's habits decide.
func (b *builder) wildEnds() (places []int) {
	seconds := b.sample.seconds
	last := len(seconds) - 1
	apart := func(place int) bool {
		step := term{kind: stepTerm, at: seconds[place], found: true}
		j := slices.Index(b.fit.terms, step)
		return j >= 0 && block.Length(b.fit.combine(b.fit.only(j, 1))) <= 2*b.wildest
	}

	if apart(1) {
		places = append(places, 0)
	}
	if apart(last) {
		places = append(places, last)
		b.model.Findings.Add(epochs.Doubtf("latest-reading-departs",
			"The reading of %s departs from the trend, as single wild readings of this point did before. The next will show whether it is a step.",
			prose.When(b.sample.timeAt(seconds[last]))))
	}

	return places
}

// jumpAt returns how far the residual at a place lies from the further of its neighbours'.
func (f *fitting) jumpAt(place int) (largest float64) {
	from := max(place-1, 0)
	residuals := f.residuals(from, min(place+2, len(f.rows.sample.seconds)))
	for i := range residuals[0] {
		var jump [3]float64
		for k := range residuals {
			jump[k] = residuals[k][i] - residuals[k][place-from]
		}
		largest = max(largest, block.Length(jump))
	}
	return largest
}
