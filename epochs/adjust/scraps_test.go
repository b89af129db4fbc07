package adjust_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

var scraps = flag.Uint64("scraps", 500, "how many random scraps of networks to adjust")

// scrap measures a few points at random, with no blunder and no plan.
func scrap(seed uint64) (*epochs.Survey, []epochs.Point, adjust.Options) {
	random := rand.New(rand.NewPCG(seed, 0))
	truth := simulate.Grid(seed, 2+random.IntN(7), stransform.Dim(2+random.IntN(2)))
	f := simulate.NewField(seed, truth)
	for range 1 + random.IntN(16) {
		order := random.Perm(len(truth))
		kinds := []epochs.Kind{epochs.Kind(random.IntN(7)), epochs.Kind(random.IntN(13))}
		f.SetUp(order[0], order[1:1+random.IntN(len(truth))], kinds[:1+random.IntN(2)]...)
	}

	f.Fix(random.Perm(len(truth))[:random.IntN(len(truth))]...)
	if random.IntN(2) == 0 {
		f.Forget()
	}

	ties := []adjust.Ties{adjust.TiesGiven, adjust.TiesFree, adjust.TiesWeighted}
	return f.Survey, truth, adjust.Options{Ties: ties[random.IntN(len(ties))], RejectOutliers: true}
}

// misleads says how an epoch from sound observations is wrong, if it is.
func misleads(e *epochs.Epoch, truth []epochs.Point) error {
	if err := e.Validate(); err != nil {
		return err
	}

	if e.M0 > 6 || len(e.Quality.Rejected) > 1 {
		return fmt.Errorf("m0 is %g: %q", e.M0, e.Warnings)
	}

	for i, block := range stransform.Blocks(e.Points, e.Q) {
		p := e.Points[i]
		k, _ := epochs.Find(truth, p.ID)
		for n := range int(p.Dim) {
			axis := p.Dim.Axis(n)
			if off := math.Abs(p.XYZ()[axis] - truth[k].XYZ()[axis]); e.Quality.Defect == 0 && off > 7*block.Errors(1)[axis]+1e-9 {
				return fmt.Errorf("%s is %g m out, with errors %v: %q", p.ID, off, block.Errors(1), e.Warnings)
			}
		}
	}

	return nil
}

// Whatever is measured, the answer is an error or a valid epoch, and never a confident wrong one.
func TestRandomScrapsOfNetworksNeverMislead(t *testing.T) {
	for seed := range *scraps {
		survey, truth, opts := scrap(seed)
		if result, err := adjust.Adjust(survey, opts); err == nil {
			if err := misleads(result.Epoch, truth); err != nil {
				t.Errorf("seed %d: %v", seed, err)
			}
		}
	}
}
