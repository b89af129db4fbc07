package accuracy_test

import (
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/accuracy"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/internal/property"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

// tie gives the site one of the usual datums. A free one rests on points of the first survey.
func (s *site) tie(t *rapid.T) (datum string) {
	constrain := func(points ...int) {
		for _, i := range points {
			p := &s.Points[i]
			p.Plan = min(p.Plan, 1) * epochs.Constrained
			p.Height = min(p.Height, 1) * epochs.Constrained
		}
	}

	datum = rapid.SampledFrom([]string{"all", "some", "fixed", "one fixed", "weighted"}).Draw(t, "datum")
	switch datum {
	case "all":
		for i := range s.Points {
			constrain(i)
		}
	case "some":
		constrain(0, 2, 4)
	case "fixed":
		s.Fix(0, 2, 4)
	case "one fixed":
		constrain(2, 4, 5)
		s.Fix(0)
	default:
		s.catalogue(0, 2, 4)
	}

	return datum
}

// measureMore adds observations of the site's own kinds, and perhaps a new point or one that fixes an open motion.
func (s *site) measureMore(t *rapid.T) *simulate.Field {
	more := s.further()
	spare := s.spare()
	more.SetUp(1, []int{3, 5}, s.kinds...)
	switch rapid.SampledFrom([]string{"none", "adjusted", "fixed"}).Draw(t, "new point") {
	case "none":
		more.Points = more.Points[:spare]
	case "fixed":
		more.Fix(spare)
		fallthrough
	default:
		more.SetUp(spare, []int{0, 1, 2, 4, 5}, s.kinds...)
		more.SetUp(2, []int{0, spare}, s.kinds...)
		more.SetUp(3, []int{0, spare}, s.kinds...)
	}

	if s.dim.HasPlan() && rapid.Bool().Draw(t, "distance") {
		more.SetUp(0, []int{5}, distance)
	}
	if s.dim.HasPlan() && rapid.Bool().Draw(t, "azimuth") {
		more.SetUp(2, []int{3}, epochs.Azimuth)
	}
	if rapid.Bool().Draw(t, "correlated") {
		s.correlate(more.Groups)
	}

	return more
}

func TestSequentialEqualsJointAdjustment(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		s := drawSite(t, styles)
		s.tie(t)
		more := s.measureMore(t)
		if rapid.Bool().Draw(t, "no approximate coordinates") {
			more.Forget()
		}

		e := adjusted(s.Survey, adjust.Options{})
		got := must(accuracy.Add(e, more.Survey, adjust.Options{}))
		want := adjusted(must(accuracy.Merge(s.Survey, more.Survey)), adjust.Options{})
		sameEpoch(t, got, want)
		if g, w := got.Quality, want.Quality; g.Observations != w.Observations || g.Unknowns != w.Unknowns || g.Defect != w.Defect {
			t.Errorf("the counts are %+v, want %+v", g, w)
		}
	})
}

// An epoch from another program says nothing of how it was tied.
func TestTheDatumOfAnEpochIsFoundFromItsCofactors(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		s := drawSite(t, styles)
		if s.tie(t) == "one fixed" {
			t.Skip("one point with no error may be a tie or a mere datum")
		}

		e := adjusted(s.Survey, adjust.Options{})
		more := s.measureMore(t).Survey
		bare := *e
		bare.Quality = nil
		sameEpoch(t, must(accuracy.Add(&bare, more, adjust.Options{})), must(accuracy.Add(e, more, adjust.Options{})))
	})
}

// Heights from other kinds leave other motions open: the tilt, or the scale in plan alone.
func TestSequentialEqualsJointWithEveryOpenMotion(t *testing.T) {
	for name, c := range map[string]struct{ first, more []epochs.Kind }{
		"the tilt stays open":       {[]epochs.Kind{slope}, []epochs.Kind{slope}},
		"levelling fixes the tilt":  {[]epochs.Kind{slope}, []epochs.Kind{dh}},
		"a distance fixes the plan": {[]epochs.Kind{direction, dh}, []epochs.Kind{distance}},
		"a distance fixes all axes": {[]epochs.Kind{direction, zenith}, []epochs.Kind{slope}},
		"vectors fix everything":    {[]epochs.Kind{direction, zenith}, vector},
		"coordinates tie it":        {[]epochs.Kind{direction, slope, zenith}, []epochs.Kind{epochs.CoordinateX, epochs.CoordinateY, epochs.CoordinateZ}},
	} {
		t.Run(name, func(t *testing.T) {
			truth := simulate.Grid(6, 9, stransform.Spatial)
			for i := range truth {
				truth[i].Z *= 5 // distances alone need steep sights
			}

			first := simulate.NewField(6, truth)
			more := simulate.NewField(7, truth)
			first.FromMarks = true
			first.Mesh(8, c.first...)
			more.SetUp(0, []int{2, 6, 8}, c.more...)
			got := must(accuracy.Add(adjusted(first.Survey, adjust.Options{}), more.Survey, adjust.Options{}))
			sameEpoch(t, got, adjusted(must(accuracy.Merge(first.Survey, more.Survey)), adjust.Options{}))
		})
	}
}

func TestPlanePointsGainHeights(t *testing.T) {
	plan := simulate.Grid(2, 6, stransform.Plane)
	first := simulate.NewField(2, plan)
	more := simulate.NewField(3, simulate.Grid(3, 4, stransform.Height))
	first.Mesh(5, direction, distance)
	more.Mesh(2, dh)
	more.Fix(2)
	got := must(accuracy.Add(adjusted(first.Survey, adjust.Options{}), more.Survey, adjust.Options{}))
	sameEpoch(t, got, adjusted(must(accuracy.Merge(first.Survey, more.Survey)), adjust.Options{}))
}

func TestAFreeEpochMovesOntoATieFarAway(t *testing.T) {
	free := parse(`<point id="A" adj="z"/><point id="B" adj="z"/><height-differences><dh from="A" to="B" val="2" stdev="1"/></height-differences>`)
	tie := parse(`<point id="R" z="300" fix="z"/><height-differences><dh from="R" to="A" val="1" stdev="2"/></height-differences>`)
	e := must(accuracy.Add(adjusted(free, adjust.Options{}), tie, adjust.Options{}))
	b := observable(e, epochs.CoordinateZ, "B", "")
	near(t, "the height of B", b.Value, 303, 1e-9)
	near(t, "its error", meanError(e, b), math.Sqrt(5)*mm, 1e-12)
}

func TestALocalFigureTakesItsScaleAndNorthFromWhatIsAdded(t *testing.T) {
	truth := simulate.Grid(3, 8, stransform.Plane)
	first := simulate.NewField(3, truth)
	more := simulate.NewField(4, truth)
	first.Mesh(5, direction)
	first.Forget()
	more.SetUp(0, []int{7}, distance, epochs.Azimuth)
	more.Forget()
	e := must(accuracy.Add(adjusted(first.Survey, adjust.Options{}), more.Survey, adjust.Options{}))
	joint := adjusted(must(accuracy.Merge(first.Survey, more.Survey)), adjust.Options{})

	for _, kind := range []epochs.Kind{distance, epochs.Azimuth} {
		got := observable(e, kind, "P2", "P6")
		want := observable(joint, kind, "P2", "P6")
		near(t, kind.String(), got.Value, want.Value, 1e-3*meanError(joint, want))
		near(t, "its error", meanError(e, got), meanError(joint, want), 1e-3*meanError(joint, want))
	}
}

func TestANewPointIsFoundThoughTheFileHasASystemOfItsOwn(t *testing.T) {
	truth := simulate.Grid(5, 7, stransform.Plane)
	e := adjusted(simulate.Plane(5, truth[:6]), adjust.Options{})
	more := simulate.NewField(6, truth)
	more.SetUp(6, []int{0, 3, 4}, direction, distance)
	want := must(accuracy.Add(e, more.Survey, adjust.Options{}))

	for i, p := range more.Points {
		more.Points[i].X, more.Points[i].Y = p.Y+7000, -p.X
	}

	sameEpoch(t, must(accuracy.Add(e, more.Survey, adjust.Options{})), want)
}

func TestAnAddedBlunderIsFlaggedOrRejected(t *testing.T) {
	truth := simulate.Grid(8, 9, stransform.Plane)
	e := adjusted(simulate.Plane(8, truth), adjust.Options{})
	more := simulate.NewField(9, truth)
	more.SetUp(0, []int{4, 5, 7, 8}, distance)
	clean := *more.Survey
	clean.Groups = []epochs.Group{{Observations: more.Groups[0].Observations[:3]}}
	more.Groups[0].Observations[3].Value += 30 * mm

	kept := must(accuracy.Add(e, more.Survey, adjust.Options{}))
	mention(t, strings.Join(kept.Warnings, " "), "Suspected as outliers, but kept: distance P1 to P9")
	near(t, "the blunder", kept.Quality.Flagged[len(kept.Quality.Flagged)-1].Blunder, 30, 4)
	rejected := must(accuracy.Add(e, more.Survey, adjust.Options{RejectOutliers: true}))
	mention(t, strings.Join(rejected.Warnings, " "), "Rejected as outliers: distance P1 to P9")
	sameEpoch(t, rejected, must(accuracy.Add(e, &clean, adjust.Options{})))
}

func TestWhatCannotBeAddedIsExplained(t *testing.T) {
	quay := adjusted(example("networks/quay.gkf"), adjust.Options{})
	for body, cause := range map[string]string{
		`<obs><distance from="K1" to="Q1"/></obs>`:                                   "distance K1 to Q1 (line 1) has no measured value",
		`<point id="N" adj="xy"/><obs><distance from="K1" to="N" val="9"/></obs>`:    "point N (line 1)",
		`<obs><distance from="K1" to="K9" val="9"/></obs>`:                           "K9",
		`<point id="N" adj="xy"/>`:                                                   "no observations",
		`<point id="K1" adj="z"/><point id="K2" adj="z"/>` + levelled("K1", "K2", 1): "do not tie",
	} {
		_, err := accuracy.Add(quay, parse(body), adjust.Options{})
		refused(t, err, "site.gkf", cause)
	}

	swapped := parse(`<point id="N" x="1" y="2" adj="xy"/>`)
	swapped.Axes = "en"
	_, err := accuracy.Add(quay, swapped, adjust.Options{})
	refused(t, err, "x east, y north")

	mirrored := example("networks/quay-more.gkf")
	mirrored.Anticlockwise = true
	_, err = accuracy.Merge(example("networks/quay.gkf"), mirrored)
	refused(t, err, "quay-more.gkf", "run the other way")

	angles := adjusted(example("papers/gazdzicki-angles.gkf"), adjust.Options{Ties: adjust.TiesFree})
	_, err = accuracy.Add(angles, parse(`<point id="N" adj="xy"/>
		<obs from="1"><angle bs="2" fs="N" val="50"/><distance to="N" val="100"/></obs>`), adjust.Options{})
	refused(t, err, "scale for the new points alone")

	_, err = accuracy.Add(angles, parse(`<point id="F" x="0" y="0" fix="xy"/><obs><distance from="1" to="F" val="2059.13"/></obs>`), adjust.Options{})
	refused(t, err, "too few to tie the free network to fixed point F (line 1)")

	fixing := must(accuracy.Add(quay, parse(`<point id="K1" x="2140" y="7310" fix="xy"/><obs><distance from="K1" to="Q1" val="146.444"/></obs>`), adjust.Options{}))
	mention(t, strings.Join(fixing.Warnings, " "), "The added file fixes K1, but")
}
