package accuracy_test

import (
	"strconv"
	"testing"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/accuracy"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/stransform"
)

// The target is ten times. What is timed ends with every point's errors; a
// second figure also counts writing out the whole of the new Q.
func BenchmarkRailwayAddOneObservation(b *testing.B) {
	survey := referenceSurvey(b, "networks", "railway-survey.gkf")
	joint := must(adjust.Adjust(survey, adjust.Options{}))
	first, more := holdBack(survey, joint.Residuals)
	more.Points = nil
	e := adjusted(first, adjust.Options{})

	// Adjusting again starts from the adjusted coordinates, as it could in practice.
	for i, p := range survey.Points {
		if at, err := epochs.Find(e.Points, p.ID); err == nil {
			survey.Points[i].X = e.Points[at].X
			survey.Points[i].Y = e.Points[at].Y
			survey.Points[i].HasPlan = true
		}
	}

	var again, whole time.Duration
	for b.Loop() {
		added := must(accuracy.Add(e, more, adjust.Options{}))
		stransform.Blocks(added.Points, added.Q)
		b.StopTimer()
		whole += timed(func() { linalg.Pack(added.Q) })
		again += timed(func() { adjusted(survey, adjust.Options{}) })
		b.StartTimer()
	}

	b.ReportMetric(again.Seconds()/b.Elapsed().Seconds(), "times-faster")
	b.ReportMetric(again.Seconds()/(b.Elapsed()+whole).Seconds(), "times-faster-with-whole-Q")
}

func timed(work func()) time.Duration {
	start := time.Now()
	work()
	return time.Since(start)
}

// The target is one second. A fifth of the candidates are sets of directions, and a tenth new stations.
func BenchmarkRailwayRank1000Candidates(b *testing.B) {
	e := adjusted(referenceSurvey(b, "networks", "railway-survey.gkf"), planned)
	random := seeded(1)
	more := &epochs.Survey{}
	for i := range 1000 {
		ends := random.Perm(len(e.Points))[:4]
		from := e.Points[ends[0]]
		kinds := []epochs.Kind{distance}
		targets := ends[1:2]
		switch i % 10 {
		case 0:
			from.ID = "new " + strconv.Itoa(i)
			kinds = []epochs.Kind{direction, distance}
			targets = ends[1:]
			more.Points = append(more.Points, epochs.SurveyPoint{ID: from.ID, X: from.X + 5, Y: from.Y, HasPlan: true, Plan: epochs.Adjusted})
		case 1, 2:
			kinds = []epochs.Kind{direction}
			targets = ends[1:]
		}

		var group epochs.Group
		for _, to := range targets {
			for _, kind := range kinds {
				scale, _ := kind.ErrorUnit()
				group.Observations = append(group.Observations, epochs.Observation{Kind: kind, From: from.ID, To: e.Points[to].ID, Sigma: 3 / scale, Planned: true})
			}
		}

		more.Groups = append(more.Groups, group)
	}

	more.Axes = e.Axes
	for name, fixed := range map[string][]string{"own datum": nil, "pair": {e.Points[0].ID, e.Points[400].ID}, "all points": names(e.Points)} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				candidates := must(accuracy.Rank(e, more, accuracy.DesignOptions{Datum: accuracy.Datum{Fixed: fixed}}))
				if len(candidates) != 1000 || candidates[999].Err != nil {
					b.Fatalf("%d candidates; the last: %v", len(candidates), candidates[len(candidates)-1].Err)
				}
			}
		})
	}
}
