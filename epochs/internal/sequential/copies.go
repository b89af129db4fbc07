package sequential

import "deformation-monitor/epochs/internal/block"

// A logger that has frozen writes its last values again and again. Such copies are no measurements:
// they would teach a noise of nothing, and a mean of them would seem more precise than the one reading that it is.

const (
	// sameValue, in metres, is far below what any instrument resolves, and above the rounding of a fit at large coordinates.
	sameValue = 1e-7
	// leastRepeated is how many measured coordinates must repeat. Fewer often do so by the rounding of their last digit.
	leastRepeated = 3
)

// repeatsLast reports whether every point is exactly where its last reading, or else its zero, had it.
func (u *update) repeatsLast() bool {
	measured := 0
	for _, r := range u.readings {
		if block.Length(minus(r.shift.Value, r.Datum.HeldRaw)) > sameValue {
			return false
		}

		for axis := range 3 {
			if r.shift.Covariance[axis][axis] > 0 {
				measured++
			}
		}
	}

	return measured >= leastRepeated
}

// passOverCopy lets the time go on, and leaves the record as it is.
func (u *update) passOverCopy() {
	if u.Epochs == 0 {
		u.countEpoch()
	}
	u.Last = u.Time
	u.Copies++
	u.workOutNoise()

	// A point needs a latest reading to be judged. A copy of its zero stands in until the first comes.
	for _, r := range u.readings {
		for _, t := range []*track{&r.Datum, &r.Local} {
			if t.Held.Count == 0 {
				t.Held = single(r.day, [3]float64{}, 1)
				t.StandIn = true
			}
		}
	}
}
