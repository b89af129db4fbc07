package alerts

import (
	"maps"
	"math/bits"
	"slices"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
)

const (
	// frequentEpochs is the longest interval at which a site counts as measured by an automatic station.
	// Such a station often misses a prism, behind a lorry or in rain, and finds it again soon.
	frequentEpochs = 12 * time.Hour
	// A frequent site that has never missed a point may miss one for cleanPatience cycles.
	// One that has may do so for untidyPatience cycles, or for twice its longest gap.
	cleanPatience  = 2
	untidyPatience = 7
	// longestPatience bounds that in time: a night of fog and the day after it, twice.
	longestPatience = 48 * time.Hour
	// turnPatience is how many epochs a group of points may wait while other groups have their turns.
	turnPatience = 3
	// settledEpochs is in how many epochs a new point must be, to be more than a temporary one.
	settledEpochs = 3
	// remembered is how many epochs of a point's presence are kept.
	remembered = 64
)

// presence is in which of the last epochs a point was measured.
type presence struct {
	// Seen has a bit for each epoch, the lowest for the latest.
	Seen uint64
	// Last is when it was last measured.
	Last time.Time
	// Late says that the baseline lacks it, and Settled that it has been measured often enough to be missed.
	Late, Settled bool
	// InTurn says that its present gap began when other points came.
	InTurn bool
}

// absence returns for how many epochs it has been missing now.
func (p presence) absence() int { return bits.TrailingZeros64(p.Seen) }

// gaps returns the number of the gaps from which it came back, and the longest.
func (p presence) gaps() (count, longest int) {
	for rest := p.Seen >> p.absence(); ; {
		rest >>= bits.TrailingZeros64(^rest)
		if rest == 0 {
			return count, longest
		}

		gap := bits.TrailingZeros64(rest)
		rest >>= gap
		count++
		longest = max(longest, gap)
	}
}

// patience returns for how many epochs it may be missing by its own habit.
func (p presence) patience() int {
	if count, longest := p.gaps(); count > 1 {
		return longest + 1
	}
	if p.InTurn {
		return turnPatience
	}
	return 0
}

// attendance is which points an epoch has, against those that the site has had.
type attendance struct {
	// absent are the points that were measured before, and not now.
	absent []absentee
	// uncompared are measured, but have no displacement.
	uncompared []string
}

type absentee struct {
	id string
	// epochs is for how many it has been missing.
	epochs int
	// usual says that such a gap is normal for the site or for the point, and habit that it is so for the point.
	usual, habit bool
	// temporary says that it came after the baseline, and has seldom been measured.
	temporary bool
}

// takeAttendance records which points the epoch has.
func (w *Watch) takeAttendance(in Epochs, result *compare.Result, uncompared []string) *attendance {
	if w.Presences == nil {
		w.Presences = map[string]presence{}
		w.Last = in.Baseline.Time
		for _, point := range in.Baseline.Points {
			w.Presences[point.ID] = presence{Seen: 1, Last: in.Baseline.Time}
		}
	}

	present := setOf(result.OnlyNew)
	for i := range result.Points {
		present[result.Points[i].Point.ID] = true
	}
	for _, id := range result.Ignored {
		delete(w.Presences, id)
	}

	w.shiftPresences(present, in.Epoch.Time)

	return &attendance{uncompared: uncompared, absent: w.absentees(in.Epoch)}
}

func (w *Watch) shiftPresences(present map[string]bool, now time.Time) {
	came, went := 0, 0
	for id := range present {
		if _, known := w.Presences[id]; !known {
			w.Presences[id] = presence{Late: true}
		}
		if w.Presences[id].absence() > 0 {
			came++
		}
	}
	for id, p := range w.Presences {
		if !present[id] && p.absence() == 0 {
			went++
		}
	}

	// One point for another is a new name, not a turn.
	changeOfTurn := came > 1 && went > 1

	for id, p := range w.Presences {
		p.Seen <<= 1
		if present[id] {
			p.Seen |= 1
			p.Last = now
			p.Settled = p.Settled || bits.OnesCount64(p.Seen) >= settledEpochs
		}
		if p.absence() == 1 {
			p.InTurn = changeOfTurn
		}

		w.Presences[id] = p
	}
}

func (w *Watch) absentees(epoch *epochs.Epoch) (absent []absentee) {
	sitePatience := w.sitePatience(epoch.Time)

	for _, id := range slices.Sorted(maps.Keys(w.Presences)) {
		p := w.Presences[id]
		if p.absence() == 0 {
			continue
		}

		a := absentee{id: id, epochs: p.absence(), temporary: p.Late && !p.Settled}

		// A point that was observed and then left out is not hidden: something is wrong with its readings.
		if !wasLeftOut(epoch, id) {
			a.habit = p.absence() <= p.patience()
			a.usual = a.habit || (p.absence() <= sitePatience && epoch.Time.Sub(p.Last) <= longestPatience)
		}

		absent = append(absent, a)
	}

	return absent
}

// sitePatience returns for how many epochs any point may be missing.
func (w *Watch) sitePatience(now time.Time) int {
	if now.Sub(w.Last) > frequentEpochs {
		return 0
	}

	patience := cleanPatience
	if w.Monitor.Untidy() {
		patience = untidyPatience
	}

	for _, p := range w.Presences {
		if count, longest := p.gaps(); count > 0 {
			patience = max(patience, untidyPatience, 2*longest)
		}
	}

	return min(patience, remembered-1)
}

func wasLeftOut(epoch *epochs.Epoch, id string) bool {
	return epoch.Quality != nil && slices.ContainsFunc(epoch.Quality.LeftOut, func(o epochs.Omission) bool { return o.Point == id })
}
