package compare

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

var scenarioTrials = flag.Int("trials", 200, "trials for each scenario of TestScenarios")

const scenarioPoints = 12

// scenario moves some of twelve points by 4 to 8 times the root-mean-square coordinate error of a displacement.
type scenario struct {
	moved  int
	oneWay bool
	// target is the share of exactly right answers that a search of every subset reached in 300 trials.
	target float64
}

func (s scenario) epochs(seed uint64) (before, after *epochs.Epoch, moved []int) {
	rng := rand.New(rand.NewPCG(seed, 6))
	truth := simulate.Grid(seed, scenarioPoints, stransform.Plane)
	before = measure(2*seed, truth)
	inner := must(stransform.Set(before.Points, before.Free, complement(nil, scenarioPoints))).Full(before.Q)
	sigma := 1000 * before.M0Apriori * math.Sqrt(mat.Trace(inner)/scenarioPoints)
	moved = slices.Sorted(slices.Values(rng.Perm(scenarioPoints)[:s.moved]))
	var shift [3]float64

	for n, i := range moved {
		if n == 0 || !s.oneWay {
			shift = randomShift(rng, stransform.Plane, sigma*(4+4*rng.Float64()))
		}
		truth = shifted(truth, shift, i)
	}

	return before, measure(2*seed+1, truth), moved
}

// iwst is the iterative weighted similarity transformation: each coordinate
// weighs 1/|d| in the datum, and the points are then tested by Holm's procedure.
func iwst(before, after *epochs.Epoch) []int {
	p := must(newPairing(before, after, Options{}))
	aligned := must(p.alignOn(p.all()))
	n, g := 2*scenarioPoints, aligned.oldDatum.Motions()
	d := mat.NewVecDense(n, aligned.vector())
	weights := slices.Repeat([]float64{1}, n)
	var s, c mat.Dense
	var shifts mat.VecDense

	for range 30 {
		var gw, normal, h mat.Dense
		gw.Mul(g.T(), mat.NewDiagDense(n, weights))
		normal.Mul(&gw, g)
		must(0, h.Solve(&normal, &gw))
		s.Mul(g, &h)
		s.Sub(mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)), &s)
		shifts.MulVec(&s, d)

		for i := range weights {
			weights[i] = 1 / (math.Abs(shifts.AtVec(i)) + 1e-5)
		}
	}

	c.Product(&s, aligned.covariance(), s.T())
	points := make([]Displacement, scenarioPoints)
	for i := range points {
		block := decompose(stransform.Block{{c.At(2*i, 2*i), c.At(2*i, 2*i+1)}, {c.At(2*i, 2*i+1), c.At(2*i+1, 2*i+1)}}, exactRank, 0)
		points[i].Test = p.test(block.form([3]float64{shifts.AtVec(2 * i), shifts.AtVec(2*i + 1)}), block.rank)
	}

	p.judgeByHolm(points)
	return significant(&Result{Points: points})
}

// dropTheWorst releases the point that explains most, until the rest pass the congruence test.
func dropTheWorst(before, after *epochs.Epoch) []int {
	p, t := startingTableau(before, after)
	for p.test(t.misfit, t.redundancy).Significant {
		worst, least := -1, 0.0
		for i := range scenarioPoints {
			if change, possible := t.effect(i, -1); possible && !t.moved[i] && change < least {
				worst, least = i, change
			}
		}

		if worst < 0 || !t.toggle([]int{worst}) {
			break
		}
	}

	return t.movedPoints()
}

// TestScenarios prints, with -v, the table in docs/benchmarks.md.
func TestScenarios(t *testing.T) {
	scenarios := []scenario{{0, false, 0.94}, {1, false, 0.92}, {3, false, 0.79}, {5, false, 0.61}, {7, false, 0.39}, {4, true, 0.71}}
	methods := []struct {
		name string
		find func(before, after *epochs.Epoch) []int
	}{
		{"All points as datum", func(a, b *epochs.Epoch) []int { return significant(must(Compare(a, b, Options{Datum: All}))) }},
		{"IWST", iwst},
		{"Drop the worst", dropTheWorst},
		{"--datum auto", func(a, b *epochs.Epoch) []int { return significant(must(Compare(a, b, Options{}))) }},
	}

	rows := make([]string, len(methods))
	trials := *scenarioTrials
	for n, s := range scenarios {
		right := make([]float64, len(methods))
		for trial := range trials {
			before, after, moved := s.epochs(uint64(n<<20 + trial))
			for m, method := range methods {
				if slices.Equal(method.find(before, after), moved) {
					right[m] += 1 / float64(trials)
				}
			}
		}

		for m := range methods {
			rows[m] += fmt.Sprintf(" %.0f |", 100*right[m])
		}

		samplingError := math.Sqrt(s.target * (1 - s.target) * (1.0/300 + 1/float64(trials)))
		if got := right[len(methods)-1]; got < s.target-2*samplingError {
			t.Errorf("%+v: %.2f of the answers are exactly right", s, got)
		}
	}

	for m, method := range methods {
		rows[m] = "| " + method.name + " |" + rows[m]
	}

	t.Log("\n| Moved | 0 | 1 | 3 | 5 | 7 | 4, all one way |\n" + strings.Join(rows, "\n"))
}
