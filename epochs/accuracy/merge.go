package accuracy

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/network"
	"deformation-monitor/internal/prose"
)

// Merge returns one survey with the points and observations of both, for
// adjusting them jointly. Where both declare a point, the first decides.
func Merge(first, more *epochs.Survey) (*epochs.Survey, error) {
	if err := checkAxes(first.Axes, more); err != nil {
		return nil, inSource(more, err)
	}

	merged := *first
	if !hasObservation(first, isHorizontalAngle) {
		merged.Anticlockwise = more.Anticlockwise
	}
	if merged.Anticlockwise != more.Anticlockwise && hasObservation(more, isHorizontalAngle) {
		return nil, inSource(more, errors.New("its angles run the other way from those that it is added to"))
	}

	var overruled epochs.Findings
	merged.Points, overruled = mergePoints(first.Points, more.Points)
	merged.Groups = slices.Concat(first.Groups, more.Groups)
	merged.Unsteady = network.JoinUnsteady(first.Unsteady, more.Unsteady)
	merged.Note(slices.Concat(more.Noted(), overruled)...)
	if first.Source != "" && more.Source != "" {
		merged.Source += " with " + more.Source
	}

	return &merged, nil
}

// checkAxes refuses further observations whose x and y mean something else.
func checkAxes(axes epochs.Axes, more *epochs.Survey) error {
	matters := hasObservation(more, alongAxes) || slices.ContainsFunc(more.Points, func(p epochs.SurveyPoint) bool { return p.HasPlan })
	if matters && axes.String() != more.Axes.String() {
		return fmt.Errorf("it has %s, but what it is added to has %s", more.Axes.Words(), axes.Words())
	}
	return nil
}

// mergePoints adds the points, and the positions and heights, that take no part
// in the first list. It warns where the second list fixes a point in vain.
func mergePoints(first, more []epochs.SurveyPoint) (merged []epochs.SurveyPoint, findings epochs.Findings) {
	merged = slices.Clone(first)
	index := make(map[string]int, len(first))
	for i, p := range first {
		index[p.ID] = i
	}

	var overruled []string
	foreign := inAnotherSystem(first, more, index)
	for _, p := range more {
		p.HasPlan = p.HasPlan && (!foreign || p.Plan == epochs.Fixed)
		i, known := index[p.ID]
		if !known {
			merged = append(merged, p)
			continue
		}

		old := &merged[i]
		if old.Plan == epochs.Unused {
			old.Plan = p.Plan
			if p.HasPlan {
				old.X, old.Y = p.X, p.Y
				old.HasPlan = true
			}
		}

		if old.Height == epochs.Unused {
			old.Height = p.Height
			if p.HasHeight {
				old.Z = p.Z
				old.HasHeight = true
			}
		}

		if overrules(*old, p) {
			overruled = append(overruled, p.ID)
		}
	}

	if len(overruled) > 0 {
		findings.Add(epochs.Doubtf("fixed-point-overruled",
			"The added file fixes %s, but the coordinates that are there already are used instead.", prose.List(overruled)))
	}

	return merged, findings
}

// overrules reports whether p is fixed in a way that the merged point is not.
func overrules(merged, p epochs.SurveyPoint) bool {
	const same = 1e-5 // metres: the rounding of a printed coordinate

	planDiffers := merged.Plan != p.Plan || (p.HasPlan && planDistance(merged, p) > same)
	heightDiffers := merged.Height != p.Height || (p.HasHeight && math.Abs(merged.Z-p.Z) > same)
	return (p.Plan == epochs.Fixed && planDiffers) || (p.Height == epochs.Fixed && heightDiffers)
}

func planDistance(a, b epochs.SurveyPoint) float64 { return math.Hypot(a.X-b.X, a.Y-b.Y) }

// inAnotherSystem reports whether most common points lie elsewhere in the second
// list, as in an instrument's own system. Its approximate positions would then mislead.
func inAnotherSystem(first, more []epochs.SurveyPoint, index map[string]int) bool {
	const far = 10 // metres: worse than any approximate position

	common, elsewhere := 0, 0
	for _, p := range more {
		if i, known := index[p.ID]; known && p.HasPlan && first[i].HasPlan {
			common++
			if planDistance(first[i], p) > far {
				elsewhere++
			}
		}
	}

	return 2*elsewhere > common
}
