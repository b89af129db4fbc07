package cycles

import "time"

// cut parts a series into cycles.
func (s series) cut(r rhythm) (cycles []part) {
	if r.Given > 0 {
		return s.runs(s.all(), r.Given)
	}

	c := cutter{series: s, rhythm: r, runs: s.unbreakable(r), latest: map[int32]int{}}
	for first := 0; first < len(c.runs); {
		next := c.nextCycle(first)
		cycles = append(cycles, part{c.runs[first].from, c.runs[next-1].to})
		first = next
	}

	return cycles
}

// unbreakable returns the runs of readings that no cut may part.
func (s series) unbreakable(r rhythm) (runs []part) {
	for _, run := range s.runs(s.all(), r.Tight) {
		if r.Tight > 0 && !s.exceeds(run, r.Sets) {
			runs = append(runs, run)
			continue
		}

		for _, moment := range s.runs(run, 0) {
			if len(runs) > 0 && s.readsAgain(moment.from) {
				runs[len(runs)-1].to = moment.to
			} else {
				runs = append(runs, moment)
			}
		}
	}

	return runs
}

// readsAgain reports whether reading i is at once a second one of the target before it, in a log of several targets.
func (s series) readsAgain(i int) bool {
	const soon = time.Minute
	target := s.readings[i].target
	isThird := i > 1 && s.readings[i-2].target == target
	return len(s.stamps) > 1 && s.readings[i-1].target == target && !isThird && s.pause(i) <= soon
}

// A cutter gathers runs into cycles.
type cutter struct {
	series
	rhythm
	runs []part

	// latest holds, for each target of the present cycle, the last run that read it.
	latest map[int32]int
	// repeats are the pairs of runs of the present cycle that read the same target.
	repeats [][2]int
}

// nextCycle returns the run that begins the cycle after that of run first, or the number of runs.
func (c *cutter) nextCycle(first int) int {
	clear(c.latest)
	c.repeats = c.repeats[:0]

	for i := first; i < len(c.runs); i++ {
		if i > first && c.partsAt(first, i) {
			return i
		}

		// A cycle is over when more than half of the targets that it had are read again.
		enough := len(c.latest)
		if c.Network {
			enough = max(enough, c.Targets)
		}

		c.add(i)
		if 2*len(c.repeats) > enough {
			return c.bestCut(first, i)
		}
	}

	return c.cutOffEnd(first)
}

func (c *cutter) add(run int) {
	for t := range c.targets(c.runs[run]) {
		if earlier, seen := c.latest[t]; seen {
			c.repeats = append(c.repeats, [2]int{earlier, run})
		}
		c.latest[t] = run
	}
}

// partsAt reports whether the pause before run i ends a cycle, however few targets follow it.
func (c *cutter) partsAt(first, i int) bool {
	const longRest = 3 // times the length of the cycle so far

	pause := c.pause(c.runs[i].from)
	sofar := c.length(part{c.runs[first].from, c.runs[i-1].to})
	usual := c.Pause > 0 && pause >= max(c.Pause, straightOn)
	rested := !c.Network && pause >= longestBreak && pause/longRest >= sofar

	switch {
	case c.Gap > 0 && pause >= c.Gap:
		return true
	case usual || rested:
		return c.mostlyRepeats(c.session(i, pause/2))
	}

	return false
}

// session returns the readings from run i up to the next pause of that length.
func (c *cutter) session(i int, pause time.Duration) part {
	last := i
	for last+1 < len(c.runs) && c.pause(c.runs[last+1].from) < pause {
		last++
	}
	return part{c.runs[i].from, c.runs[last].to}
}

func (c *cutter) mostlyRepeats(p part) bool {
	balance := 0
	for t := range c.targets(p) {
		if _, seen := c.latest[t]; seen {
			balance++
		} else {
			balance--
		}
	}

	return balance > 0
}

// bestCut returns the run, up to last, whose start parts the most repeats. Of equals it takes the latest,
// but a pause that is twice as long wins if it parts half as many.
func (c *cutter) bestCut(first, last int) int {
	parted := make([]int, last-first+2)
	for _, pair := range c.repeats {
		parted[pair[0]+1-first]++
		parted[pair[1]+1-first]--
	}

	best := 0
	for k := 1; k <= last-first; k++ {
		parted[k] += parted[k-1]
		if parted[k] >= parted[best] {
			best = k
		}
	}

	pauseAt := func(k int) time.Duration { return c.pause(c.runs[first+k].from) }
	most := parted[best]
	for k := 1; k <= last-first; k++ {
		if 2*parted[k] >= most && pauseAt(k)/2 > pauseAt(best) {
			best = k
		}
	}

	return first + best
}

// cutOffEnd parts a cycle that has only begun from the full one before it, in a log that is measured without pauses.
func (c *cutter) cutOffEnd(first int) int {
	end := len(c.runs)
	if c.Tight > 0 || c.Targets == 0 || len(c.repeats) == 0 {
		return end
	}

	// The last runs must all be repeats.
	cut := end
	for k := len(c.repeats) - 1; k >= 0 && c.repeats[k][1] >= cut-1; k-- {
		cut = c.repeats[k][1]
	}

	return max(cut, first+1)
}
