package faces

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/finding"
	"deformation-monitor/epochs/formats/internal/precision"
	"deformation-monitor/internal/prose"
)

// Complete tells a survey that holds the reduced groups what was found, and widens the
// errors of its unsteady points. gon says that the file's angles are in gon, not degrees.
func (r *Reduction) Complete(s *epochs.Survey, gon bool) {
	r.noteDifferences(s, gon)
	r.noteNoise(s)

	finding.RemarkOnLines(s, r.singleFace, "single-face", "Angles read in one face only (%s) have √2 times the standard deviation.")
	finding.RemarkOnLines(s, r.resets, "circle-reset",
		"The horizontal circle was re-set between sets (%s); the sets are turned onto the first.")
	finding.DoubtLines(s, r.strays, "stray-sights",
		"Sights far from the others of the same name are left out (%s): a wrong target, a name used twice, or a missing station record.")
	finding.DoubtLines(s, r.scattered, "readings-scattered",
		"Readings that differ from their repeats by over ten standard deviations are kept in the means; check %s.")

	if len(r.lost) > 0 {
		s.Note(epochs.Doubtf("faces-contradict",
			"The two faces contradict each other at %s, as a wrong target or a wrong digit would make them. Nothing shows which is right, so both are left out.",
			prose.List(r.lost)))
	}

	if len(r.unsteady) > 0 {
		r.noteUnsteady(s)
		r.widenUnsteady(s)
	}
}

func describe(name string, lines []int) string { return name + " (" + prose.Lines(lines) + ")" }

func (r *Reduction) noteDifferences(s *epochs.Survey, gon bool) {
	var parts []string
	for _, q := range compared {
		all := r.differences[q.kind]
		if len(all) == 0 {
			continue
		}

		mean := 0.0
		largest := all[0]
		for _, f := range all {
			mean += f.value / float64(len(all))
			if math.Abs(f.value) > math.Abs(largest.value) {
				largest = f
			}
		}

		parts = append(parts, fmt.Sprintf("%ss %s on average and at most %s (line %d)",
			q.kind, small(q.kind, mean, gon), small(q.kind, largest.value, gon), largest.line))
	}

	if len(parts) > 0 {
		s.Note(epochs.Remarkf("face-differences", "Face differences, face one minus face two: %s.", strings.Join(parts, "; ")))
	}
}

// small writes a small length in mm, and a small angle in the seconds of the file's own circle.
func small(kind epochs.Kind, v float64, gon bool) string {
	switch {
	case !kind.Angular():
		return fmt.Sprintf("%.1f mm", v/precision.MM)
	case gon:
		return fmt.Sprintf("%.1f cc", v/precision.CC)
	}
	return fmt.Sprintf("%.1f″", v/precision.ArcSecond)
}

func (r *Reduction) noteNoise(s *epochs.Survey) {
	var parts []string
	for _, q := range compared {
		if factor := r.noise[q.kind].widening(); factor > 1 {
			parts = append(parts, fmt.Sprintf("%.1f for %ss", factor, q.kind))
		}
	}

	if len(parts) > 0 {
		s.Note(epochs.Remarkf("precision-from-faces",
			"The face differences scatter more than the stated precision allows, so the standard deviations were multiplied by %s.", prose.List(parts)))
	}
}

func (r *Reduction) noteUnsteady(s *epochs.Survey) {
	var parts []string
	for _, t := range r.unsteady {
		if !t.measured {
			parts = append(parts, describe(t.name, t.lines))
			continue
		}

		if s.Unsteady == nil {
			s.Unsteady = map[string]float64{}
		}
		s.Unsteady[t.name] = max(s.Unsteady[t.name], t.gap)
		parts = append(parts, describe(fmt.Sprintf("%s by %.0f mm", t.name, t.gap/precision.MM), t.lines))
	}

	s.Note(epochs.Doubtf("faces-disagree",
		"The two faces disagree at %s. Such a point may be moving while it is measured. It is put midway, with errors that cover its readings.",
		prose.List(parts)))
}

// widenUnsteady gives every observation of an unsteady point the error of not knowing where that
// was. One set-up sees it half the gap from its mean. Each further one sees it about a gap further on.
func (r *Reduction) widenUnsteady(s *epochs.Survey) {
	gaps := map[string]float64{}
	for _, t := range r.unsteady {
		gaps[t.name] = max(gaps[t.name], t.gap)
	}

	visits := map[string]int{}
	lengths := map[[2]string]float64{}
	for _, g := range s.Groups {
		seen := map[string]bool{}
		for _, o := range g.Observations {
			seen[o.From] = true
			seen[o.To] = true
			if o.Kind == epochs.SlopeDistance || o.Kind == epochs.Distance {
				lengths[[2]string{o.From, o.To}] = o.Value
			}
		}

		for name := range seen {
			visits[name]++
		}
	}

	shift := func(name string) float64 { return gaps[name] * max(0.5, float64(visits[name]-1)) }
	for _, g := range s.Groups {
		for i, o := range g.Observations {
			added := math.Hypot(shift(o.From), shift(o.To))
			if o.Kind.Angular() {
				added /= cmp.Or(lengths[[2]string{o.From, o.To}], lengths[[2]string{o.To, o.From}], nominalLength)
			}

			// A missing standard deviation stays missing.
			if o.Sigma != 0 {
				g.Observations[i].Sigma = math.Hypot(o.Sigma, added)
			}
		}
	}
}
