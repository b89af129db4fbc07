package cycles

import (
	"cmp"
	"iter"
	"slices"
	"time"
)

// A series is the dated readings of a log, in the order of time.
type series struct {
	readings []dated
	// stamps has an item for each target. One that equals *pass marks a target that the present count has met.
	stamps []int
	pass   *int
}

type dated struct {
	time int64
	// index is its place among the log's readings.
	index, target, set int32
}

// A part is the readings of a series from one index up to another.
type part struct{ from, to int }

func (p part) size() int { return p.to - p.from }

func newSeries(l *log) series {
	s := series{readings: make([]dated, 0, len(l.readings)), stamps: make([]int, len(l.targets)), pass: new(int)}
	for i, r := range l.readings {
		if !r.undated {
			s.readings = append(s.readings, dated{r.time, int32(i), r.target, r.set})
		}
	}

	slices.SortFunc(s.readings, func(a, b dated) int { return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.index, b.index)) })
	return s
}

func (s series) all() part { return part{0, len(s.readings)} }

// between is the time from one reading to a later one. A Duration ends at 292 years, and Sub stops there.
func (s series) between(i, j int) time.Duration {
	return time.UnixMicro(s.readings[j].time).Sub(time.UnixMicro(s.readings[i].time))
}

// pause is the time before reading i.
func (s series) pause(i int) time.Duration { return s.between(i-1, i) }

func (s series) length(p part) time.Duration { return s.between(p.from, p.to-1) }

func (s series) longestPause(p part) (longest time.Duration) {
	for i := p.from + 1; i < p.to; i++ {
		longest = max(longest, s.pause(i))
	}
	return longest
}

// usualStep is the median time from one reading to the next.
func (s series) usualStep() time.Duration {
	steps := []time.Duration{0}
	for i := 1; i < len(s.readings); i++ {
		steps = append(steps, s.pause(i))
	}
	return median(steps)
}

// targets yields each target of a part once. Two such loops must not run at the same time.
func (s series) targets(p part) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		*s.pass++
		for _, r := range s.readings[p.from:p.to] {
			if s.stamps[r.target] == *s.pass {
				continue
			}

			s.stamps[r.target] = *s.pass
			if !yield(r.target) {
				return
			}
		}
	}
}

func (s series) countTargets(p part) (count int) {
	for range s.targets(p) {
		count++
	}
	return count
}

// exceeds reports whether a part holds more than so many rounds, allowing half a round for targets that are read again.
func (s series) exceeds(p part, rounds int) bool {
	return 2*p.size() > (2*rounds+1)*s.countTargets(p)
}

// runs cuts a part at every pause of that length or more. Readings of the same moment always stay together.
func (s series) runs(p part, pause time.Duration) (runs []part) {
	from := p.from
	for i := p.from + 1; i < p.to; i++ {
		if s.pause(i) >= max(pause, 1) {
			runs = append(runs, part{from, i})
			from = i
		}
	}

	return append(runs, part{from, p.to})
}
