package compare

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/property"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

func startingTableau(before, after *epochs.Epoch) (*pairing, *tableau) {
	p := must(newPairing(before, after, Options{}))
	aligned := must(p.alignOn(p.all()))
	return p, must(aligned.weigh(aligned.covariance(), aligned.vector()))
}

func TestTableauGivesTheMisfitOfTheStablePointsAlone(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		before, after, rng := drawEpochs(t)
		p, tab := startingTableau(before, after)
		for range 12 {
			i, j := rng.IntN(6), 6
			predicted, _ := tab.effect(i, j)
			was := tab.misfit
			if !tab.toggle([]int{i, j}) || math.Abs(tab.misfit-was-predicted) > 1e-6*(1+was) {
				t.Fatalf("the misfit went from %g to %g, not by %g", was, tab.misfit, predicted)
			}
		}

		alone := must(Compare(before, after, Options{Datum: All, Ignore: p.names(tab.movedPoints())})).Analysis.Global
		if want := alone.Statistic * float64(alone.Rank); alone.Rank != tab.redundancy || math.Abs(tab.misfit-want) > 1e-3*(1+want) {
			t.Fatalf("misfit %g on %d, want %g on %d", tab.misfit, tab.redundancy, want, alone.Rank)
		}
	})
}

func TestSmallSearchEqualsTryingEverySubset(t *testing.T) {
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 3))
		dim := allDims[seed%3]
		truth := simulate.Grid(seed, 8, dim)
		moved := truth

		for _, i := range rng.Perm(8)[:4] {
			moved = shifted(moved, randomShift(rng, dim, 1+3*rng.Float64()), i)
		}

		p, start := startingTableau(measure(2*seed, truth), measure(2*seed+1, moved))
		s := &analyser{pairing: p, rung: rung{candidates: p.all()}, final: start, c: linalg.NewSym(len(start.u)), d: start.u}
		problem := s.newProblem(DefaultAlpha / 8)
		got, _ := problem.solve()

		var want []int
		least := start.misfit
		for mask := 1; mask < 1<<8; mask++ {
			set := slices.DeleteFunc(p.all(), func(i int) bool { return mask>>i&1 == 0 })
			rows := start.rows(set)
			var factor mat.Cholesky
			var x mat.VecDense
			u := mat.NewVecDense(len(rows), pick(start.u, rows))
			if len(rows) > start.redundancy || !factor.Factorize(linalg.Select(start.t, rows)) || factor.SolveVecTo(&x, u) != nil {
				continue
			}

			if score := start.misfit - mat.Dot(u, &x) + problem.penalties(set); score < least {
				want, least = set, score
			}
		}

		if !slices.Equal(got, want) {
			t.Errorf("seed %d: %v moved, want %v", seed, got, want)
		}
	}
}

func movedAtRandom(seed uint64, dim stransform.Dim, count, moved int) (before, after *epochs.Epoch, which []int) {
	truth := simulate.Grid(seed, count, dim)
	later, which := simulate.MovedAtRandom(seed, truth, moved)
	return measure(2*seed, truth), measure(2*seed+1, later), which
}

func TestSearchCopesWithMostPointsMoved(t *testing.T) {
	for _, c := range []struct {
		dim          stransform.Dim
		count, moved int
	}{{stransform.Height, 40, 20}, {stransform.Plane, 60, 42}, {stransform.Spatial, 40, 30}} {
		for seed := range uint64(5) {
			before, after, want := movedAtRandom(seed, c.dim, c.count, c.moved)
			if got := significant(must(Compare(before, after, Options{Alpha: 0.001}))); !slices.Equal(got, want) {
				t.Errorf("%+v, seed %d: wrong about %v", c, seed, symmetricDifference(got, want))
			}
		}
	}
}

func TestPointsMetresOffLeaveTheOthersAlone(t *testing.T) {
	for _, count := range []int{9, 30} {
		truth := simulate.Grid(2, count, stransform.Spatial)
		before := measure(1, truth)
		after := measure(2, shifted(shifted(truth, [3]float64{40000, -25000, 3000}, 0), [3]float64{-2000, 9000, 0}, 5))
		r := must(Compare(before, after, Options{}))
		if !slices.Equal(significant(r), []int{0, 5}) || math.Abs(r.Points[0].Shift[0]-40) > 0.004 {
			t.Fatalf("moved %v, P1 by %v", significant(r), r.Points[0].Shift)
		}

		// The others show what they would with those two left out.
		rest := must(Compare(before, after, Options{Datum: All, Ignore: []string{"P1", "P6"}}))
		if got := r.Points[1].Shift; length(addScaled(got, -1, rest.Points[0].Shift)) > 1e-8 {
			t.Errorf("P2 moved %v, want %v", got, rest.Points[0].Shift)
		}
	}
}

func TestBlockThatMovedAsOneIsToldAndTheReferenceDecides(t *testing.T) {
	const trials = 40
	for _, count := range []int{12, 49} {
		truth := simulate.Grid(4, count, stransform.Plane)
		rock := count / 3
		block := complement(complement(nil, rock), count)
		var reference []string

		for _, p := range truth[:rock] {
			reference = append(reference, p.ID)
		}

		told, decided := 0, 0
		for trial := range uint64(trials) {
			before := measure(2*trial, truth)
			after := measure(2*trial+1, shifted(truth, [3]float64{18, 12}, block...))
			if r := must(Compare(before, after, Options{})); slices.Equal(significant(r), complement(nil, rock)) && warns(r.Warnings, "moved as one block") {
				told++
			}
			if slices.Equal(significant(must(Compare(before, after, Options{Reference: reference}))), block) {
				decided++
			}
		}

		// Each search may blame one point too many, at the rate alpha.
		if !withinChance(told, trials, 1-DefaultAlpha) || !withinChance(decided, trials, 1-DefaultAlpha) {
			t.Errorf("%d points: of %d trials, the block was told in %d, and the reference decided %d", count, trials, told, decided)
		}
	}
}

// benchmarks is an epoch of uncorrelated heights with errors of 0.1 mm.
func benchmarks(mm ...float64) *epochs.Epoch {
	e := &epochs.Epoch{M0Apriori: 1, Q: mat.NewDiagDense(len(mm), slices.Repeat([]float64{1e-8}, len(mm)))}
	for i, z := range mm {
		e.Points = append(e.Points, epochs.Point{ID: string(rune('A' + i)), Z: 100 + z/1000, Dim: stransform.Height})
	}
	return e
}

func TestEquallyGoodSetsAreBothNamed(t *testing.T) {
	r := must(Compare(benchmarks(0, 0, 0, 0), benchmarks(0, 0.01, 5, 5.1), Options{}))
	if !warns(r.Warnings, "The one used is A and B, with C and D moved; the other is C and D, with A and B moved") {
		t.Errorf("warnings %q", r.Warnings)
	}
}

func TestNoStableSetIsSaidSo(t *testing.T) {
	r := must(Compare(benchmarks(0, 0, 0, 0), benchmarks(0, 3, 7, 15), Options{}))
	if r.Analysis.Stability.Found || len(r.Datum.Fixed) != 4 || !warns(r.Warnings, "No stable set") || len(significant(r)) == 0 {
		t.Errorf("%+v, warnings %q", r.Analysis.Stability, r.Warnings)
	}

	// Two reference points whose distance changed cannot both be stable, though neither can be spared.
	truth := simulate.Grid(2, 9, stransform.Plane)
	r = must(Compare(measure(1, truth), measure(2, shifted(truth, [3]float64{20, 20}, 8)), Options{Reference: []string{"P1", "P9"}}))
	if r.Analysis.Stability.Found {
		t.Errorf("%+v", r.Analysis.Stability)
	}
}

func TestEpochsTiedToTheSamePointsCompare(t *testing.T) {
	tied := func(seed uint64, truth []epochs.Point) *epochs.Epoch {
		field := simulate.NewField(seed, truth)
		field.Fix(0, 2, 6, 8)
		field.Mesh(5, epochs.Direction, epochs.Distance)
		return must(adjust.Adjust(field.Survey, adjust.Options{})).Epoch
	}

	truth := simulate.Grid(2, 9, stransform.Plane)
	before, after := tied(1, truth), tied(2, shifted(truth, [3]float64{7, -4}, 4))
	for _, opts := range []Options{{}, {Datum: Given}, {Fixed: []string{"P1", "P9"}}} {
		if r := must(Compare(before, after, opts)); !slices.Equal(significant(r), []int{4}) || r.Analysis.Global.Rank != 10 {
			t.Errorf("%+v: moved %v, global test %+v", opts, significant(r), r.Analysis.Global)
		}
	}
}

func TestPairsPutStableAndWideOnesFirst(t *testing.T) {
	truth := simulate.Grid(2, 9, stransform.Plane)
	before := measure(1, truth)
	after := measure(2, shifted(truth, [3]float64{9, 9}, 0))
	ranks, _, err := Pairs(before, after, Options{}, 100)
	if err != nil || len(ranks) != 36 {
		t.Fatalf("%d pairs, %v", len(ranks), err)
	}

	for n, rank := range ranks {
		if rank.P == "P1" && (rank.Stable || n < 20) {
			t.Errorf("%+v is ranked %d", rank, n+1)
		}
	}

	best := ranks[0]
	square := 0.0
	for _, p := range must(Compare(before, after, Options{Fixed: []string{best.P, best.R}})).Points {
		square += trace(p.Covariance) / 9
	}

	if !best.Stable || best.Length < 200 || math.Abs(math.Sqrt(square)/best.MeanError-1) > 1e-3 {
		t.Errorf("the best is %+v; its errors are really %g", best, math.Sqrt(square))
	}
}

func TestGroupRevealsAShiftThatNoPointShows(t *testing.T) {
	const trials = 300
	rng := rand.New(rand.NewPCG(1, 5))
	noise := func(shift float64) *epochs.Epoch {
		mm := make([]float64, 24)
		for i := range mm {
			mm[i] = 0.1*rng.NormFloat64() + shift*float64(i/12)
		}
		return benchmarks(mm...)
	}

	group := []string{"M", "N", "O", "P", "Q", "R", "S", "T", "U", "V", "W", "X"}
	single := 0
	together := 0
	covered := 0
	deformed := 0
	count := func(n *int, hit bool) {
		if hit {
			*n++
		}
	}

	for range trials {
		before, after := noise(0), noise(0.2)
		g := must(Group(before, after, Options{Datum: All}, group))
		count(&single, len(significant(must(Compare(before, after, Options{})))) > 0)
		count(&together, g.Significant)
		count(&deformed, g.Deformation.Significant)
		count(&covered, math.Abs(g.Shift[2]-0.0002) < 1.96*g.Covariance.Errors(1)[2])
	}

	// The shift is 3.46 times its error, which has a power of 93 %.
	if !withinChance(together, trials, 0.934) || single > trials/3 || !withinChance(covered, trials, 0.95) || !withinChance(deformed, trials, 0.05) {
		t.Errorf("of %d trials: group %d, single point %d, covered %d, deformed %d", trials, together, single, covered, deformed)
	}
}

func BenchmarkStablePoints(b *testing.B) {
	for _, c := range [][2]int{{50, 5}, {200, 80}, {2000, 50}, {2000, 200}, {20000, 500}} {
		b.Run(fmt.Sprintf("points=%d/moved=%d", c[0], c[1]), func(b *testing.B) {
			before, after, want := movedAtRandom(1, stransform.Plane, c[0], c[1])
			var got []int
			for b.Loop() {
				got = significant(must(Compare(before, after, Options{})))
			}
			b.ReportMetric(float64(len(symmetricDifference(got, want))), "wrong-points")
		})
	}
}
