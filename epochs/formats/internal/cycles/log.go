package cycles

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"deformation-monitor/internal/prose"
)

// A sortedLog is a log with its readings sorted into cycles.
type sortedLog struct {
	*log
	rhythm rhythm
	// members lists the readings of each cycle, in the order of the file.
	members [][]int32
	// usual is what the latest cycles have read.
	usual habit
	// inOrder says that each cycle's lines follow those of the one before.
	inOrder bool
}

// split sorts the readings into cycles. earlier is what is known from the lines before, if the log is resumed.
func (l *log) split(gap time.Duration, earlier *state) (*Record, error) {
	s := newSeries(l)
	r, parts, err := l.findCycles(s, gap, earlier)
	if err != nil {
		return nil, err
	}
	if len(parts) > maxCycles {
		return nil, errTooLong
	}

	sl := &sortedLog{log: l, rhythm: r, members: l.gather(s, parts)}
	sl.usual = l.habitOf(s, parts, earlier)
	sl.joinBadEnd()
	empty := sl.passOverEmpty()
	sl.inOrder = sl.followOneAnother()

	record := &Record{Count: len(sl.members), Cycle: sl.cycle, Gap: cmp.Or(r.Given, r.Gap), Whole: earlier == nil && len(parts) <= 1}
	if len(parts) > 0 {
		record.Summary = sl.summary(s, parts)
	}
	if empty > 0 {
		record.Summary += fmt.Sprintf(" In %d of them no target was measured.", empty)
	}
	if record.Whole && len(parts) == 1 {
		record.Count = 1
		record.Cycle = func(int) Cycle { return sl.whole(s) }
	}

	return record, nil
}

func (l *log) findCycles(s series, gap time.Duration, earlier *state) (rhythm, []part, error) {
	r := rhythm{Given: gap}
	if gap == 0 && earlier != nil {
		r = earlier.Rhythm
	}

	switch {
	case len(s.readings) == 0:
		return r, nil, nil
	case gap > 0 || earlier != nil:
		return r, s.cut(r), nil
	}

	r, err := findRhythm(l, s)
	if err != nil {
		return r, nil, err
	}

	parts := s.cut(r)
	if s.isCampaign(r, parts) {
		return rhythm{}, []part{s.all()}, nil
	}

	return r, parts, nil
}

// gather lists each cycle's readings. Undated ones spoil the cycle that they stand within.
// Where they stand between two cycles they make a bad one of their own, so that both of those are kept.
func (l *log) gather(s series, parts []part) [][]int32 {
	cycleOf := make([]int32, len(l.readings))
	for k, p := range parts {
		for _, r := range s.readings[p.from:p.to] {
			cycleOf[r.index] = int32(k)
		}
	}

	members := make([][]int32, len(parts))
	strays := map[int32][][]int32{} // by the cycle that they precede
	for i := 0; i < len(l.readings); {
		if !l.readings[i].undated {
			members[cycleOf[i]] = append(members[cycleOf[i]], int32(i))
			i++
			continue
		}

		first := i
		var undated []int32
		for ; i < len(l.readings) && l.readings[i].undated; i++ {
			undated = append(undated, int32(i))
		}

		next := int32(len(parts))
		if i < len(l.readings) {
			next = cycleOf[i]
		}

		if first > 0 && cycleOf[first-1] == next {
			members[next] = append(members[next], undated...)
		} else {
			strays[next] = append(strays[next], undated)
		}
	}

	var all [][]int32
	for k, cycle := range members {
		all = append(append(all, strays[int32(k)]...), cycle)
	}

	return append(all, strays[int32(len(parts))]...)
}

// joinBadEnd gives undated readings at the end of a log to the cycle before them, if that still lacks some.
func (sl *sortedLog) joinBadEnd() {
	last := len(sl.members) - 1
	if last > 0 && sl.readings[sl.members[last][0]].undated && !sl.looksFinished(sl.members[last-1]) {
		sl.members[last-1] = append(sl.members[last-1], sl.members[last]...)
		sl.members = sl.members[:last]
	}
}

// passOverEmpty gives the rows of a cycle in which every target was missed to the next cycle, and counts such cycles.
func (sl *sortedLog) passOverEmpty() (empty int) {
	var kept [][]int32
	var waiting []int32
	for _, cycle := range sl.members {
		waiting = append(waiting, cycle...)
		if sl.isEmpty(cycle) {
			empty++
			continue
		}

		kept = append(kept, waiting)
		waiting = nil
	}

	if len(kept) == 0 {
		return 0 // Its reader says so.
	}

	sl.members = kept
	return empty
}

func (sl *sortedLog) isEmpty(cycle []int32) bool {
	return !slices.ContainsFunc(cycle, func(i int32) bool { return !sl.readings[i].missed || sl.readings[i].undated })
}

func (sl *sortedLog) followOneAnother() bool {
	next := int32(0)
	for _, cycle := range sl.members {
		if cycle[0] != next {
			return false
		}
		next += int32(len(cycle))
		if cycle[len(cycle)-1] != next-1 {
			return false
		}
	}

	return true
}

func (sl *sortedLog) summary(s series, parts []part) string {
	how := "wherever the targets are read again"
	switch {
	case sl.rhythm.Given > 0:
		how = fmt.Sprintf("at each pause of %s or more", prose.Duration(sl.rhythm.Given))
	case len(parts) > 1 && len(sl.targets) > 1:
		how += fmt.Sprintf(", and at each pause of %s or more", prose.Duration(roughly(sl.rhythm.Gap)))
	}

	var sizes []int
	for _, p := range parts {
		sizes = append(sizes, p.size())
	}

	size := prose.Count(slices.Max(sizes), "reading")
	if slices.Min(sizes) < slices.Max(sizes) {
		size = fmt.Sprintf("%d to %s", slices.Min(sizes), size)
	}

	first := time.UnixMicro(s.readings[0].time)
	last := time.UnixMicro(s.readings[parts[len(parts)-1].from].time)
	summary := fmt.Sprintf("The rows were split into %s of %s, from %s to %s, %s.",
		prose.Count(len(parts), "cycle"), size, prose.When(first), prose.When(last), how)
	if sl.dateOrder != "" {
		summary += fmt.Sprintf(" The dates were read in the order %s, the only one in which they all exist.", sl.dateOrder)
	}

	if sl.yearless {
		summary += " The clock gives no year, so that of the first cycle is from the file's name."
	}

	return summary
}

// roughly rounds a pause for a sentence.
func roughly(d time.Duration) time.Duration {
	const day = 24 * time.Hour
	switch {
	case d >= 3*day:
		return d.Round(day)
	case d >= 3*time.Hour:
		return d.Round(time.Hour)
	}

	return d.Round(time.Minute)
}
