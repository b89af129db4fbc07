package sequential

import (
	"deformation-monitor/epochs/internal/block"
	"deformation-monitor/internal/stats"
	"deformation-monitor/stransform"
)

const (
	// zeroReadings is how many of its first readings can make a point's zero. More would gain little, and hide early creep.
	zeroReadings = 12
	// jumpForm is the square of how many errors a reading lies from its neighbours when it has jumped.
	// Normal noise does that once in a thousand readings, and wildForm once in 100,000.
	jumpForm, wildForm = 16, 26
	// lastingShare is how much of a movement each of the latest readings must show by itself.
	lastingShare = 0.6
	// mostAside is the square of the tangent of the angle by which it may point elsewhere. Two wild readings at right angles give 1.
	mostAside = 0.5
	// calm is the p-value above which nothing suggests a movement.
	calm = 0.05
)

// track follows one series of shifts: its noise, its zero, and the evidence that it has left that zero.
type track struct {
	// History has the readings that are known not to be wild, less the daily wave. Count is how many it has been given.
	History history
	Count   int
	// Held is the latest reading, which waits for the next to show whether it is wild.
	Held run
	// StandIn says that Held is only a copy of the zero, and is never settled.
	StandIn bool
	Zero    run

	Octaves [octaves]octave
	Wave    wave
	// Raw is the last reading in the history, with the wave still in it.
	Raw, HeldRaw [3]float64

	// Found is the mean of the readings that last showed a movement, less the zero. Its Count is zero while there is none.
	Found run
	// FoundAt is the Count at which that movement was first found.
	FoundAt int
	// Fickle says that a movement once came back at once, as when a prism is wet for two cycles.
	Fickle bool

	// stated and noise are worked out afresh for each epoch.
	stated stransform.Block
	noise  [octaves]stransform.Block
}

func newTrack(weight float64) track {
	zero := single(0, [3]float64{}, weight)
	return track{History: history{zero}, Count: 1, Zero: zero}
}

func (t *track) last() run { return t.History[len(t.History)-1] }

func (t *track) holdsReading() bool { return t.Held.Count > 0 && !t.StandIn }

// apart returns the square of how many errors two neighbouring readings lie from each other.
func (t *track) apart(a, b run) float64 {
	return metricOf(t.ofMean(1, 1)).form(minus(a.X, b.X)) / (1/a.Weight + 1/b.Weight)
}

// surprise is how unexpected a reading is: a form of some rank.
type surprise struct {
	form float64
	rank int
}

// surprise holds a reading against those before it.
// A steady movement of any speed is expected, and so is rest after a step.
func (t *track) surprise(day float64, raw [3]float64) surprise {
	next := single(day, minus(raw, t.Wave.at(day)), 1)
	previous := t.Held
	if previous.Count == 0 {
		previous = t.last()
	}

	// A few quiet epochs must not make the stated precision look rough.
	m := metricOf(atLeast(t.ofMean(1, 1), t.stated))
	form := m.form(minus(next.X, previous.X)) / 2
	if t.holdsReading() {
		form = min(form, 2*m.form(secondDifference(t.last(), previous, next)))
	}
	return surprise{form, m.rank}
}

// take holds a new reading, and settles the one before. If that was wild, it returns how far off it was.
func (t *track) take(day float64, raw [3]float64, weight float64) (wild float64) {
	next := single(day, minus(raw, t.Wave.at(day)), weight)
	if t.holdsReading() {
		wild = t.settle(next)
	}

	t.Held = next
	t.StandIn = false
	t.HeldRaw = raw
	return wild
}

func (t *track) settle(next run) (wild float64) {
	held, last := t.Held, t.last()
	off := min(t.apart(held, last), t.apart(held, next))
	if off > jumpForm && t.apart(last, next) < off/2 {
		if off > wildForm {
			return block.Length(minus(held.X, last.X))
		}
		return 0
	}

	if held.T-last.T < 1 && t.apart(held, last) <= jumpForm {
		t.Wave.learn(last, held, minus(t.HeldRaw, t.Raw))
	}
	if t.Count < zeroReadings && t.Found.Count == 0 && t.apart(held, t.Zero) <= jumpForm {
		t.Zero = t.Zero.join(held)
	}

	t.History = t.History.add(held)
	t.Raw = t.HeldRaw
	t.Count++

	// A step makes one epoch rough, so only two in a row show that the noise is more than was thought.
	t.learnNoise(1 / max(held.Weight, last.Weight))
	return 0
}

func (t *track) learnNoise(roughness float64) {
	for j := 0; j < octaves && t.Count >= 3<<j && t.Count%(1<<j) == 0; j++ {
		c, rest := t.History.latest(1 << j)
		b, rest := rest.latest(1 << j)
		a, _ := rest.latest(1 << j)
		if a.Count > 0 {
			t.Octaves[j].learn(secondDifference(a, b, c), block.Scaled(roughness, t.noise[j]), float64(max(noiseMemory>>j, leastMemory)))
		}
	}
}

// jumped reports whether the latest reading stands apart from the one before.
func (t *track) jumped() bool { return t.apart(t.Held, t.last()) > jumpForm }

// fromZero returns a run's shift from the zero, and the measure of its errors.
func (t *track) fromZero(r run) ([3]float64, metric) {
	return minus(r.X, t.Zero.X), metricOf(t.covarianceFromZero(r))
}

func (t *track) covarianceFromZero(r run) stransform.Block {
	return blend(1, t.ofRun(r), 1, t.ofRun(t.Zero))
}

func (t *track) pValue(r run) float64 {
	shift, m := t.fromZero(r)
	return m.pValue(shift, t.dof())
}

// windows returns the means in which a movement is sought, the shortest first. A large one shows in the
// first, and a small one when it has lasted. The long ones leave out the held reading, which may be wild.
func (t *track) windows(least int) (means []run) {
	for count := least; count <= 3 && count <= t.Count; count++ {
		earlier, _ := t.History.latest(count - 1)
		means = append(means, earlier.join(t.Held))
	}

	for count := 4; count <= 1<<octaves && count <= t.Count-t.Zero.Count; count *= 2 {
		mean, _ := t.History.latest(count)
		means = append(means, mean)
	}
	return means
}

// independentWindows is how many separate tests the windows of a point's two tracks are worth, since they overlap.
const independentWindows = 4

// standsOut reports whether a shift is significant, as a whole or in height alone: most movement is settlement.
func (t *track) standsOut(mean run, level float64) bool {
	shift := minus(mean.X, t.Zero.X)
	covariance := t.covarianceFromZero(mean)
	inHeight := covariance[2][2] > 0 && stats.PValue(shift[2]*shift[2]/covariance[2][2], 1, t.dof()) <= level/2
	return inHeight || metricOf(covariance).pValue(shift, t.dof()) <= level/2
}

// lasts reports whether each of so many of the latest readings shows a shift by itself.
func (t *track) lasts(shift [3]float64, m metric, count int) bool {
	readings := []run{t.Held}
	for back := 1; back < count && back <= len(t.History); back++ {
		readings = append(readings, t.History[len(t.History)-back])
	}

	for _, r := range readings {
		own := minus(r.X, t.Zero.X)
		share := m.share(own, shift)
		aside := m.form(block.AddScaled(own, -share, shift))
		if share < lastingShare || aside > mostAside*share*share*m.form(shift) {
			return false
		}
	}
	return true
}

// judge looks for a movement that so many readings in a row confirm, and follows one that was found until it is gone.
func (t *track) judge(level float64, confirm int) {
	if t.Fickle && confirm > 1 {
		confirm++
	}

	for _, mean := range t.windows(confirm) {
		shift, m := t.fromZero(mean)
		if t.standsOut(mean, level/independentWindows) && t.lasts(shift, m, confirm) {
			if t.Found.Count == 0 {
				t.FoundAt = t.Count
			}
			t.Found = run{Count: mean.Count, Weight: mean.Weight, X: shift}
			return
		}
	}

	if t.Found.Count > 0 && t.isBack() {
		t.Fickle = t.Fickle || t.Count-t.FoundAt <= 2
		t.Found = run{}
	}
}

// isBack reports whether a point that had moved is at its zero: in several readings, or in one that is far from where it was.
func (t *track) isBack() bool {
	shift, m := t.fromZero(t.Held)
	if m.form(shift) > float64(m.rank)*stats.Critical(calm, m.rank, t.dof()) {
		return false
	}

	several, _ := t.History.latest(max(t.Found.Count, crowd))
	return m.form(minus(shift, t.Found.X)) > jumpForm || t.pValue(several.join(t.Held)) > calm
}

// doubtsBaseline reports whether the second and the third reading agree, and the first stands apart as a wild one would.
func (t *track) doubtsBaseline() bool {
	second := t.last()
	return t.Count == 2 && t.Zero.Count == 1 && block.Length(second.X) <= wildReach && t.apart(t.Held, second) <= jumpForm
}

// forgetBaseline starts again from the latest reading that is settled.
func (t *track) forgetBaseline() {
	t.Zero = t.last()
	t.History[0].X = t.Zero.X
	t.Found = run{}
}
