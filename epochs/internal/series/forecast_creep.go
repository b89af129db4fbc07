package series

import (
	"cmp"
	"math"
	"slices"
)

const (
	// The time left is sought between these multiples of the stretch since the
	// onset. At the far end the creep is a steady rate in all but name.
	soonestShare, farthestShare = 1e-3, 30.0
	// plausible is the deviance above the least within which a fit is not rejected
	// at 5 %: χ² with two degrees of freedom, for the time left and the law.
	plausible = 5.99
	// leastBefore is the fewest stations from which a speed before the onset is taken.
	leastBefore = 3
	// No fit shows how the law will change in the time that is left, as with the
	// rain of the coming days. So the bounds reach at least from half the time
	// left, which Voight's α = 3 would give, to half as much again.
	earlyShare, lateShare = 0.5, 1.5
	// lean shortens the time left by a tenth: a fifth of that allowance, since a late date is the unsafe one.
	lean = 0.9
)

// otherLaws are the powers, beside 1, that the interval allows for. They are
// Voight's α = 3 and 1.5, which span what has been reported of real slopes.
var otherLaws = []float64{0.5, 2}

// creep is a steady rate up to an onset, and v ∝ (t_f − t)^−law from then on.
// With law 1 the inverse speed falls in a straight line, and s = c − A·ln(t_f − t).
// Its times are in seconds from the last reading.
type creep struct {
	course           *course
	law, onset, left float64
	// speed is that at the last reading.
	speed    float64
	deviance float64
}

// fitCreeps returns the best creep forwards for each onset. It tries them from the latest backwards, ever more thinly.
func (c *course) fitCreeps(noise trial, law float64) (creeps []creep) {
	n := len(c.times)
	for count := leastSurge; count <= n+n/12; count += 1 + count/12 {
		fitted := creep{course: c, law: law, onset: c.times[max(0, n-count)]}
		if fitted.onset == 0 {
			continue
		}

		steady := noise.with(fitted.steadyTerm())
		deviance := func(x float64) float64 { return fitted.refit(steady, x).deviance }
		fitted = fitted.refit(steady, goldenSection(deviance, math.Log(soonestShare), math.Log(farthestShare)))
		if fitted.speed > 0 {
			creeps = append(creeps, fitted)
		}
	}
	return creeps
}

func likeliest(creeps []creep) creep {
	return slices.MinFunc(creeps, func(a, b creep) int { return cmp.Compare(a.deviance, b.deviance) })
}

// way returns how far the point has come since the onset, for a speed of 1 at the last reading.
func (c creep) way(t float64) float64 {
	if t <= c.onset {
		return 0
	}

	from, to := 1-c.onset/c.left, 1-t/c.left
	if c.law == 1 {
		return c.left * math.Log(from/to)
	}
	return c.left * (math.Pow(from, 1-c.law) - math.Pow(to, 1-c.law)) / (1 - c.law)
}

func (c creep) steadyTerm() []float64 {
	return c.course.column(func(t float64) float64 { return min(0, t-c.onset) })
}

// refit returns the creep whose time left is e^x times the stretch since its onset.
func (c creep) refit(steady trial, x float64) creep {
	c.left = -c.onset * math.Exp(x)
	t := steady.with(c.course.column(c.way))
	c.speed = t.last
	c.deviance = t.deviance()
	return c
}

// under returns the creep's deviance under another noise.
func (c creep) under(noise trial) float64 {
	return noise.with(c.steadyTerm()).with(c.course.column(c.way)).deviance()
}

// before returns the speed until the onset, or at it if the record begins about there.
func (c creep) before(noise trial) float64 {
	if c.onset < c.course.times[leastBefore-1] {
		return c.speed * math.Pow(1-c.onset/c.left, -c.law)
	}
	return math.Abs(noise.with(c.course.column(c.way)).with(c.steadyTerm()).last)
}

// bound returns the time left at which the deviance passes a limit, on the way to a share of the stretch.
func (c creep) bound(noise trial, share, limit float64) float64 {
	steady := noise.with(c.steadyTerm())
	inside, outside := math.Log(-c.left/c.onset), math.Log(share)
	if share == farthestShare && c.refit(steady, outside).deviance <= limit {
		return math.Inf(1)
	}

	for range searchSteps {
		middle := (inside + outside) / 2
		if c.refit(steady, middle).deviance <= limit {
			inside = middle
		} else {
			outside = middle
		}
	}

	return -c.onset * math.Exp(outside)
}

// timeLeft returns the seconds to failure, and the bounds that any plausible
// onset and law allow. The late one is infinite if a steady rate is plausible.
func (c *contest) timeLeft() (early, likely, late float64) {
	// The estimate is the geometric mean over the onsets, each weighted by its likelihood.
	least := c.best().deviance
	logSum, total := 0.0, 0.0
	for _, fitted := range c.creeps {
		weight := math.Exp((least - fitted.deviance) / 2)
		logSum += weight * math.Log(fitted.left)
		total += weight
	}
	likely = math.Exp(logSum / total)

	all := slices.Clone(c.creeps)
	for _, law := range otherLaws {
		all = append(all, c.course.fitCreeps(c.noise, law)...)
	}

	early, late = earlyShare*likely, lateShare*likely
	limit := likeliest(all).deviance + plausible
	for _, fitted := range all {
		if fitted.deviance <= limit {
			early = min(early, fitted.bound(c.noise, soonestShare, limit))
			late = max(late, fitted.bound(c.noise, farthestShare, limit))
		}
	}

	return early, lean * likely, late
}
