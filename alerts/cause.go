package alerts

import (
	"cmp"
	"slices"
	"strings"

	"deformation-monitor/internal/prose"
)

const (
	// manyPoints is from how many points a thing that befalls them within a few epochs is taken to have one cause.
	manyPoints = 6
	// togetherEpochs are those few: fog takes some cycles to cover a site.
	togetherEpochs = 6
	// leastTogether is in how many points a motion of all must be significant. In fewer, it is their noise added to the datum's.
	leastTogether = 3
)

// causeKey names the latch that says how a finding is told. Its Run is the finding's age, and On says that it is told with others.
func causeKey(kind Kind, point string) string { return latchKey("cause "+string(kind), point) }

// reportEach reports findings of one kind, and those that have one cause as one. A point stays
// with the alert in which it was first told, so that no alert ends only because others have begun.
// coming counts the points that are in the same state, but not yet for long enough to be a finding.
func (j *judge) reportEach(kind Kind, findings []Finding, coming int, summary func(worst Finding, names string) string) {
	fresh := coming
	for _, f := range findings {
		if j.before[causeKey(kind, f.Point)].Run < togetherEpochs {
			fresh++
		}
	}

	var group []Finding
	for _, f := range findings {
		told, known := j.before[causeKey(kind, f.Point)]
		told.On = told.On || (!known && fresh >= manyPoints)
		told.Run = min(told.Run+1, togetherEpochs)
		j.Memory[causeKey(kind, f.Point)] = told

		if told.On {
			group = append(group, f)
		} else {
			j.keep(f)
		}
	}

	for key, told := range j.before {
		point, ofKind := strings.CutPrefix(key, causeKey(kind, ""))
		j.unheard[kind] = j.unheard[kind] || (ofKind && told.On && j.unchecked[point])
	}

	if len(group) == 0 {
		return
	}

	worst := gravest(group)
	if len(group) > 1 {
		worst.Message = summary(worst, namesOf(group))
	}
	worst.Point = ""
	j.keep(worst)
}

func gravest(findings []Finding) Finding {
	return slices.MaxFunc(findings, func(a, b Finding) int {
		return cmp.Or(cmp.Compare(a.Level.Rank(), b.Level.Rank()), cmp.Compare(a.Size, b.Size))
	})
}

func namesOf(findings []Finding) string {
	var names []string
	for _, f := range findings {
		names = append(names, f.Point)
	}
	return prose.List(names)
}

// judgeTogether reports as one the small movements that all points share.
func (j *judge) judgeTogether() {
	if len(j.together) < leastTogether {
		return
	}

	worst := gravest(j.together)
	j.report(Datum, "", worst.Level, 0, "The points have moved together against the datum, by up to %.1f mm; it is clearest at %s. "+
		"The instrument, the air or the references may have changed, or the whole structure has moved.", worst.Size, namesOf(j.together))
}
