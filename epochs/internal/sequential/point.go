package sequential

import (
	"slices"
	"time"

	"deformation-monitor/epochs/internal/block"
	"deformation-monitor/epochs/internal/series"
	"deformation-monitor/stransform"
)

const (
	// A direction that the datum holds has no stated error, but wavers a little. It is
	// given this share of the point's variance, and leastVariance in m², which is (1 µm)².
	heldShare     = 1e-3
	leastVariance = 1e-12
	// statedMemory is over how many epochs the usual stated precision is taken.
	statedMemory = 8
	// surgePatience is for how many readings a surge stands without being found again, since its evidence comes and goes.
	surgePatience = 8
)

// point is the record of one point.
type point struct {
	Zero time.Time
	Dim  stransform.Dim
	// Stated is the usual stated covariance of one reading.
	Stated stransform.Block
	// Datum follows its shift in the site's datum, and Local that shift less what all points share.
	Datum, Local track
	// Agreed says that the movement of Local has shown in Datum too.
	Agreed bool

	Course course

	Surge *series.Surge
	// SurgeAt is the count of readings at which the surge was last found.
	SurgeAt int
}

func newPoint(s *Shift) *point {
	p := &point{Zero: s.Zero, Dim: s.Point.Dim, Stated: s.Covariance}
	weight := min(1, (block.Trace(s.Covariance)+leastVariance)/(block.Trace(s.ZeroCovariance)+leastVariance))
	p.Datum = newTrack(weight)
	p.Local = newTrack(weight)
	return p
}

// onAxes returns the unit block of a point's coordinates.
func onAxes(dim stransform.Dim) (unit stransform.Block) {
	for k := range int(dim) {
		unit[dim.Axis(k)][dim.Axis(k)] = 1
	}
	return unit
}

func (p *point) stated() stransform.Block {
	return blend(1, p.Stated, heldShare*block.Trace(p.Stated)+leastVariance, onAxes(p.Dim))
}

// weightOf returns less than 1 for a reading whose stated errors are larger than usual.
func (p *point) weightOf(stated stransform.Block) float64 {
	beyond := excess(stated, p.stated(), 1)
	return 1 / (1 + metricOf(p.Datum.ofMean(1, 1)).ratio(beyond))
}

func (p *point) noteStated(stated stransform.Block) {
	share := 1 / float64(min(p.Datum.Count, statedMemory))
	p.Stated = blend(1-share, p.Stated, share, stated)
}

// followSurge asks whether a moving point is speeding up. A wild reading cannot make it so, since a step is among the rivals.
func (p *point) followSurge(moving bool) {
	t := &p.Datum
	if moving {
		noise := atLeast(t.noise[0], t.stated)
		readings := make([]series.Reading, 0, len(t.History)+1)
		for _, r := range append(slices.Clip(t.History), t.Held) {
			readings = append(readings, series.Reading{Time: p.timeOf(r.T), Value: r.X, Covariance: block.Scaled(1/r.Weight, noise)})
		}

		if surge := series.Forecast(readings, nil); surge != nil {
			p.Surge = surge
			p.SurgeAt = t.Count
		}
	}

	if t.Count-p.SurgeAt > surgePatience {
		p.Surge = nil
	}
}

func (p *point) timeOf(day float64) time.Time {
	return p.Zero.Add(time.Duration(day * 24 * float64(time.Hour))).Round(time.Second)
}
