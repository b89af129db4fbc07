package cycles

import "slices"

// remembered is the number of cycles after which a target that is not read stops being waited for.
const remembered = 5

// A habit is what the latest cycles of a log have read.
type habit struct {
	Targets []usualTarget `json:"targets,omitempty"`
	// Sizes are their numbers of readings.
	Sizes []int `json:"sizes,omitempty"`
}

type usualTarget struct {
	target
	// Missed counts the cycles since it was read.
	Missed int `json:"missed,omitempty"`
}

// habitOf adds the cycles before the last to what was usual before a bookmark.
func (l *log) habitOf(s series, parts []part, earlier *state) (usual habit) {
	if earlier != nil {
		usual = earlier.Usual
	}

	last := max(0, len(parts)-1)
	for _, p := range parts[max(0, last-remembered):last] {
		var next habit
		read := map[target]bool{}
		for t := range s.targets(p) {
			read[l.targets[t]] = true
			next.Targets = append(next.Targets, usualTarget{target: l.targets[t]})
		}

		for _, t := range usual.Targets {
			if !read[t.target] && t.Missed+1 < remembered {
				next.Targets = append(next.Targets, usualTarget{t.target, t.Missed + 1})
			}
		}

		next.Sizes = slices.Concat(usual.Sizes[max(0, len(usual.Sizes)+1-remembered):], []int{p.size()})
		usual = next
	}

	return usual
}

// looksFinished reports whether a cycle has read all that the ones before it did, and ends with a whole line.
func (sl *sortedLog) looksFinished(members []int32) bool {
	last := sl.readings[members[len(members)-1]]
	targets := len(sl.usual.Targets)
	if !endsLine(sl.data[:last.end]) || targets == 0 || len(sl.usual.Sizes) == 0 {
		return false
	}

	counts := map[target]int{}
	for _, i := range members {
		counts[sl.targets[sl.readings[i].target]]++
	}

	// Rounding takes no account of the odd target that is missed or read again.
	sets := max((2*slices.Max(sl.usual.Sizes)+targets)/(2*targets), 1)
	return !slices.ContainsFunc(sl.usual.Targets, func(t usualTarget) bool { return counts[t.target] < sets })
}
