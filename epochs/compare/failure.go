package compare

import (
	"math"
	"time"

	"deformation-monitor/internal/stats"
)

// Failure is the inverse-velocity estimate of when an accelerating point gives
// way: the time at which 1/v, falling in a straight line, would reach zero.
//
// It holds only for creep that keeps accelerating in that way. A season, a
// change of load or a sudden brittle failure makes it meaningless, so it can
// raise concern but never shows that there is time left.
type Failure struct {
	// Time is the best estimate, and Earliest and Latest bound it with 95 %
	// confidence. Time and Latest are zero if the readings allow no failure at all.
	Time, Earliest, Latest time.Time
	// Since is the first of the Readings that were used.
	Since    time.Time
	Readings int
}

const (
	leastForFailure = 5
	// The failure is sought between these multiples of the record's length ahead.
	soonest, farthest = 1e-4, 20.0
	failureGrid       = 120
)

// forecast fits the positions, not differenced velocities, whose errors would
// be large and correlated: 1/v linear in t means s = c − A·ln(t_f − t). It
// drops the oldest readings until that fits, since acceleration has an onset.
func forecast(readings []Reading, direction [3]float64, apriori bool) *Failure {
	if len(readings) < leastForFailure {
		return nil
	}

	var chosen *profile
	first := 0
	for start := 0; len(readings)-start >= leastForFailure; start += max(1, (len(readings)-start)/4) {
		p := newProfile(newRecord(readings[start:], apriori).along(direction))
		if p != nil && (chosen == nil || p.best.fits()) {
			chosen, first = p, start
		}
		if chosen != nil && chosen.best.fits() {
			break
		}
	}

	if chosen == nil {
		return nil
	}

	last := readings[len(readings)-1].Time
	at := func(x float64) time.Time {
		ahead := math.Exp(x) * chosen.span()
		if x >= math.Log(farthest)-1e-6 || ahead > 200*year {
			return time.Time{}
		}
		return last.Add(time.Duration(ahead * float64(time.Second))).Round(time.Second)
	}

	early, late := chosen.interval()
	f := &Failure{Earliest: at(early), Latest: at(late), Since: readings[first].Time, Readings: len(readings) - first}
	if !f.Latest.IsZero() {
		f.Time = at(chosen.x)
	} else if f.Earliest.IsZero() || early <= math.Log(soonest)+1e-6 {
		return nil
	}

	return f
}

// along returns the record of the movement in one direction.
func (r *record) along(direction [3]float64) *record {
	var unit [3]float64
	for k, u := range r.basis.vectors[:r.basis.rank] {
		unit[k] = dot(u, direction) / length(direction)
	}

	r.basis.rank = 1
	for i := range r.values {
		weight := decompose(r.weights[i], 0, 0)
		r.values[i] = [3]float64{dot(unit, r.values[i])}
		r.weights[i] = [3][3]float64{{1 / weight.form(unit)}}
	}

	return r
}

// profile is the misfit as a function of x = ln(time to failure / span).
type profile struct {
	*record
	yearly bool
	x      float64
	best   *regression
}

func newProfile(r *record) *profile {
	p := &profile{record: r, yearly: r.coversSeasons()}
	low := math.Log(soonest)
	high := math.Log(farthest)
	for range 3 {
		step := (high - low) / (failureGrid / 3)
		for x := low; x < high+step/2; x += step {
			if g := p.at(x); g != nil && (p.best == nil || g.misfit < p.best.misfit) {
				p.x, p.best = x, g
			}
		}
		low = max(p.x-step, math.Log(soonest))
		high = min(p.x+step, math.Log(farthest))
	}

	if p.best == nil || p.best.coefficients[1] <= 0 || p.best.redundancy < 2 {
		return nil
	}

	p.best.redundancy--
	return p
}

func (p *profile) at(x float64) *regression {
	span := p.span()
	ahead := math.Exp(x)
	return p.fit(func(to []float64, t float64) []float64 {
		return appendSeason(append(to, 1, -math.Log1p((1-t/span)/ahead)), t, p.yearly)
	})
}

// interval returns where the misfit exceeds its least by F(0.95; 1, f).
func (p *profile) interval() (early, late float64) {
	factor, dof := p.best.variance()
	limit := p.best.misfit + factor*stats.Critical(0.05, 1, dof)
	edge := func(outside float64) float64 {
		inside := p.x
		for range 24 {
			if g := p.at((inside + outside) / 2); g != nil && g.misfit <= limit {
				inside = (inside + outside) / 2
			} else {
				outside = (inside + outside) / 2
			}
		}

		return outside
	}

	return edge(math.Log(soonest)), edge(math.Log(farthest))
}
