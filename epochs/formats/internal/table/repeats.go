package table

import (
	"math"

	"deformation-monitor/epochs"
)

// Two results for a point within one cycle should agree. These limits are in metres.
const (
	// doubtfulRepeat is several times the error of a reading in one face.
	doubtfulRepeat = 0.01
	// farthestRepeat is beyond any error of measurement: another target was read under the name.
	farthestRepeat = 0.1
)

// meanWith takes another reading of a point into its coordinates. Only a log, whose rows have
// times, may read a point again. The standard deviations stay those of the first reading.
func (d *document) meanWith(b *block, p *point, again point) error {
	if !b.has(date, clock) || p.HasPlan != again.HasPlan || p.HasHeight != again.HasHeight {
		return again.row.errorf("point %s appears twice, first on %s; keep one epoch to a file", p.ID, p.row.place())
	}

	apart := math.Hypot(math.Hypot(again.X-p.X, again.Y-p.Y), again.Z-p.Z)
	switch {
	case apart > farthestRepeat:
		return again.row.errorf("point %s appears twice in one cycle, %.3f m from where it is on %s", p.ID, apart, p.row.place())
	case apart > doubtfulRepeat:
		d.note(epochs.Doubtf("repeats-disagree",
			"Point %s is read again %.0f mm from where it was (%s), and the mean is used.", p.ID, apart*1000, again.row.place()))
	default:
		d.note(epochs.Remarkf("repeats-averaged", "Where a point is read more than once, the mean is used."))
	}

	p.repeats++
	share := 1 / float64(p.repeats+1)
	p.X += share * (again.X - p.X)
	p.Y += share * (again.Y - p.Y)
	p.Z += share * (again.Z - p.Z)
	return nil
}
