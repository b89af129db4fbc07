package network

import (
	"maps"
	"slices"

	"deformation-monitor/epochs"
)

// Fieldwork returns what a survey says about the points of the epoch that was made from it.
func Fieldwork(survey *epochs.Survey, points []epochs.Point) epochs.Fieldwork {
	anchors := marked(survey, points, epochs.Constrained, epochs.Fixed)
	if len(anchors) == len(points) {
		anchors = nil
	}

	return epochs.Fieldwork{Anchors: anchors, Stations: stations(survey, points, nil), Unsteady: maps.Clone(survey.Unsteady)}
}

// AddFieldwork returns the fieldwork of an epoch to which a survey was added, so
// that it has these points, the new ones last. Such an epoch keeps its datum, so
// a new point is an anchor only if it is fixed.
func AddFieldwork(old *epochs.Epoch, more *epochs.Survey, points []epochs.Point) epochs.Fieldwork {
	f := old.Fieldwork
	f.Anchors = slices.Concat(f.Anchors, marked(more, points[len(old.Points):], epochs.Fixed))
	f.Stations = stations(more, points, f.Stations)
	f.Unsteady = JoinUnsteady(f.Unsteady, more.Unsteady)
	return f
}

// JoinUnsteady returns the points that were unsteady in either of two surveys, each with its larger gap.
func JoinUnsteady(first, more map[string]float64) map[string]float64 {
	if len(more) == 0 {
		return first
	}

	joined := maps.Clone(more)
	for id, gap := range first {
		joined[id] = max(joined[id], gap)
	}
	return joined
}

// marked names the points to whose coordinates the file itself gives one of the roles.
func marked(survey *epochs.Survey, points []epochs.Point, roles ...epochs.Role) (ids []string) {
	declared := make(map[string]epochs.SurveyPoint, len(survey.Points))
	for _, p := range survey.Points {
		declared[p.ID] = p
	}

	for _, p := range points {
		d := declared[p.ID]
		inPlan := p.Dim.HasPlan() && slices.Contains(roles, d.Plan)
		inHeight := p.Dim.HasHeight() && slices.Contains(roles, d.Height)
		if (inPlan || inHeight) && !d.HeldByReader {
			ids = append(ids, p.ID)
		}
	}
	return ids
}

// stations names the points from which the survey measures an angle of any kind, and those known to be stations.
func stations(survey *epochs.Survey, points []epochs.Point, known []string) (ids []string) {
	occupied := map[string]bool{}
	for _, id := range known {
		occupied[id] = true
	}

	for _, group := range survey.Groups {
		for _, o := range group.Observations {
			if o.Kind.Angular() {
				occupied[o.From] = true
			}
		}
	}

	for _, p := range points {
		if occupied[p.ID] {
			ids = append(ids, p.ID)
		}
	}
	return ids
}
