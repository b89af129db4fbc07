package alerts_test

import (
	"flag"
	"strings"
	"testing"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/simulate"
)

var stationMonths = flag.Int("station-months", 2, "how many months of a simulated automatic station TestUntidyMonth judges")

// automatic is a simulated automatic station that is being watched.
type automatic struct {
	*watched
	*simulate.UntidyStation
}

func newAutomatic(t *testing.T, seed uint64, site config.Site) automatic {
	return automatic{watched: newWatched(t, site, nil), UntidyStation: simulate.NewUntidyStation(seed)}
}

func (a automatic) cycle(truth []epochs.Point) {
	a.t.Helper()
	a.judgeTimed(must(adjust.Adjust(a.Cycle(truth), adjust.Options{Ties: adjust.TiesFree})).Epoch)
}

func TestUntidyMonth(t *testing.T) {
	t.Parallel()
	const cycles, firstDrop, creepFrom = 180, 60, 90
	dropped := []string{"P03", "P11", "P19", "P30"}
	caught := 0

	for seed := range uint64(*stationMonths) {
		a := newAutomatic(t, seed, config.Site{Choice: references})
		truth := a.Points
		for n := range cycles {
			// Every 25 cycles another prism drops.
			drop, since := (n-firstDrop)/25, (n-firstDrop)%25
			dropping := n >= firstDrop && drop < len(dropped)
			if dropping && since == 0 {
				truth = simulate.Moved(truth, [3]float64{2: -5}, dropped[drop])
			}
			if n >= creepFrom {
				truth = simulate.Moved(truth, [3]float64{0.06, 0.06}, "P24")
			}

			a.cycle(truth)
			if dropping && since == 2 && a.stands(alerts.Movement, dropped[drop]) {
				caught++
			}
		}

		unreal := a.countOpened()
		for _, id := range append(dropped, "P24") {
			if a.stands(alerts.Movement, id) {
				unreal--
			}
		}

		t.Logf("seed %d: %d false alerts", seed, unreal)
		if unreal > 6 || !a.stands(alerts.Movement, "P24") {
			t.Errorf("seed %d: the alerts were %v", seed, a.opened)
		}
	}

	drops := len(dropped) * *stationMonths
	t.Logf("%d of %d drops were caught by their third cycle", caught, drops)
	if 4*caught < 3*drops {
		t.Error("that is too few")
	}
}

// settled returns a station that has been watched for a week, with no alert counted.
func settled(t *testing.T, site config.Site) automatic {
	a := newAutomatic(t, 1, site)
	for range 42 {
		a.cycle(a.Points)
	}

	clear(a.opened)
	return a
}

func TestOnlyAReadingFarPastItsLimitIsToldAtOnce(t *testing.T) {
	t.Parallel()
	a := settled(t, config.Site{Choice: references, Rules: tenOnPrisms})

	a.cycle(simulate.Moved(a.Points, [3]float64{2: 15}, "P01", "P02"))
	a.cycle(simulate.Moved(a.Points, [3]float64{2: 15}, "P02"))
	a.wantOpened("movement P02")

	a.cycle(simulate.Moved(a.Points, [3]float64{2: 40}, "P03"))
	a.wantOpened("movement P02, movement P03")
}

func TestFogOverManyPrismsIsOneAlert(t *testing.T) {
	t.Parallel()
	a := settled(t, config.Site{Choice: references})
	for range 16 {
		a.cycle(lacking(a.Points, "P1*", "P2*", "P3*"))
	}
	a.wantOpened("missing")

	for range 8 {
		a.cycle(a.Points)
	}
	if a.stands(alerts.Missing, "") {
		t.Errorf("the fog has lifted, but the alerts are %v", a.unresolved)
	}
}

func TestSmallMotionOfAllIsOneAlertButEachLimitHasItsOwn(t *testing.T) {
	t.Parallel()
	sink := func(limit float64) automatic {
		a := settled(t, config.Site{Choice: references, Rules: []alerts.Rule{{Points: []string{"P2*"}, DisplacementMM: limit}}})
		for range 6 {
			a.cycle(simulate.Moved(a.Points, [3]float64{2: -10}, "P*", "TS"))
		}
		return a
	}

	sink(0).wantOpened("datum")

	a := sink(7)
	for _, p := range a.Points {
		if stands := a.stands(alerts.Movement, p.ID); stands != strings.HasPrefix(p.ID, "P2") {
			t.Errorf("%s: a movement alert stands: %t", p.ID, stands)
		}
	}
}
