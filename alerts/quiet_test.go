package alerts_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

var quietEpochs = flag.Int("quiet-epochs", 40, "how many quiet epochs TestQuietEpochsDoNotCryWolf simulates; 5000 show the rate itself")

func surveyed(seed uint64, truth []epochs.Point) *epochs.Epoch {
	return must(adjust.Adjust(simulate.Plane(seed, truth), adjust.Options{Ties: adjust.TiesFree, RejectOutliers: true})).Epoch
}

// movedPoints returns those that a site with no rules alerts on, and the comparison behind that.
func movedPoints(site config.Site, before, after *epochs.Epoch) (moved []string, result *compare.Result) {
	verdict, result, err := site.Policy().Judge(&alerts.Watch{}, alerts.Epochs{Baseline: before, Epoch: after})
	for _, change := range must(verdict, err).Changes(nil, time.Time{}) {
		if change.Kind == alerts.Movement {
			moved = append(moved, change.Point)
		}
	}
	return moved, result
}

// Each epoch is the baseline of the next, so that no one baseline's errors run through all trials.
func TestQuietEpochsDoNotCryWolf(t *testing.T) {
	t.Parallel()
	truth := simulate.Grid(1, 200, stransform.Plane)
	sites := map[string]config.Site{"automatic datum": {}, "fixed pair": {Choice: config.Choice{Fixed: []string{"P1", "P200"}}}}
	alerted := map[string]int{}
	unlikely := map[string]int{}
	before := surveyed(0, truth)

	for seed := range uint64(*quietEpochs) {
		after := surveyed(seed+1, truth)
		for name, site := range sites {
			moved, result := movedPoints(site, before, after)
			if len(moved) > 0 {
				alerted[name]++
			}
			if slices.ContainsFunc(result.Points, func(d compare.Displacement) bool { return d.PValue < 0.1/200 }) {
				unlikely[name]++
			}
		}

		before = after
	}

	trials := float64(*quietEpochs)
	for name := range sites {
		t.Logf("%s: %d of %d quiet epochs raised a movement alert, and %d would at alpha 0.1", name, alerted[name], *quietEpochs, unlikely[name])
		// A short run cannot see 0.2 %, but it can see whether the p-values keep their promise at 10 %.
		if float64(alerted[name]) > 0.002*trials || float64(unlikely[name]) > 0.1*trials+3*math.Sqrt(0.09*trials) {
			t.Errorf("%s: too many", name)
		}
	}
}

func TestStepOfTenErrorsAlertsInItsEpoch(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(3, 3))
	truth := simulate.Grid(1, 200, stransform.Plane)
	base := surveyed(0, truth)

	for _, site := range []config.Site{{}, {Choice: config.Choice{Fixed: []string{"P1", "P200"}}}} {
		_, quiet := movedPoints(site, base, surveyed(1, truth))
		for trial := range uint64(max(*quietEpochs/10, 1)) {
			i := 1 + random.IntN(198)
			stepped := slices.Clone(truth)
			sin, cos := math.Sincos(2 * math.Pi * random.Float64())
			c := quiet.Points[i].Covariance
			step := 10 * math.Sqrt(c[0][0]*cos*cos+2*c[0][1]*cos*sin+c[1][1]*sin*sin)
			stepped[i].X, stepped[i].Y = stepped[i].X+step*cos, stepped[i].Y+step*sin
			if moved, _ := movedPoints(site, base, surveyed(2+trial, stepped)); !slices.Contains(moved, truth[i].ID) {
				t.Errorf("fixed %v: %s stepped %.1f mm, and the alerts were on %v", site.Fixed, truth[i].ID, 1000*step, moved)
			}
		}
	}
}

// must ends the test, by a panic, on an error that it did not expect.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
