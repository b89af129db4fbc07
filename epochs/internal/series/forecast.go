package series

import (
	"math"
	"time"
)

// Surge is creep that is speeding up at the end of a record.
type Surge struct {
	// Onset is when it began, and Readings counts those from then on.
	Onset    time.Time
	Readings int
	// Direction is the unit vector of the movement, indexed by axis.
	Direction [3]float64
	// Before is the speed until the onset, and Latest that at the last reading, in m/s.
	Before, Latest float64
	// Failure is nil unless the evidence is strong enough for a date.
	Failure *Failure
}

// Failure is when the inverse of the speed, falling in a straight line, would reach zero.
type Failure struct {
	// Earliest and Latest bound Time with at least 95 % confidence, the choice
	// of the creep law included. Latest is zero if the readings set no bound.
	Time, Earliest, Latest time.Time
}

// proof is what a movement has to show. Its margins are in deviance, −2·ln of
// the likelihood ratio, by which accelerating creep must beat each rival.
type proof struct {
	step, newRate, twoSteps float64
	// evenGain is the margin over a speed that grows evenly, and so never fails. Only a date needs it.
	evenGain float64
	// growth is how many times the speed must have grown for a date.
	growth float64
}

// steadyMargin rules out noise about a steady rate. It is five mean errors, since the question is put at every epoch.
const steadyMargin = 25

// A knock, the sun or a wet month explain small movements far more often than a
// failure does, so every rival must be ruled out, by three and a half mean errors.
// An even gain is so like the creep that this need only pay for its one more unknown (Akaike's 2).
var smallMovement = proof{step: 12, newRate: 12, twoSteps: 12, evenGain: 2, growth: 3}

// Ground that has just moved far and fast has few harmless explanations, and
// waiting for the same certainty would take the warning past the failure. So
// the creep need beat a new rate by one mean error only. Two steps, which can
// follow any noise, win only if they are 20 times as likely.
var largeMovement = proof{step: 6, newRate: 1, twoSteps: -6, evenGain: math.Inf(-1), growth: 2}

const (
	// A movement is large from this distance in metres, which seasons and knocks
	// hardly reach, and this speed in m/s, at which Cruden and Varnes's class "very slow" ends.
	largeDistance = 0.1
	largeSpeed    = 1.6 / yearLength

	// leastGrowth is how many times the speed must have grown to be called speeding up.
	leastGrowth = 1.5
	// farthestDate is how far ahead a date may lie, in lengths of the stretch that shows it.
	farthestDate = 2

	// longestAhead, in seconds, is within what a time.Duration holds.
	longestAhead = 250 * yearLength

	dayLength  = 24 * 3600.0
	yearLength = 365.25 * dayLength
)

// Forecast says whether a point is speeding up at the end of its readings, and
// returns nil if it is not. That usually takes one pass over the readings.
//
// The creep is a steady rate up to an onset, and s = c − A·ln(t_f − t) from then
// on. It is held against other explanations, each under the noise, the waves of
// day and year, and the response to the loads that suit it best.
func Forecast(readings []Reading, loads []Load) *Surge {
	direction, found := quickening(readings)
	if !found {
		return nil
	}

	path := newCourse(readings, direction, loads)
	c := holdContest(path)
	if c == nil {
		return nil
	}

	best := c.best()
	before := best.before(c.noise)
	needed := smallMovement
	if best.speed >= largeSpeed && best.speed*best.way(0) >= largeDistance {
		needed = largeMovement
	}

	// A speed that grows evenly is speeding up as much as one that runs away.
	if !c.beats(min(best.deviance, c.evenGain), needed) || best.speed < leastGrowth*before {
		return nil
	}

	last := readings[len(readings)-1].Time
	after := func(seconds float64) time.Time {
		return last.Add(time.Duration(seconds * float64(time.Second))).Round(time.Second)
	}

	surge := &Surge{Onset: after(best.onset), Direction: direction, Before: before, Latest: best.speed}
	for i := len(readings) - 1; i >= 0 && !readings[i].Time.Round(time.Second).Before(surge.Onset); i-- {
		surge.Readings++
	}

	runsAway := c.beats(best.deviance, needed) && c.evenGain-best.deviance >= needed.evenGain
	if !runsAway || best.speed < needed.growth*before {
		return surge
	}

	early, likely, late := c.timeLeft()
	if likely > min(-farthestDate*best.onset, longestAhead) {
		return surge
	}

	surge.Failure = &Failure{Time: after(likely), Earliest: after(early)}
	if late < longestAhead {
		surge.Failure.Latest = after(late)
	}

	return surge
}
