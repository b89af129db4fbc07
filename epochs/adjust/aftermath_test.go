package adjust_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/internal/reference"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

var spoilt = flag.Uint64("spoilt", 300, "how many random surveys with a blunder to adjust")

// numberLines gives each observation a line, as a file does, so that repeated ones have different names.
func numberLines(survey *epochs.Survey) {
	line := 0
	for _, group := range survey.Groups {
		for i := range group.Observations {
			line++
			group.Observations[i].Line = line
		}
	}
}

// rise returns how much higher the second point is than the first.
func rise(t *testing.T, e *epochs.Epoch, from, to string) float64 {
	t.Helper()
	height := func(id string) float64 {
		i := slices.IndexFunc(e.Points, func(p epochs.Point) bool { return p.ID == id && p.Dim.HasHeight() })
		if i < 0 {
			t.Fatalf("%s has no height: %q", id, e.Warnings)
		}
		return e.Points[i].Z
	}
	return height(to) - height(from)
}

// wantDoubt checks that an epoch has a doubt with this code, and what it says.
func wantDoubt(t *testing.T, e *epochs.Epoch, code string, parts ...string) {
	t.Helper()
	i := slices.IndexFunc(e.Findings, func(f epochs.Finding) bool { return f.Code == code && f.Weight == epochs.Doubt })
	if i < 0 {
		t.Fatalf("no doubt %s among %v", code, e.Findings)
	}
	mention(t, e.Findings[i].Text, parts...)
}

// One leg of a traverse is read three times with target heights that were not those in use.
// Its slope distances agree only if the leg is level, which it is not.
func TestAHeightIsNeverLeftToLevelSlopeDistances(t *testing.T) {
	for seed := range uint64(20) {
		truth := simulate.Grid(seed, 5, stransform.Spatial)
		truth[3].Z = truth[2].Z + 5 + float64(seed)/4
		f := simulate.NewField(seed, truth)
		f.FromMarks = true
		for _, setUp := range [][]int{{0, 1, 2}, {1, 0, 2}, {2, 0, 1, 3}, {3, 2, 4}, {3, 2, 4}, {4, 3}} {
			f.SetUp(setUp[0], setUp[1:], direction, slope, zenith)
		}

		for group, booked := range map[int]float64{2: 0.25, 3: -0.1, 4: 0.2} {
			for i := range f.Groups[group].Observations {
				if o := &f.Groups[group].Observations[i]; o.From+o.To == "P3P4" || o.From+o.To == "P4P3" {
					o.ToHeight = booked
				}
			}
		}

		numberLines(f.Survey)
		e := mustAdjust(t, f.Survey, rejecting).Epoch
		near(t, fmt.Sprint("the rise with seed ", seed), rise(t, e, "P3", "P4"), truth[3].Z-truth[2].Z, 0.3)
	}
}

func TestReferenceTrapOfRejectedZeniths(t *testing.T) {
	e := mustAdjust(t, referenceSurvey(t, "traps", "rejected-zeniths", "traverse_2025-05-06.csv"), rejecting).Epoch
	near(t, "D − C", rise(t, e, "C", "D"), 6.5, 0.2)
	wantDoubt(t, e, "outliers-needed", "zenith angle C to D")
}

// rounds reads every prism from P1, so many times. P7 is 0.2 m away in the last round.
func rounds(prisms, count int) *simulate.Field {
	truth := simulate.Grid(4, prisms+1, stransform.Spatial)
	f := simulate.NewField(4, truth)
	for round := range count {
		if round == count-1 {
			truth[6].X += 0.2
		}
		f.SetUp(0, simulate.Nearest(truth, 0, prisms), direction, slope, zenith)
	}

	numberLines(f.Survey)
	return f
}

func TestAPrismWhoseTwoReadingsDisagreeIsNamed(t *testing.T) {
	for _, prisms := range []int{8, 200} {
		e := mustAdjust(t, rounds(prisms, 2).Survey, rejecting).Epoch
		wantDoubt(t, e, "point-lost", "point P7")
		if !slices.ContainsFunc(e.Quality.LeftOut, func(o epochs.Omission) bool { return o.Point == "P7" }) || len(e.Points) != prisms {
			t.Errorf("%d prisms: %d points, left out %v", prisms, len(e.Points), e.Quality.LeftOut)
		}
	}
}

func TestAMovementInTheLastRoundIsNotRejectedQuietly(t *testing.T) {
	wantDoubt(t, mustAdjust(t, rounds(8, 4).Survey, rejecting).Epoch, "last-readings-rejected", "P7")
}

// thinSurvey has a well measured core with three fixed points, and others that hang on it by few observations.
func thinSurvey(seed uint64, random *rand.Rand) (f *simulate.Field, truth []epochs.Point, firstThin int) {
	const core = 12
	dim := []stransform.Dim{stransform.Height, stransform.Plane, stransform.Spatial}[seed%3]
	kinds := map[stransform.Dim][]epochs.Kind{
		stransform.Height: {epochs.HeightDifference}, stransform.Plane: {direction, distance}, stransform.Spatial: {direction, slope, zenith},
	}[dim]

	truth = simulate.Grid(seed, core+4, dim)
	f = simulate.NewField(seed, truth)
	f.Fix(0, 3, core-1)
	for station := range core {
		f.SetUp(station, simulate.Nearest(truth[:core], station, 5), kinds...)
	}

	firstThin = len(f.Groups)
	sight := func(station, back, target int) { f.SetUp(station, []int{back, target}, kinds...) }
	a, b := 1+random.IntN(5), 6+random.IntN(6)

	// A prism read twice, one read from two stations, and a short traverse.
	sight(a, 0, core)
	sight(a, 0, core)
	sight(a, 0, core+1)
	sight(b, 0, core+1)
	sight(a, 0, core+2)
	f.SetUp(core+2, []int{a}, kinds[0])
	sight(core+2, a, core+3)
	sight(b, 0, core+3)

	numberLines(f.Survey)
	return f, truth, firstThin
}

// worstError returns the largest true error of a coordinate, in mean errors.
// An m0 below 1 is chance, so the stated precision serves then.
func worstError(e *epochs.Epoch, truth []epochs.Point) (worst float64) {
	for i, block := range stransform.Blocks(e.Points, e.Q) {
		p := e.Points[i]
		k, _ := epochs.Find(truth, p.ID)
		for n := range int(p.Dim) {
			axis := p.Dim.Axis(n)
			if sigma := block.Errors(max(e.M0, 1))[axis]; sigma > 0 {
				worst = max(worst, math.Abs(p.XYZ()[axis]-truth[k].XYZ()[axis])/sigma)
			}
		}
	}
	return worst
}

// A blunder that the tests can see is put into a random observation of the thin part.
func TestRejectionNeverGivesAConfidentWrongCoordinate(t *testing.T) {
	// A blunder that is kept may move a coordinate by five mean errors, and noise adds three.
	const limit = 8

	var worst float64
	var lost, widened, refused int
	for seed := range *spoilt {
		random := rand.New(rand.NewPCG(seed, 7))
		f, truth, firstThin := thinSurvey(seed, random)
		checked := slices.DeleteFunc(mustAdjust(t, f.Survey, adjust.Options{SkipCofactors: true}).Residuals, func(r adjust.Residual) bool {
			return r.Group < firstThin || r.Redundancy < 0.01
		})

		r := checked[random.IntN(len(checked))]
		f.Groups[r.Group].Observations[r.Index].Value += 2 * r.Detectable * math.Pow(100, random.Float64())

		result, err := adjust.Adjust(f.Survey, adjust.Options{RejectOutliers: true})
		if err != nil {
			refused++
			continue
		}

		e := result.Epoch
		off := worstError(e, truth)
		worst = max(worst, off)
		if off > limit {
			t.Errorf("seed %d, %s (line %d): a coordinate is %.0f mean errors out: %q", seed, r.Observation, r.Observation.Line, off, e.Warnings)
		}

		for _, p := range truth {
			if slices.ContainsFunc(e.Points, func(q epochs.Point) bool { return q.ID == p.ID && q.Dim == p.Dim }) {
				continue
			}

			lost++
			wantDoubt(t, e, "point-lost", p.ID)
			if !slices.ContainsFunc(e.Quality.LeftOut, func(o epochs.Omission) bool { return o.Point == p.ID }) {
				t.Errorf("seed %d: %s is not among %v", seed, p.ID, e.Quality.LeftOut)
			}
		}

		if e.Findings.Has("blunder-not-located") {
			widened++
		}
	}

	// A refusal misleads nobody, but costs the whole epoch.
	if 1000*refused > int(*spoilt) {
		t.Errorf("%d surveys were refused, more than one in a thousand", refused)
	}

	t.Logf("%d surveys: %d points lost, %d widened, %d refused, worst error %.1f mean errors", *spoilt, lost, widened, refused, worst)
}

func TestWhatWasLeftOutIsNamedBeforeARefusal(t *testing.T) {
	survey := parse(t, `<point id="A" z="0" fix="z"/><point id="B" adj="z"/><point id="C" adj="z"/><point id="D" adj="z"/>
		<height-differences><dh from="A" to="B" val="1" stdev="1"/><dh from="C" to="D" val="1" stdev="1"/>
		<dh from="B" to="peg" val="1" stdev="1"/><dh from="peg" to="C" val="1" stdev="1"/></height-differences>`)

	for _, ties := range []adjust.Ties{adjust.TiesGiven, adjust.TiesFree} {
		_, err := adjust.Adjust(survey, adjust.Options{Ties: ties})
		cause, _, refused := strings.Cut(fmt.Sprint(err), "not connected")
		if !refused {
			t.Fatalf("got %v", err)
		}
		mention(t, cause, "point peg is not declared", "B to peg (line 3)")
	}
}

func TestReferenceTrapOfAnUndeclaredPoint(t *testing.T) {
	survey := read(t, "line.gkf", reference.Read(t, "traps", "undeclared-point", "line.gkf"))
	_, err := adjust.Adjust(survey, adjust.Options{})
	mention(t, fmt.Sprint(err), "point TP9 is not declared", "not connected")

	survey.Points = append(survey.Points, epochs.SurveyPoint{ID: "TP9", Height: epochs.Adjusted})
	near(t, "L5 − L1", rise(t, mustAdjust(t, survey, adjust.Options{}).Epoch, "L1", "L5"), 4.0002, 1e-9)
}
