package sequential

import "slices"

// history is all of a point's readings, summed up in runs that are the longer the older they are.
// A mean or a straight line through any number of the latest runs is exactly that through their readings.
// The oldest run is the first.
type history []run

// run holds the weighted sums of some consecutive readings. Times are days from the point's zero.
type run struct {
	Count int
	Start float64
	// Weight is Σw, in which an ordinary reading counts 1. T and X are
	// the means, and TT and TX are Σw(t − T)² and Σw(t − T)(x − X).
	Weight, T, TT float64
	X, TX         [3]float64
}

func single(day float64, x [3]float64, weight float64) run {
	return run{Count: 1, Start: day, Weight: weight, T: day, X: x}
}

// join returns the sums of two runs together, of which r is the older.
func (r run) join(next run) run {
	if r.Count == 0 {
		return next
	}
	if next.Count == 0 {
		return r
	}

	weight := r.Weight + next.Weight
	share := next.Weight / weight
	dt := next.T - r.T

	joint := run{Count: r.Count + next.Count, Start: r.Start, Weight: weight, T: r.T + share*dt}
	joint.TT = r.TT + next.TT + r.Weight*share*dt*dt
	for axis := range 3 {
		dx := next.X[axis] - r.X[axis]
		joint.X[axis] = r.X[axis] + share*dx
		joint.TX[axis] = r.TX[axis] + next.TX[axis] + r.Weight*share*dt*dx
	}

	return joint
}

// runsOf returns how many runs of one size are kept. Three keep the ends of the windows near
// where they are wanted. The latest readings are kept one by one, since a forecast rests on them.
func runsOf(size int) int {
	return max(3, 12/size)
}

func (h history) add(r run) history {
	h = append(h, r)

	// Like a carry in counting: of too many runs of one size, the two oldest are joined.
	for last := len(h) - 1; ; {
		first := last - runsOf(h[last].Count)
		if first < 0 || h[first].Count != h[last].Count {
			return h
		}

		h = slices.Replace(h, first, first+2, h[first].join(h[first+1]))
		last = first
	}
}

// latest returns the sums of at least so many of the latest readings, or of all, and the history before them.
func (h history) latest(count int) (sum run, before history) {
	for len(h) > 0 && sum.Count < count {
		sum = h[len(h)-1].join(sum)
		h = h[:len(h)-1]
	}
	return sum, h
}

// recent returns the history without the runs that lie before so many of the latest readings.
func (h history) recent(count int) history {
	_, before := h.latest(count)
	return slices.Delete(h, 0, len(before))
}
