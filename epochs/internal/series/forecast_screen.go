package series

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// leastSurge is the fewest readings from an onset on: one more than the creep has unknowns.
	leastSurge = 5
	// The screen must let through all that the contest would accept, so it asks
	// less: a lead of four stated errors, and a fifth more speed.
	screenErrors = 4
	screenGrowth = 1.2
	// The lead must also be this many times the size that four in five earlier
	// leads kept within. For normal noise that is over three errors, and a
	// wave or a cycle of loads that the record has seen before never reaches it.
	screenNovelty  = 2.5
	screenQuantile = 0.8
	// The earlier leads are a sample of between these sizes.
	fewestLeads, mostLeads = 8, 40
)

// runningSums holds, for each i, the sums of time and position over the readings before i.
type runningSums [][4]float64

func newRunningSums(readings []Reading) runningSums {
	last := readings[len(readings)-1]
	sums := make(runningSums, len(readings)+1)
	for i, r := range readings {
		for axis := range 3 {
			sums[i+1][axis] = sums[i][axis] + r.Value[axis] - last.Value[axis]
		}
		sums[i+1][3] = sums[i][3] + r.Time.Sub(last.Time).Seconds()
	}
	return sums
}

func (s runningSums) mean(from, to int) (mean [4]float64) {
	for k := range mean {
		mean[k] = (s[to][k] - s[from][k]) / float64(to-from)
	}
	return mean
}

// lead compares the latest of three groups of readings with the line through the other two.
type lead struct {
	// moved is the way from the middle group to the latest, and ahead is what the line does not explain of it.
	moved, ahead [3]float64
	// variance is that of ahead, in variances of one reading.
	variance float64
	// span is the time from the first group to the latest.
	span float64
}

// lead takes the latest group as the size readings before end. The two earlier
// groups are up to twice and four times as large, so that they add little noise.
func (s runningSums) lead(end, size int) (l lead) {
	late := end - size
	middle := late - min(2*size, late/2)
	first := max(0, middle-4*size)
	a, b, c := s.mean(first, middle), s.mean(middle, late), s.mean(late, end)
	if b[3] <= a[3] {
		return l
	}

	reach := (c[3] - b[3]) / (b[3] - a[3])
	for axis := range 3 {
		l.moved[axis] = c[axis] - b[axis]
		l.ahead[axis] = l.moved[axis] - reach*(b[axis]-a[axis])
	}

	l.span = c[3] - a[3]
	l.variance = 1/float64(size) + (1+reach)*(1+reach)/float64(late-middle) + reach*reach/float64(middle-first)
	return l
}

// usualLead returns the size along a direction that most earlier leads kept within, or zero if there are too few.
func (s runningSums) usualLead(size int, direction [3]float64) float64 {
	// A long group leaves too few before it, so the longest that leaves enough stands in.
	size = max(1, min(size, len(s)/(8+fewestLeads/2)))
	latest := len(s) - 1 - 3*size
	earliest := 5 * size
	stride := max(1, size/2, (latest-earliest)/mostLeads)

	// Where readings were sparser, a curve gave a lead that was larger by the square of the span.
	span := s.lead(len(s)-1, size).span
	var sizes []float64
	for end := latest; end >= earliest; end -= stride {
		l := s.lead(end, size)
		shrink := span / max(l.span, span, math.SmallestNonzeroFloat64)
		sizes = append(sizes, shrink*shrink*math.Abs(floats.Dot(l.ahead[:], direction[:])))
	}
	if len(sizes) < fewestLeads {
		return 0
	}

	slices.Sort(sizes)
	return sizes[int(screenQuantile*float64(len(sizes)))]
}

// hasStopped reports whether the latest group, having come a distance, is at rest, as after a step. At a
// steady speed its halves would lie a third of that distance apart; they must clearly lie under a fifth.
func (s runningSums) hasStopped(size int, direction [3]float64, distance, variance float64) bool {
	if size < 2 {
		return false
	}

	end := len(s) - 1
	first, second := s.mean(end-size, end-size/2), s.mean(end-size/2, end)
	apart := floats.Dot(second[:3], direction[:]) - floats.Dot(first[:3], direction[:])
	return apart+2*math.Sqrt(4*variance/float64(size)) < distance/5
}

// quickening rules out most records cheaply. It looks from the latest reading
// backwards, over ever longer stretches, for one that has run ahead of the rate
// before it, and returns the direction of the clearest.
func quickening(readings []Reading) (direction [3]float64, found bool) {
	n := len(readings)
	if n < leastSurge {
		return direction, false
	}

	sums := newRunningSums(readings)
	clearest := float64(screenErrors)
	for size := 1; size <= n/3; size += max(1, size/2) {
		l := sums.lead(n, size)
		distance := floats.Norm(l.moved[:], 2)
		if distance == 0 || l.variance == 0 {
			continue
		}

		var unit [3]float64
		floats.ScaleTo(unit[:], 1/distance, l.moved[:])
		ahead := floats.Dot(l.ahead[:], unit[:])
		variance := varianceAlong(readings[n-1-size/2], unit)
		if variance <= 0 || distance < screenGrowth*(distance-ahead) || sums.hasStopped(size, unit, distance, variance) {
			continue
		}

		errors := ahead / math.Sqrt(l.variance*variance)
		if errors > clearest && ahead > screenNovelty*sums.usualLead(size, unit) {
			clearest = errors
			direction = unit
			found = true
		}
	}

	return direction, found
}

// varianceAlong returns uᵀCu.
func varianceAlong(r Reading, u [3]float64) (variance float64) {
	for axis, row := range r.Covariance {
		variance += u[axis] * floats.Dot(row[:], u[:])
	}
	return variance
}
