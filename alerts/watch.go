package alerts

import (
	"maps"
	"slices"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/epochs/kinematic"
)

// Watch is what judging a site's epochs leaves for the next. Its size does not grow with their number,
// or only as its logarithm. It can be kept with encoding/gob, for the same version of this package, and
// can always be rebuilt by judging the epochs again.
type Watch struct {
	Latches Memory
	// Variance is the precision that the adjustments have shown.
	Variance compare.VarianceRecord
	// Moved holds the points that may not carry the datum, each with the number
	// of epochs in a row in which it has agreed with the stable ones again.
	Moved map[string]int
	// AlertDatum names the stable points under which the standing alerts on limits were raised.
	AlertDatum []string
	// Pillars are the stations that have been seen to keep their places.
	Pillars map[string]bool

	// Last is the time of the last epoch.
	Last      time.Time
	Presences map[string]presence
	// Monitor holds each point's noise, zero, recent course and model.
	Monitor kinematic.Monitor
	// Differences holds the same for each difference that a rule limits.
	Differences map[Difference]*differenceWatch
}

// MovedPoints names the points that are known to have moved.
func (w *Watch) MovedPoints() []string { return slices.Sorted(maps.Keys(w.Moved)) }

func (w *Watch) advance(epoch *epochs.Epoch, evidence *Evidence, verdict Verdict) {
	result := evidence.Result
	w.Latches = verdict.Memory
	w.Last = epoch.Time
	if evidence.record.copies == 0 {
		w.Variance.Add(epoch)
	}

	switch {
	case !w.Latches.anyLimitPassed():
		w.AlertDatum = nil
	case !verdict.heldByFormerDatum:
		w.AlertDatum = result.Datum.Fixed
	}

	// Without a stable set, nothing is known of who moved.
	if result.Analysis.Stability.Found {
		w.noteMoved(evidence)
	}
}

// leftDatum names the points under which the standing alerts were raised, and which an automatic datum now calls moved.
func (w *Watch) leftDatum(result *compare.Result) []string {
	if result.Datum.Kind != compare.Auto {
		return nil
	}
	return result.Analysis.MovedAmong(w.AlertDatum)
}

func (w *Watch) noteMoved(evidence *Evidence) {
	result := evidence.Result
	if w.Moved == nil {
		w.Moved = map[string]int{}
	}
	if w.Pillars == nil {
		w.Pillars = map[string]bool{}
	}

	displaced := setOf(result.Analysis.Stability.Displaced)
	for i := range result.Points {
		d := &result.Points[i]
		id := d.Point.ID
		agreed, moved := w.Moved[id]

		switch {
		case d.NewSetUp:
		case displaced[id] && (moved || evidence.record.bearsOut(id)):
			w.Moved[id] = 0
		case displaced[id]:
		case moved && agreed+1 < datumRecovery:
			w.Moved[id]++
		case moved:
			delete(w.Moved, id)
		case slices.Contains(evidence.stations, id):
			w.Pillars[id] = true
		}
	}
}

func setOf(names []string) map[string]bool {
	set := make(map[string]bool, len(names))
	for _, name := range names {
		set[name] = true
	}
	return set
}
