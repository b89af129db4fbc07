package alerts_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/reference"
	"deformation-monitor/internal/simulate"
)

var asGiven = config.Choice{Datum: "given"}

// recorded returns the epochs of a file of the reference data.
func recorded(t *testing.T, path string) []*epochs.Epoch { return firstRecorded(t, path, math.MaxInt) }

func firstRecorded(t *testing.T, path string, count int) (all []*epochs.Epoch) {
	for c := range must(formats.Split(path, reference.Read(t, path), formats.Options{})).Cycles() {
		file := must(formats.Read(path, c.Content, c.Options(formats.Options{})))
		if file.Epoch == nil {
			file.Epoch = must(adjust.Adjust(file.Survey, adjust.Options{Ties: adjust.TiesFree})).Epoch
		}

		all = append(all, file.Epoch)
		if len(all) == count {
			break
		}
	}
	return all
}

// shiftedBy returns an epoch in which the points that match are moved by a vector in mm.
func shiftedBy(e *epochs.Epoch, mm [3]float64, patterns ...string) *epochs.Epoch {
	shifted := *e
	shifted.Points = simulate.Moved(e.Points, mm, patterns...)
	return &shifted
}

func (w *watched) countOpened() (count int) {
	for _, times := range w.opened {
		count += times
	}
	return count
}

func TestReferenceMonthOfAnAutomaticStation(t *testing.T) {
	t.Parallel()
	w := newWatched(t, config.Site{Choice: references}, nil)

	sinceDrop := 0
	for _, e := range recorded(t, "sites/untidy-month/inbox/log.csv") {
		w.judgeTimed(e)
		if e.Time.Format("01-02 15") >= "03-17 16" {
			sinceDrop++
		}
		if stands := w.stands(alerts.Movement, "P11"); (sinceDrop == 0 && stands) || (sinceDrop >= 3 && !stands) {
			t.Fatalf("in cycle %d of the drop, the alerts are %v", sinceDrop, w.unresolved)
		}
	}

	if !w.stands(alerts.Movement, "P24") || w.countOpened() > 8 {
		t.Errorf("the alerts were %v", w.opened)
	}
}

func TestRealDamIsNewsOnlyWhenItLeavesItsLoads(t *testing.T) {
	t.Parallel()
	readings := recorded(t, "records/dam.csv")

	loads := must(formats.ReadLoads("loads.csv", reference.Read(t, "records/dam-loads.csv"), formats.Options{})).Loads

	watch := func(rules []alerts.Rule, stepAt int, mm float64) *watched {
		w := newWatched(t, config.Site{Choice: asGiven, Rules: rules}, nil)
		w.loads = loads
		for n, e := range readings[:min(stepAt+3, len(readings))] {
			if n >= stepAt {
				e = shiftedBy(e, [3]float64{2: mm}, "*")
			}
			w.judgeTimed(e)
		}
		return w
	}

	// The model needs the first year, and is then allowed a false departure in three.
	for name, rules := range map[string][]alerts.Rule{"no rule": nil, "a limit": {{DisplacementMM: 60}}} {
		if w := watch(rules, len(readings), 0); w.countOpened() > 10 {
			t.Errorf("%s: the alerts of thirteen years were %v", name, w.opened)
		}
	}

	steps, caught := 0, 0
	for at := 200; at < len(readings)-3; at += 40 {
		steps++
		w := watch(nil, at, float64(10*(steps%2)-5))
		if slices.ContainsFunc(w.unresolved, func(a alerts.Alert) bool { return !a.OpenedAt.Before(readings[at].Time) }) {
			caught++
		}
	}

	t.Logf("%d of %d steps of 5 mm raised an alert by their third reading", caught, steps)
	if 10*caught < 8*steps {
		t.Error("that is too few")
	}
}

func TestRealPillarIsNeitherAcceleratingNorOftenUnexpected(t *testing.T) {
	t.Parallel()
	const years = 5

	// The continent carries the pillar along, so it has moved, and only a limit keeps that from being news.
	w := newWatched(t, config.Site{Choice: asGiven, Rules: []alerts.Rule{{DisplacementMM: 500}}}, nil)
	for _, e := range firstRecorded(t, "records/gnss-WTZR.csv", years*365) {
		w.judgeTimed(e)
	}

	if w.countOpened() > years || w.countOpened() > w.opened[alerts.Subject{Kind: alerts.Unexpected, Point: "WTZR"}] {
		t.Errorf("the alerts were %v", w.opened)
	}
}

func TestRealLandslideIsToldAsAccelerating(t *testing.T) {
	t.Parallel()
	w := newWatched(t, config.Site{Choice: asGiven}, nil)
	for _, e := range recorded(t, "records/chambon.csv") {
		w.judgeTimed(e)
	}

	w.wantOpened("accelerating C15, movement C15")
	if !slices.ContainsFunc(w.unresolved, func(a alerts.Alert) bool {
		return a.Level == alerts.Alarm && strings.Contains(a.Message, "fails at about 2015-07-04")
	}) {
		t.Errorf("the alerts are %v", w.unresolved)
	}
}
