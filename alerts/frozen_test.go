package alerts_test

import (
	"maps"
	"testing"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/internal/config"
)

func TestFrozenLoggerIsToldOfAndTeachesNothing(t *testing.T) {
	t.Parallel()
	opened := func(copies int) map[alerts.Subject]int {
		a := newAutomatic(t, 1, config.Site{Choice: references})
		first := must(adjust.Adjust(a.Cycle(a.Points), adjust.Options{Ties: adjust.TiesFree})).Epoch

		for back := copies; back >= 0; back-- {
			repeated := *first
			repeated.Time = first.Time.Add(-time.Duration(back) * a.Interval)
			a.judgeTimed(&repeated)
		}
		if copies > 0 {
			a.wantSaid(1, "The last 31 epochs have exactly the same coordinates, so the logger seems frozen")
		}

		for range 10 {
			a.cycle(a.Points)
		}
		if a.stands(alerts.Failed, "") {
			t.Error("the logger still seems frozen")
		}

		maps.DeleteFunc(a.opened, func(s alerts.Subject, _ int) bool { return s.Kind != alerts.Movement })
		return a.opened
	}

	if with, without := opened(30), opened(0); len(with) > len(without) {
		t.Errorf("after the copies the movements were %v, and without them %v", with, without)
	}
}
