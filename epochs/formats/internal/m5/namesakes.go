package m5

import (
	"fmt"
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/finding"
	"deformation-monitor/epochs/formats/internal/levelling"
	"deformation-monitor/epochs/formats/internal/measure"
	"deformation-monitor/internal/prose"
)

// A visit is a point as one line finds it.
type visit struct {
	// name is the one that the point has in the survey.
	name   string
	height float64
	// chosen says that the surveyor meant this very point: it has a name, or the line starts on it.
	chosen bool
	// passed says that it is only a turning point, which package levelling tells apart by itself.
	passed bool
}

// separateNamesakes renames the numbered points that an earlier line has at another height.
// A level counts its points up by itself, so a file of several jobs has each number many times.
func separateNamesakes(setups []*levelling.Setup, s *epochs.Survey) {
	// known holds, for each name in the file, the points that bear it.
	known := map[string][]visit{}
	var renamed []string
	var shifted []int
	for i, line := range splitLines(setups) {
		names, visits := visitsOf(line)
		offset := offsetOf(names, visits, known)

		// A line that starts from zero claims no height.
		if start := line[0].Back; math.Abs(offset) > levelling.OtherPoint && measure.Or(start.Height, 0) != 0 {
			shifted = append(shifted, start.Line)
		}

		newNames := map[string]string{}
		for _, name := range names {
			v := visits[name]
			v.height += offset

			if earlier, found := v.among(known[name]); found {
				newNames[name] = earlier.name
				continue
			}

			if len(known[name]) > 0 {
				v.name = fmt.Sprintf("%s@%d", name, i+1)
				newNames[name] = v.name
				renamed = append(renamed, v.name)
			}
			known[name] = append(known[name], v)
		}

		rename(line, newNames)
	}

	finding.DoubtLines(s, shifted, "start-heights-differ",
		"Some levelling lines start from a height that does not fit the points which they share with earlier lines (%s). They take their heights from those points; check their names.")
	if len(renamed) > 0 {
		s.Note(epochs.Doubtf("numbers-reused",
			"Some point numbers are used again in a later levelling line, at another height. They are taken as other points, and named after that line's place in the file: %s.",
			prose.List(renamed)))
	}
}

// among returns the point that a visit is to, of those that bear its name: one at its height,
// or else the latest if its height does not count.
func (v visit) among(namesakes []visit) (visit, bool) {
	// Only the latest few are searched, so that a file of many lines stays quick.
	const searched = 100
	for _, earlier := range slices.Backward(namesakes[max(0, len(namesakes)-searched):]) {
		if math.Abs(v.height-earlier.height) <= levelling.OtherPoint {
			return earlier, true
		}
	}

	if len(namesakes) == 0 {
		return visit{}, false
	}

	latest := namesakes[len(namesakes)-1]
	return latest, v.chosen || (v.passed && latest.passed)
}

func splitLines(setups []*levelling.Setup) (lines [][]*levelling.Setup) {
	for i, u := range setups {
		if i == 0 || !u.Continues(setups[i-1]) {
			lines = append(lines, nil)
		}
		lines[len(lines)-1] = append(lines[len(lines)-1], u)
	}
	return lines
}

// visitsOf returns a line's points in order, with the heights that its readings give them.
func visitsOf(line []*levelling.Setup) (names []string, visits map[string]visit) {
	visits = map[string]visit{}
	add := func(name string, v visit) {
		if _, seen := visits[name]; !seen {
			v.name = name
			visits[name] = v
			names = append(names, name)
		}
	}

	height := measure.Or(line[0].Back.Height, 0)
	add(line[0].Back.Point, visit{height: height, chosen: true})

	for i, u := range line {
		sight := height + u.Back.Reading()
		for _, s := range u.Targets() {
			height = sight - s.Reading()
			add(s.Point, visit{height: height, chosen: !levelling.IsCounted(s.Point), passed: s == u.Fore && i < len(line)-1})
		}
	}

	return names, visits
}

// offsetOf returns what brings a line's heights into those of the lines before. It goes by a chosen
// point that they share, or else by most shared points if those agree, or else by the level's own heights.
func offsetOf(names []string, visits map[string]visit, known map[string][]visit) float64 {
	var offsets []float64
	for _, name := range names {
		if len(known[name]) == 0 {
			continue
		}

		earlier, _ := visits[name].among(known[name])
		offset := earlier.height - visits[name].height
		if visits[name].chosen {
			return offset
		}
		offsets = append(offsets, offset)
	}

	if len(offsets) < 2 {
		return 0
	}

	slices.Sort(offsets)
	middle := offsets[len(offsets)/2]
	agreeing := slices.DeleteFunc(slices.Clone(offsets), func(v float64) bool { return math.Abs(v-middle) > levelling.SamePoint })
	if 2*len(agreeing) > len(offsets) {
		return middle
	}

	return 0
}

func rename(line []*levelling.Setup, newNames map[string]string) {
	for _, u := range line {
		for _, s := range append(slices.Clip(u.Targets()), u.Back) {
			if name, ok := newNames[s.Point]; ok {
				s.Point = name
			}
		}
	}
}
