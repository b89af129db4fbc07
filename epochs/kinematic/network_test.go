package kinematic

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/epochs/internal/block"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/internal/stats"
	"deformation-monitor/stransform"
)

var trials = flag.Int("trials", 6, "the number of simulated records for each case")

var firstDay = time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)

const day = 24 * time.Hour

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// site simulates daily epochs with the errors of a model epoch.
type site struct {
	model *epochs.Epoch
	count int
	// The noise is excess + 1 times the stated one, with the correlation serial from day to day.
	excess, serial float64
	// shift is a point's true displacement in metres, and absent says when it is not measured. Either may be nil.
	shift  func(point, epoch int) [3]float64
	absent func(point, epoch int) bool
}

// planeNetwork returns a free adjustment of directions and distances among twelve points.
func planeNetwork() *epochs.Epoch {
	e := must(adjust.Adjust(simulate.Plane(1, simulate.Grid(3, 12, stransform.Plane)), adjust.Options{})).Epoch
	return &epochs.Epoch{Points: e.Points, Q: e.Q, Free: e.Free, M0Apriori: e.M0Apriori}
}

// prisms returns points in space with independent errors of 1 mm.
func prisms(count int) *epochs.Epoch {
	q := mat.NewDiagDense(3*count, slices.Repeat([]float64{1}, 3*count))
	return &epochs.Epoch{Points: simulate.Grid(3, count, stransform.Spatial), Q: q, Free: stransform.RotationZ, M0Apriori: 0.001}
}

// record gives each epoch after the first a shift and a turn of its own.
func (s site) record(rng *rand.Rand) (all []*epochs.Epoch) {
	factor := linalg.FactorDense(linalg.Copy(s.model.Q), 1e-9)
	offsets := stransform.Offsets(s.model.Points)
	normal := make([]float64, s.model.Q.SymmetricDim())

	for n := range s.count {
		for a := range normal {
			kept := s.serial * float64(min(n, 1))
			normal[a] = kept*normal[a] + math.Sqrt(1-kept*kept)*rng.NormFloat64()
		}
		noise := factor.Colour(normal)

		e := *s.model
		e.Time = firstDay.Add(time.Duration(n) * day)
		e.Points = nil
		var rows []int
		for i, p := range s.model.Points {
			if s.absent != nil && s.absent(i, n) {
				continue
			}

			var v [3]float64
			if s.shift != nil {
				v = s.shift(i, n)
			}
			for k := range int(p.Dim) {
				v[p.Dim.Axis(k)] += (1 + s.excess) * e.M0Apriori * noise[offsets[i]+k]
				rows = append(rows, offsets[i]+k)
			}

			p.X += v[0]
			p.Y += v[1]
			p.Z += v[2]
			e.Points = append(e.Points, p)
		}

		sin, cos := math.Sincos(float64(min(n, 1)) * rng.Float64())
		own := stransform.Similarity{To: [3]float64{float64(n)}, Linear: [3][3]float64{{cos, -sin}, {sin, cos}, {0, 0, 1}}}
		e.Q = own.Cofactors(e.Points, linalg.Select(s.model.Q, rows))
		e.Points = own.Points(e.Points)
		all = append(all, &e)
	}

	return all
}

func movedIn(t *Trends) (names []string) {
	for _, p := range t.Points {
		if p.Moved {
			names = append(names, p.Point.ID)
		}
	}
	slices.Sort(names)
	return names
}

func trendsOf(all []*epochs.Epoch, fixed ...string) *Trends {
	return must(must(FitNetwork(all, NetworkOptions{})).InDatum("", fixed...))
}

func TestVelocitiesForAPairEqualThoseOfTwoEpochs(t *testing.T) {
	creep := func(point, epoch int) [3]float64 { return [3]float64{0.01 * float64(epoch*(point/10))} }
	all := site{model: planeNetwork(), count: 2, shift: creep}.record(rand.New(rand.NewPCG(1, 1)))

	want := must(compare.Compare(all[0], all[1], compare.Options{Fixed: []string{"P2", "P7"}}))
	for i, p := range trendsOf(all, "P2", "P7").Points {
		d := want.Points[i]
		miss := block.Length(block.AddScaled(d.Shift, -day.Seconds(), p.Velocity.Value))
		variance := block.Trace(p.Velocity.Covariance) * day.Seconds() * day.Seconds()
		if miss > 1e-6 || math.Abs(variance-block.Trace(d.Covariance)) > 1e-3*variance {
			t.Errorf("%s is off by %g m, with the variance %g for %g", p.Point.ID, miss, variance, block.Trace(d.Covariance))
		}
	}
}

// The sizes are in errors of a displacement between two epochs, in the datum of all points.
func TestExactlyTheCreepingPointsAreNamed(t *testing.T) {
	model := planeNetwork()
	blocks := must(stransform.Set(model.Points, model.Free, upTo(12))).Blocks(model.Q)

	for _, row := range []struct {
		least float64
		want  [6]float64
	}{{4, [6]float64{92, 98, 94, 96, 97, 97}}, {2, [6]float64{92, 91, 74, 62, 55, 73}}} {
		var rates []float64
		for column, count := range []int{0, 1, 3, 5, 7, 4} {
			right := 0
			for trial := range *trials {
				rng := rand.New(rand.NewPCG(uint64(trial), uint64(column)))
				var totals [12][3]float64
				var want []string
				bearing := 2 * math.Pi * rng.Float64()
				for _, i := range rng.Perm(12)[:count] {
					if column < 5 {
						bearing = 2 * math.Pi * rng.Float64()
					}
					u := [3]float64{math.Cos(bearing), math.Sin(bearing)}
					sigma := model.M0Apriori * math.Sqrt(2*block.Along(&blocks[i], u))
					totals[i] = block.AddScaled(totals[i], row.least*(1+rng.Float64())*sigma, u)
					want = append(want, model.Points[i].ID)
				}
				slices.Sort(want)

				creep := func(point, epoch int) [3]float64 {
					return block.AddScaled([3]float64{}, float64(epoch)/23, totals[point])
				}
				if slices.Equal(movedIn(trendsOf(site{model: model, count: 24, shift: creep}.record(rng))), want) {
					right++
				}
			}

			// The rate must be within five points of the aim, give or take the chance of so few trials.
			aim := row.want[column]/100 - 0.05
			rate := float64(right) / float64(*trials)
			if rate < aim-2.5*math.Sqrt(aim*(1-aim)/float64(*trials)) {
				t.Errorf("%d points of %g errors and more: %.0f %% right, want %.0f %%", count, row.least, 100*rate, 100*aim)
			}
			rates = append(rates, math.Round(100*rate))
		}
		t.Logf("%g to %g errors: %v %%", row.least, 2*row.least, rates)
	}
}

func TestErrorsForAPairHoldUnderNoiseThatWasNotStated(t *testing.T) {
	comeAndGo := func(point, epoch int) bool {
		return (point == 4 && epoch < 30) || (point == 8 && epoch > 40) || (point+3*epoch)%29 == 0
	}
	for name, s := range map[string]site{
		"five epochs, three times the noise": {count: 5, excess: 2},
		"correlated, with gaps":              {count: 80, excess: 2, serial: 0.6, absent: comeAndGo},
	} {
		s.model = planeNetwork()
		var tested, outside, falsely int
		for trial := range *trials {
			network := must(FitNetwork(s.record(rand.New(rand.NewPCG(uint64(trial), 2))), NetworkOptions{}))
			if movedIn(must(network.InDatum(compare.Auto))) != nil {
				falsely++
			}

			for _, p := range must(network.InDatum(compare.Fixed, "P2", "P11")).Points {
				tested++
				if p.Velocity.PValue < 0.05 {
					outside++
				}
			}
		}

		t.Logf("%s: %d of %d velocities lie outside their regions; %d of %d records name a point", name, outside, tested, falsely, *trials)
		if float64(outside) > 0.1*float64(tested)+6 || float64(falsely) > 0.15*float64(*trials)+2 {
			t.Errorf("%s: too many", name)
		}
	}
}

func TestStepsAndSwingsStayWithTheirPoints(t *testing.T) {
	shift := func(point, epoch int) (v [3]float64) {
		switch {
		case point == 0 && epoch >= 150:
			v[2] = -0.012
		case point == 1 && epoch >= 100 && epoch < 200:
			v[0] = 0.015
		case point == 2 && epoch%50 == 7:
			v[1] = 0.04
		}
		return v
	}

	all := site{model: prisms(10), count: 330, shift: shift}.record(rand.New(rand.NewPCG(1, 3)))
	for _, e := range all[1:329] {
		e.Q = nil
	}

	network := must(FitNetwork(all, NetworkOptions{}))
	auto := must(network.InDatum(compare.Auto))
	var steps []int
	for _, p := range auto.Points {
		steps = append(steps, len(p.Steps))
	}

	if !slices.Equal(movedIn(auto), []string{"P1", "P2"}) || fmt.Sprint(steps) != "[1 2 0 0 0 0 0 0 0 0]" {
		t.Fatalf("moved %v with the steps %v in the datum %v", movedIn(auto), steps, auto.Datum.Fixed)
	}

	step := auto.Points[0].Steps[0]
	if !step.Time.Equal(all[150].Time) || math.Abs(step.Value[2]+0.012) > stats.ConfidenceFactor(0.001, 1, 0)*step.Covariance.Errors(1)[2] {
		t.Errorf("the step is %+v", step)
	}

	var kept Network
	must(0, kept.UnmarshalBinary(must(network.MarshalBinary())))
	pair := must(kept.InDatum(compare.Fixed, "P1", "P9"))
	if want := must(network.InDatum(compare.Fixed, "P1", "P9")); pair.Points[5].Velocity != want.Points[5].Velocity {
		t.Errorf("the kept network gives %+v, want %+v", pair.Points[5].Velocity, want.Points[5].Velocity)
	}

	echo := pair.Points[5].Steps
	if len(pair.Points[0].Steps) > 0 || len(echo) != 1 || math.Abs(echo[0].Value[2]-0.012) > 0.001 || !pair.Findings.Has("fixed-point-moved") {
		t.Errorf("with P1 fixed, P6 has the steps %+v; findings %v", echo, pair.Findings)
	}
}

func TestTrustedPointsHoldAgainstAMovingMajority(t *testing.T) {
	slide := func(point, epoch int) [3]float64 { return [3]float64{0.001 * float64(epoch*min(point/4, 1))} }
	all := site{model: prisms(12), count: 20, shift: slide}.record(rand.New(rand.NewPCG(1, 4)))

	opts := NetworkOptions{Options: compare.Options{Reference: []string{"P1", "P2", "P3", "P4"}}}
	trends := must(must(FitNetwork(all, opts)).InDatum(compare.Auto))
	if len(movedIn(trends)) != 8 || trends.Datum.Basis != compare.BySettings {
		t.Errorf("moved %v in the datum %+v", movedIn(trends), trends.Datum)
	}
}

func TestRecordsThatCannotBeFittedAreRefused(t *testing.T) {
	all := site{model: prisms(4), count: 3}.record(rand.New(rand.NewPCG(1, 5)))
	lone := site{model: prisms(1), count: 3}.record(rand.New(rand.NewPCG(1, 5)))
	for name, record := range map[string][]*epochs.Epoch{
		"one epoch":    all[:1],
		"out of order": {all[1], all[0]},
		"one point":    lone,
	} {
		if _, err := FitNetwork(record, NetworkOptions{}); err == nil {
			t.Errorf("%s: no error", name)
		}
	}

	for _, e := range lone {
		e.Free = 0
	}

	given := must(FitNetwork(lone, NetworkOptions{Options: compare.Options{Datum: compare.Given}}))
	if _, err := given.InDatum(compare.All); err == nil || len(must(given.InDatum(compare.Given)).Points) != 1 {
		t.Error("a network that was fitted as given must have that datum, and no other")
	}
}

func BenchmarkFitNetwork(b *testing.B) {
	creep := func(point, epoch int) [3]float64 { return [3]float64{1e-5 * float64(epoch*(point/45))} }
	all := site{model: prisms(50), count: 10000, excess: 1, serial: 0.6, shift: creep}.record(rand.New(rand.NewPCG(1, 6)))
	for n, e := range all {
		e.Time = firstDay.Add(time.Duration(n) * time.Hour)
		if n%1250 != 0 {
			e.Q = nil
		}
	}

	var network *Network
	b.Run("fit", func(b *testing.B) {
		for b.Loop() {
			network = must(FitNetwork(all, NetworkOptions{}))
		}
	})
	b.Run("pair", func(b *testing.B) {
		for b.Loop() {
			must(network.InDatum(compare.Fixed, "P3", "P40"))
		}
	})
}

func TestASwingingPointDoesNotMisleadTheSearch(t *testing.T) {
	// The errors are stated for a network, and are in truth independent.
	stated := planeNetwork()
	model := *stated
	model.M0Apriori = 0.001
	model.Q = mat.NewDiagDense(24, slices.Repeat([]float64{1}, 24))
	shift := func(point, day int) [3]float64 {
		return [3]float64{map[int]float64{1: 0.1 * float64(day), 4: 15 * float64(day/100), 8: 10 * math.Sin(float64(day)/5)}[point] / 1000}
	}

	wrong := 0
	for trial := range *trials {
		all := site{model: &model, count: 170, serial: 0.5, shift: shift}.record(rand.New(rand.NewPCG(uint64(trial), 7)))
		for _, e := range all {
			e.Q = nil
		}
		all[0].Q = stated.Q
		all[0].M0Apriori = stated.M0Apriori

		trends := trendsOf(all)
		moved := slices.DeleteFunc(movedIn(trends), func(id string) bool { return id == "P9" })
		if !slices.Equal(moved, []string{"P2", "P5"}) || slices.Contains(trends.Datum.Fixed, "P9") {
			t.Logf("%v moved in the datum %v", moved, trends.Datum.Fixed)
			wrong++
		}
	}

	if wrong > 1+*trials/10 {
		t.Errorf("%d of %d records are judged wrongly", wrong, *trials)
	}
}
