package series

import (
	"cmp"
	"math"
	"slices"
)

// searchSteps of the golden section, or of halving, narrow a range to a thousandth or less.
const searchSteps = 15

// contest holds the least deviance that each explanation of a course reaches.
type contest struct {
	course                                    *course
	steady, step, newRate, twoSteps, evenGain float64
	// noise is the kind that suits the creep, and creeps has its best fit for each onset.
	noise  trial
	creeps []creep
}

// holdContest returns nil if the course is steady, or no creep forwards fits it.
func holdContest(path *course) *contest {
	if len(path.times) < leastSurge || path.interval <= 0 {
		return nil
	}

	worst := math.Inf(1)
	c := &contest{course: path, steady: worst, step: worst, newRate: worst, twoSteps: worst, evenGain: worst}
	trials := newTrials(path)
	for _, t := range trials {
		c.tryRivals(t)
	}

	// One of the rivals always follows a creep well enough to gain half of what the creep would.
	if c.steady-min(c.twoSteps, c.newRate, c.evenGain) < steadyMargin/2 {
		return nil
	}

	// The noise that suited an even gain gives a first creep, which then chooses its own.
	c.creeps = path.fitCreeps(c.noise, 1)
	if len(c.creeps) == 0 {
		return nil
	}

	first := c.best()
	c.noise = slices.MinFunc(trials, func(a, b trial) int { return cmp.Compare(first.under(a), first.under(b)) })
	c.creeps = path.fitCreeps(c.noise, 1)
	if len(c.creeps) == 0 {
		return nil
	}

	return c
}

func (c *contest) tryRivals(noise trial) {
	line := noise.with(c.course.times)
	c.steady = min(c.steady, line.deviance())

	stepped, _ := c.bestStation(line, 0)
	c.step = min(c.step, stepped.deviance())

	twice, _ := c.bestStation(stepped, 0)
	c.twoSteps = min(c.twoSteps, twice.deviance())

	c.newRate = min(c.newRate, c.bestStart(line, 1))
	if deviance := c.bestStart(line, 2); deviance < c.evenGain {
		c.evenGain = deviance
		c.noise = noise
	}
}

// onwards returns the term that is zero up to a start, and a power of the time since from then on.
func (c *course) onwards(start float64, power int) []float64 {
	return c.column(func(t float64) float64 {
		if t <= start {
			return 0
		}
		return [...]float64{1, t - start, (t - start) * (t - start)}[power]
	})
}

// bestStation adds such a term from the station at which it fits best.
func (c *contest) bestStation(base trial, power int) (best trial, station int) {
	best = base
	for i, start := range c.course.times {
		if t := base.with(c.course.onwards(start, power)); t.misfit() < best.misfit() {
			best = t
			station = i
		}
	}
	return best, station
}

// bestStart returns the least deviance of such a term when it may start between two stations.
func (c *contest) bestStart(base trial, power int) float64 {
	best, station := c.bestStation(base, power)
	times := c.course.times
	deviance := func(start float64) float64 { return base.with(c.course.onwards(start, power)).deviance() }

	start := goldenSection(deviance, times[max(station-1, 0)], times[min(station+1, len(times)-1)])
	return min(best.deviance(), deviance(start))
}

// goldenSection returns where a function with one minimum between low and high has it.
func goldenSection(f func(x float64) float64, low, high float64) float64 {
	best := low + (high-low)/math.Phi
	least := f(best)

	for range searchSteps {
		other := low + high - best
		if value := f(other); value < least {
			best, other = other, best
			least = value
		}

		if other < best {
			low = other
		} else {
			high = other
		}
	}

	return best
}

func (c *contest) best() creep { return likeliest(c.creeps) }

// beats reports whether a fit of that deviance rules out the explanations in which the point does not speed up.
func (c *contest) beats(deviance float64, needed proof) bool {
	return c.steady-deviance >= steadyMargin && c.step-deviance >= needed.step &&
		c.newRate-deviance >= needed.newRate && c.twoSteps-deviance >= needed.twoSteps
}
