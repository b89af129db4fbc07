package cycles

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"deformation-monitor/internal/prose"
)

const (
	// straightOn is the pause below which an instrument is taken to go on with the same cycle.
	straightOn = 5 * time.Minute
	// longestBreak is the longest pause between two sets of one cycle.
	longestBreak = 30 * time.Minute
	// longestRunBreak is the same for the runs of a levelling, which may take a working day.
	longestRunBreak = 8 * time.Hour
	// mostSets is the most rounds of observations in one cycle. An instrument that goes on for
	// longer is measuring without a pause, and each round is a cycle.
	mostSets = 12
	// mostFaces is the same for coordinates, which may be given for each face.
	mostFaces = 2
	// longestCampaign is how long the stations of one epoch may take.
	longestCampaign = 14 * 24 * time.Hour
	// networkStations is the number of stations from which a survey may be a campaign, whose
	// stations are visited in turn and sometimes twice.
	networkStations = 3
)

// A rhythm says where the readings of a log are cut. It is learned from a first
// cutting that goes by repeated targets alone.
type rhythm struct {
	// Given is the user's gap. If it is set, nothing else counts.
	Given time.Duration `json:"given,omitempty"`
	// Readings that are less than Tight apart stay together, up to Sets rounds of them.
	Tight time.Duration `json:"tight,omitempty"`
	Sets  int           `json:"sets,omitempty"`
	// A Pause parts two cycles if the targets after it are repeats. A Gap always does.
	Pause time.Duration `json:"pause,omitempty"`
	Gap   time.Duration `json:"gap,omitempty"`
	// Network says that there are networkStations or more. Targets is the number in a usual cycle.
	Network bool `json:"network,omitempty"`
	Targets int  `json:"targets,omitempty"`
}

// findRhythm learns how to cut a log. It fails if the rounds could be cycles as well as sets.
func findRhythm(l *log, s series) (rhythm, error) {
	start := rhythm{Tight: straightOn, Sets: mostSets, Network: l.countStations() >= networkStations}
	switch {
	case len(l.targets) == 1:
		return s.learn(rhythm{}), nil
	case l.coordinates:
		const slack = 4 // steps from one target to the next
		start.Tight = min(slack*s.usualStep(), straightOn)
		start.Sets = mostFaces
		return s.learn(start), nil
	}

	fine := s.learn(start)
	start.Tight = longestBreak
	if l.levelling {
		start.Tight = longestRunBreak
	}

	coarse := s.learn(start)
	return s.choose(fine, coarse)
}

// learn completes a rhythm with the pauses and the size that its cycles usually have.
func (s series) learn(r rhythm) rhythm {
	if s.isUnbroken(r) {
		r.Tight = 0
	}

	parts := s.cut(r)
	if len(parts) == 1 {
		return r
	}

	var between, within []time.Duration
	var sizes []int
	for _, p := range parts {
		within = append(within, s.longestPause(p))
		sizes = append(sizes, s.countTargets(p))
		if p.from > 0 {
			between = append(between, s.pause(p.from))
		}
	}

	r.Pause = median(between) / 2
	r.Gap = max(r.Pause, 2*median(within), straightOn)
	r.Targets = median(sizes)
	return r
}

// isUnbroken reports whether most readings lie in runs that are too long to be sets.
func (s series) isUnbroken(r rhythm) bool {
	count := 0
	for _, run := range s.runs(s.all(), r.Tight) {
		if s.exceeds(run, r.Sets) {
			count += run.size()
		}
	}

	return 2*count > len(s.readings)
}

// choose settles whether rounds with short breaks between them are cycles, as fine has it, or sets, as coarse has it.
func (s series) choose(fine, coarse rhythm) (rhythm, error) {
	rounds := s.cut(fine)
	groups := s.cut(coarse)

	// These count the groups of several rounds, and those of them that show signs of being one cycle.
	var several, sets int
	var breaks, lengths []time.Duration
	rest := rounds
	for _, group := range groups {
		n, _ := slices.BinarySearchFunc(rest, group.to, func(p part, to int) int { return cmp.Compare(p.from, to) })
		inside := rest[:n]
		rest = rest[n:]
		if n < 2 {
			continue
		}

		several++
		breaks = append(breaks, s.pause(inside[1].from))
		lengths = append(lengths, s.length(inside[0]))
		if s.areSets(inside, group) {
			sets++
		}
	}

	switch {
	case 2*several < len(groups) || coarse.Tight == 0:
		return fine, nil
	case 2*sets > several:
		return coarse, nil
	case len(groups) == 1 && median(breaks) > median(lengths) && coarse.Tight == longestBreak:
		return fine, nil
	}

	return rhythm{}, s.ambiguous(groups, len(rounds), median(breaks), coarse.Tight)
}

// areSets reports whether the rounds of a group are named as its sets, or are only parts of its work.
func (s series) areSets(rounds []part, group part) bool {
	named := s.readings[rounds[0].from].set != s.readings[rounds[1].from].set

	var sizes []int
	for _, round := range rounds {
		sizes = append(sizes, s.countTargets(round))
	}

	// A round of a cycle reads two thirds of its targets at the least.
	return named || 3*median(sizes) < 2*s.countTargets(group) || 2*sizes[0] <= s.countTargets(group)
}

// ambiguous words the two ways of splitting, each with a gap that gives it.
func (s series) ambiguous(groups []part, rounds int, usualBreak, longest time.Duration) error {
	short := max(straightOn, (usualBreak * 2 / 3).Truncate(time.Minute))
	long := prose.Duration(longest)
	if len(groups) == 1 {
		long = "none"
	}

	return fmt.Errorf("it can be split in two ways, since its targets are read in %d rounds, some only %s apart: "+
		"--cycle-gap %s gives %s, and --cycle-gap %s gives %s with the rounds as sets",
		rounds, prose.Duration(usualBreak.Round(time.Minute)),
		prose.Duration(short), prose.Count(len(s.runs(s.all(), short)), "epoch"),
		long, prose.Count(len(s.runs(s.all(), longest)), "epoch"))
}

// isCampaign reports whether parts are the days of one survey of a network: most of its sights are made in only one of them.
func (s series) isCampaign(r rhythm, parts []part) bool {
	if !r.Network || s.length(s.all()) > longestCampaign {
		return false
	}

	visits := make([]int, len(s.stamps))
	for _, p := range parts {
		for t := range s.targets(p) {
			visits[t]++
		}
	}

	return median(visits) < 2
}

// median returns the upper middle value, and sorts the list.
func median[T cmp.Ordered](list []T) T {
	slices.Sort(list)
	return list[len(list)/2]
}
