package adjust_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

var rejecting = adjust.Options{Ties: adjust.TiesFree, RejectOutliers: true, SkipCofactors: true}

func TestSoundSurveysRarelyLoseAnObservation(t *testing.T) {
	const surveys = 300
	for name, understated := range map[string]map[epochs.Kind]float64{
		"true precision":        {direction: 1, distance: 1},
		"all three times worse": {direction: 3, distance: 3},
		"distances worse":       {direction: 1, distance: 3},
	} {
		losses := 0
		for seed := range uint64(surveys) {
			survey := simulate.Plane(seed, simulate.Grid(seed, 9, stransform.Plane))
			for _, group := range survey.Groups {
				for i, o := range group.Observations {
					group.Observations[i].Sigma /= understated[o.Kind]
				}
			}
			losses += min(1, len(mustAdjust(t, survey, rejecting).Epoch.Quality.Rejected))
		}

		t.Logf("%s: %d of %d surveys lost an observation", name, losses, surveys)
		if losses > surveys/20 {
			t.Errorf("%s: %d of %d surveys lost an observation", name, losses, surveys)
		}
	}
}

func TestTheSmallestDetectableBlunderIsFlaggedFourTimesInFive(t *testing.T) {
	const surveys = 300
	caught := 0
	truth := simulate.Grid(1, 9, stransform.Plane)
	for seed := range uint64(surveys) {
		f := simulate.NewField(seed, truth)
		f.Mesh(5, direction, distance)
		wrong := spoil(t, f, seed, func(r adjust.Residual) float64 { return r.Detectable })
		if slices.ContainsFunc(mustAdjust(t, f.Survey, adjust.Options{SkipCofactors: true}).Epoch.Quality.Flagged, func(o epochs.Outlier) bool {
			return o.Observation == wrong.String() || slices.Contains(o.Alternatives, wrong.String())
		}) {
			caught++
		}
	}

	near(t, "the share caught", float64(caught)/surveys, 0.8, 0.08)
}

func TestEqualBlundersDoNotHideEachOther(t *testing.T) {
	survey := simulate.Plane(2, simulate.Grid(2, 12, stransform.Plane))
	var want []string
	for g := 0; g < 12; g += 2 {
		o := &survey.Groups[g].Observations[3]
		o.Value, want = o.Value+0.03, append(want, o.String())
	}

	e := mustAdjust(t, survey, rejecting).Epoch
	var got []string
	for _, o := range e.Quality.Rejected {
		got = append(got, o.Observation)
		near(t, "the blunder in "+o.Observation, o.Blunder, 30, 4)
	}

	slices.Sort(got)
	if !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		t.Errorf("rejected %q, want %q", got, want)
	}

	mention(t, strings.Join(e.Warnings, " "), want...)
}

func TestABlunderThatCannotBeLocatedIsKeptAndSaidSo(t *testing.T) {
	survey := parse(t, `<point id="A" z="0" fix="z"/><point id="B" adj="z"/><point id="C" adj="z"/>
		<height-differences><dh from="A" to="B" val="1" stdev="1"/>
		<dh from="B" to="C" val="1" stdev="1"/>
		<dh from="C" to="A" val="-2.1" stdev="1"/></height-differences>`)

	e := mustAdjust(t, survey, rejecting).Epoch
	if q := e.Quality; len(q.Rejected) != 0 || len(q.Flagged) != 1 || len(q.Flagged[0].Alternatives) != 2 || math.Abs(q.Flagged[0].Blunder+100) > 1e-6 {
		t.Errorf("rejected %+v, flagged %+v", q.Rejected, q.Flagged)
	}

	mention(t, strings.Join(e.Warnings, " "), "A to B (line 2)", "B to C (line 3)", "C to A (line 4)", "cannot be told")
}

func TestATargetThatTwoStationsDisagreeOnIsLeftOut(t *testing.T) {
	truth := simulate.Grid(3, 10, stransform.Plane)
	f := simulate.NewField(3, truth)
	for station := range 9 {
		f.SetUp(station, simulate.Nearest(truth[:9], station, 5), direction, distance)
	}

	f.SetUp(6, []int{7, 9}, direction)
	f.SetUp(6, []int{9}, distance)
	f.SetUp(7, []int{9}, distance)
	f.Groups[len(f.Groups)-1].Observations[0].Value += 0.1
	e := mustAdjust(t, f.Survey, rejecting).Epoch
	if len(e.Points) != 9 || e.M0 > 1.3 || len(e.Quality.Rejected) != 1 {
		t.Errorf("%d points, m0 %g, rejected %v", len(e.Points), e.M0, e.Quality.Rejected)
	}

	mention(t, strings.Join(e.Warnings, " "), "point P10", "distance P8 to P10", "may lie here instead")
}

func TestSoundObservationsRejectedBesideAGrossErrorAreTakenBack(t *testing.T) {
	for _, c := range []struct {
		puzzle, wrong string
		seed          uint64
		size          float64
	}{
		{"leapfrog", "distance T5 to T3", 5, 100},
		{"intersections from free stations", "direction P14 to P20", 2, 1.3},
	} {
		p := puzzles[slices.IndexFunc(puzzles, func(p puzzle) bool { return p.name == c.puzzle })]
		f, truth := p.field(c.seed)
		f.Fix(p.fixed...)
		f.Forget()
		var scale float64

		for _, group := range f.Groups {
			if i := slices.IndexFunc(group.Observations, func(o epochs.Observation) bool { return o.String() == c.wrong }); i >= 0 {
				group.Observations[i].Value += c.size
				scale, _ = group.Observations[i].Kind.ErrorUnit()
			}
		}

		e := mustAdjust(t, f.Survey, adjust.Options{RejectOutliers: true}).Epoch
		if rejected := e.Quality.Rejected; len(rejected) != 1 || rejected[0].Observation != c.wrong {
			t.Fatalf("%s: rejected %+v", c.puzzle, rejected)
		}

		near(t, "the blunder", e.Quality.Rejected[0].Blunder/scale, c.size, 1e-4*c.size)
		matchTruth(t, e, truth)
	}
}

func TestSoundSurveysRarelyCarryAWarning(t *testing.T) {
	failed, warned := 0, 0
	for seed := range uint64(300) {
		e := mustAdjust(t, simulate.Levelling(seed, simulate.Grid(seed, 3, stransform.Height)), rejecting).Epoch
		if !e.Quality.ModelTest.Passed {
			failed++
		}
		warned += min(len(e.Warnings), 1)
		if warnings := strings.Join(e.Warnings, " "); strings.Contains(warnings, "m0") {
			t.Errorf("seed %d: %s", seed, warnings)
		}
	}

	near(t, "the share that fails the model test", float64(failed)/300, 0.05, 0.03)
	near(t, "the share with a warning", float64(warned)/300, 0.01, 0.01)

	survey := simulate.Plane(1, simulate.Grid(1, 9, stransform.Plane))
	for _, group := range survey.Groups {
		for i := range group.Observations {
			group.Observations[i].Sigma /= 2
		}
	}

	mention(t, strings.Join(mustAdjust(t, survey, rejecting).Epoch.Warnings, " "), "times its a priori value")
}

func TestSwappedTargetsAreRejected(t *testing.T) {
	for seed := range uint64(10) {
		truth := simulate.Grid(seed, 16, stransform.Spatial)
		f := simulate.NewField(seed, truth)
		f.Mesh(6, direction, slope, zenith)
		fixCorners(f)
		f.Forget()
		sights := f.Groups[seed].Observations

		for k := range 3 {
			sights[k].To, sights[3+k].To = sights[3+k].To, sights[k].To
		}

		matchTruth(t, mustAdjust(t, f.Survey, adjust.Options{RejectOutliers: true}).Epoch, truth)
	}
}
