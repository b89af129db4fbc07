package compare

import (
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

var sparseTrials = flag.Int("sparse-trials", 1, "sites of each kind on which the sparse and the dense way are compared")

// A kind of network: its points, and how they become an epoch.
type networkKind struct {
	points  func(seed uint64) []epochs.Point
	measure func(seed uint64, truth []epochs.Point) *epochs.Epoch
}

func grid(count int, dim stransform.Dim) func(uint64) []epochs.Point {
	return func(seed uint64) []epochs.Point { return simulate.Grid(seed, count, dim) }
}

func adjusted(opts adjust.Options, observe func(f *simulate.Field)) func(uint64, []epochs.Point) *epochs.Epoch {
	return func(seed uint64, truth []epochs.Point) *epochs.Epoch {
		f := simulate.NewField(seed, truth)
		observe(f)
		return must(adjust.Adjust(f.Survey, opts)).Epoch
	}
}

func meshOf(kinds ...epochs.Kind) func(f *simulate.Field) {
	return func(f *simulate.Field) { f.Mesh(7, kinds...) }
}

func tiedMesh(f *simulate.Field) {
	f.Fix(0, 1, 2, 3)
	f.Mesh(5, epochs.Direction, epochs.Distance)
}

func uncorrelatedTable(seed uint64, truth []epochs.Point) *epochs.Epoch {
	random := rand.New(rand.NewPCG(seed, 9))
	e := &epochs.Epoch{M0Apriori: 1, M0: 1, Free: stransform.RotationZ, Points: slices.Clone(truth)}
	var sigmas []float64
	for i := range e.Points {
		sigma := 0.001 * float64(min(i, 1+i%3))
		e.Points[i].X += sigma * random.NormFloat64()
		e.Points[i].Y += sigma * random.NormFloat64()
		sigmas = append(sigmas, sigma, sigma)
	}

	e.Q = must(linalg.Independent(sigmas).Cofactors())
	return e
}

var free = adjust.Options{Ties: adjust.TiesFree}

var networkKinds = map[string]networkKind{
	"levelling":       {grid(90, stransform.Height), measure},
	"plane":           {grid(110, stransform.Plane), measure},
	"spatial":         {grid(100, stransform.Spatial), measure},
	"free scale":      {grid(150, stransform.Plane), adjusted(free, meshOf(epochs.Direction))},
	"free tilt":       {grid(120, stransform.Spatial), adjusted(free, func(f *simulate.Field) { f.FromMarks = true; f.Mesh(6, epochs.SlopeDistance, epochs.Direction) })},
	"plan and level":  {grid(80, stransform.Spatial), adjusted(free, meshOf(epochs.Distance, epochs.HeightDifference))},
	"fixed ties":      {grid(110, stransform.Plane), adjusted(adjust.Options{}, tiedMesh)},
	"propagated ties": {grid(130, stransform.Plane), adjusted(adjust.Options{Ties: adjust.TiesPropagated, TieSigma: 0.002}, tiedMesh)},
	"table":           {grid(60, stransform.Plane), uncorrelatedTable},
	"one station": {
		func(seed uint64) []epochs.Point { return simulate.Slope(seed, 8, 40, 600) },
		func(seed uint64, truth []epochs.Point) *epochs.Epoch {
			return must(adjust.Adjust(simulate.FromStation(seed, truth), free)).Epoch
		},
	},
}

// untidyPair returns two epochs that lack different points. Some points have moved, the scale
// has changed, and the second may be in a system of its own.
func untidyPair(seed uint64, kind networkKind) (before, after *epochs.Epoch) {
	random := rand.New(rand.NewPCG(seed, 5))
	truth := kind.points(seed)
	later := slices.Clone(truth)
	const kept = 9
	for range random.IntN(7) {
		i := kept + random.IntN(len(truth)-kept)
		later = shifted(later, randomShift(random, truth[i].Dim, 10+30*random.Float64()), i)
	}

	lose := func(points []epochs.Point) []epochs.Point {
		i := kept + random.IntN(len(points)-kept)
		return slices.Delete(slices.Clone(points), i, i+1)
	}
	before = kind.measure(2*seed, lose(truth))
	after = kind.measure(2*seed+1, lose(lose(later)))

	change := stransform.Identity()
	if seed%2 == 1 && after.Free&stransform.RotationZ != 0 {
		sin, cos := math.Sincos(6 * random.Float64())
		change.Linear = [3][3]float64{{cos, -sin, 0}, {sin, cos, 0}, {0, 0, 1}}
	}
	if seed%3 == 2 {
		change.Linear = scaledBlock(1+4e-6, change.Linear)
	}

	after.Q = change.Cofactors(after.Points, after.Q)
	after.Points = change.Points(after.Points)
	return before, after
}

func whole(e *epochs.Epoch) *epochs.Epoch {
	packed := *e
	packed.Q = linalg.Copy(e.Q)
	return &packed
}

func optionsFor(e *epochs.Epoch) map[string]Options {
	var ids []string
	noise := map[string]stransform.Block{}
	for i, p := range e.Points {
		ids = append(ids, p.ID)
		noise[p.ID] = scaledBlock(1e-7*float64(i%3), stransform.Block{{2, 1, 0}, {1, 2, 0}, {0, 0, 3}})
	}

	return map[string]Options{
		"auto":            {},
		"all":             {Datum: All, Noise: noise},
		"fixed":           {Datum: Fixed, Fixed: []string{ids[1], ids[4], ids[7], ids[len(ids)-1]}, Ignore: ids[9:10]},
		"few references":  {Reference: ids[:9]},
		"many references": {Reference: ids[:len(ids)*3/4], Free: stransform.PlanScale},
	}
}

func TestTheSparseAndTheDenseWayAgree(t *testing.T) {
	defer func(n int) { alwaysDense = n }(alwaysDense)
	alwaysDense = 30

	for k, name := range slices.Sorted(maps.Keys(networkKinds)) {
		for trial := range *sparseTrials {
			seed := uint64(k + trial)
			t.Run(fmt.Sprint(name, "/", seed), func(t *testing.T) {
				before, after := untidyPair(seed, networkKinds[name])
				for _, e := range []*epochs.Epoch{before, after} {
					if _, sparse := e.Q.(*linalg.Implicit); !sparse {
						t.Fatal("the epoch is not in the sparse form")
					}
				}

				oldWhole, newWhole := whole(before), whole(after)
				for choice, opts := range optionsFor(before) {
					if choice == "fixed" && !slices.ContainsFunc(after.Points, func(p epochs.Point) bool { return p.ID == opts.Fixed[3] }) {
						opts.Fixed = opts.Fixed[:3]
					}

					want := must(Compare(oldWhole, newWhole, opts))
					sameFigures(t, choice, must(Compare(before, after, opts)), want)
					if choice == "auto" {
						sameFigures(t, "old whole", must(Compare(oldWhole, after, opts)), want)

						stable := want.Datum.Fixed
						sameFigures(t, "track", must(Track(before, after, opts, stable)), must(Track(oldWhole, newWhole, opts, stable)))
						group := []string{"P3?"}
						sameFigures(t, "group", must(Group(before, after, opts, group)), must(Group(oldWhole, newWhole, opts, group)))
					}
				}
			})
		}
	}
}

// A network that has grown as a whole has no stable points, only many small patches that fit about equally well.
// The two searches may then end at different ones, so both must warn, and all else must still agree.
func TestWhereTheWholeNetworkHasChangedBothWaysWarn(t *testing.T) {
	defer func(n int) { alwaysDense = n }(alwaysDense)
	alwaysDense = 30

	for trial := range *sparseTrials {
		for _, name := range []string{"plan and level", "plane", "table"} {
			before, after := untidyPair(uint64(5+3*trial), networkKinds[name])
			growth := stransform.Identity()
			growth.Linear = scaledBlock(1+11e-6, growth.Linear)
			after.Points = growth.Points(after.Points)

			sparse := must(Compare(before, after, Options{}))
			dense := must(Compare(whole(before), whole(after), Options{}))
			sameFigures(t, name, sparse.Analysis.Global, dense.Analysis.Global)

			for _, r := range []*Result{sparse, dense} {
				if !slices.ContainsFunc(r.Findings, func(f epochs.Finding) bool { return f.Weight == epochs.Doubt }) {
					t.Errorf("%s %d: there is no doubt among %v", name, trial, r.Findings)
				}
			}

			same := Options{Datum: Fixed, Fixed: dense.Datum.Fixed}
			sameFigures(t, name, must(Compare(before, after, same)).Points, must(Compare(whole(before), whole(after), same)).Points)
		}
	}
}

// Here the sparse search takes several parts to reach what the dense one sees at once.
func TestTheSparseSearchFindsWhatTheDenseOneDoesAmongManyMovements(t *testing.T) {
	defer func(n int) { alwaysDense = n }(alwaysDense)
	alwaysDense = 30

	for seed := range uint64(*sparseTrials) {
		before, after, _ := movedAtRandom(seed, stransform.Plane, 300, 30*int(1+seed%3))
		sameFigures(t, fmt.Sprint("seed ", seed), must(Compare(before, after, Options{})), must(Compare(whole(before), whole(after), Options{})))
	}
}

// sameFigures wants the same names, verdicts and sentences, and numbers that agree to six digits.
func sameFigures(t *testing.T, what string, got, want any) {
	t.Helper()
	if difference := differs(reflect.ValueOf(got), reflect.ValueOf(want), 0); difference != "" {
		t.Errorf("%s%s", what, difference)
	}
}

// floors are, by the name of a field, the sizes below which its numbers are rounding.
var floors = map[string]float64{
	"Shift": 1e-10, "Length": 1e-10, "Size": 1e-12, "Covariance": 1e-13, "Own": 1e-13, "own": 1e-13,
	"Statistic": 1e-6, "PValue": 1e-6, "Direction": 1e-5,
}

func differs(got, want reflect.Value, floor float64) string {
	switch got.Kind() {
	case reflect.Pointer:
		if got.IsNil() || want.IsNil() {
			if got.IsNil() != want.IsNil() {
				return ": only one is nil"
			}
			return ""
		}
		return differs(got.Elem(), want.Elem(), floor)
	case reflect.Struct:
		for k := range got.NumField() {
			name := got.Type().Field(k).Name
			// A point that is held has no movement, and so no direction in which that stands out.
			if name == "Evidence" && want.FieldByName("Statistic").Float() < 1e-3 {
				continue
			}

			if difference := differs(got.Field(k), want.Field(k), floors[name]); difference != "" {
				return "." + name + difference
			}
		}
	case reflect.Slice, reflect.Array:
		if got.Len() != want.Len() {
			return fmt.Sprintf(": got %v, want %v", got, want)
		}
		for k := range got.Len() {
			if difference := differs(got.Index(k), want.Index(k), floor); difference != "" {
				return fmt.Sprintf("[%d]%s", k, difference)
			}
		}
	case reflect.Float64:
		if a, b := got.Float(), want.Float(); a != b && !(math.Abs(a-b) <= max(1e-6*math.Abs(b), floor)) {
			return fmt.Sprintf(": got %v, want %v", a, b)
		}
	default:
		if !got.Equal(want) {
			return fmt.Sprintf(": got %v, want %v", got, want)
		}
	}

	return ""
}
