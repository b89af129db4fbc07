package accuracy_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/accuracy"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/internal/property"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

const cc = math.Pi / 2e6

func check(survey *epochs.Survey) *accuracy.FieldCheck {
	return must(accuracy.Check(survey, accuracy.CheckOptions{}))
}

func TestEachFigureHasItsMisclosure(t *testing.T) {
	const points = `<point id="A" adj="xyz"/><point id="B" adj="xyz"/><point id="C" adj="xyz"/><point id="D" adj="xyz"/>
		<point id="R" x="0" y="0" z="10" fix="xyz"/><point id="S" x="0" y="100" z="13" fix="xyz"/>`
	level := func(from, to string, prism float64) string {
		return fmt.Sprintf(`<obs from=%q><s-distance to=%[2]q val="100" to_dh="%[3]g"/><z-angle to=%[2]q val="100" to_dh="%[3]g"/></obs>`, from, to, prism)
	}

	for _, c := range []struct {
		figure, body      string
		misclosure, sigma float64
	}{
		{"levelling loop", levelled("A", "B", 1) + levelled("B", "C", 2) + levelled("A", "C", 3.004), 4 * mm, math.Sqrt(3) * mm},
		{"levelling forward and back", levelled("A", "B", 1) + levelled("B", "A", -1.002), 2 * mm, math.Sqrt2 * mm},
		{"levelling repeated", levelled("A", "B", 1) + levelled("A", "B", 1.002), 2 * mm, math.Sqrt2 * mm},
		{"levelling line", levelled("R", "A", 1) + levelled("A", "S", 2.003), 3 * mm, math.Sqrt2 * mm},
		{"triangle", `<obs><angle from="A" bs="B" fs="C" val="50"/><angle from="B" bs="C" fs="A" val="70"/>
			<angle from="C" bs="B" fs="A" val="319.9988"/></obs>`, 12 * cc, 5 * math.Sqrt(3) * cc},
		{"triangle", `<obs from="A"><direction to="B" val="390"/><direction to="C" val="40"/></obs>
			<obs from="B"><direction to="C" val="0"/><direction to="A" val="70"/></obs>
			<obs from="C"><direction to="A" val="10"/><direction to="B" val="90.0012"/></obs>`, 12 * cc, 5 * math.Sqrt(6) * cc},
		{"polygon", `<obs><angle from="A" bs="B" fs="D" val="100"/><angle from="B" bs="C" fs="A" val="100"/>
			<angle from="C" bs="D" fs="B" val="100"/><angle from="D" bs="A" fs="C" val="100.002"/></obs>`, 20 * cc, 10 * cc},
		{"angles at a station", `<obs from="A"><angle bs="B" fs="C" val="150"/><angle bs="C" fs="B" val="250.0007"/></obs>`, 7 * cc, 5 * math.Sqrt2 * cc},
		{"angles between bearings", `<obs from="R"><angle bs="S" fs="A" val="30"/></obs><obs from="A"><azimuth to="R" val="330.0009"/></obs>`,
			9 * cc, 5 * math.Sqrt2 * cc},
		{"distance forward and back", `<obs><distance from="A" to="B" val="50"/><distance from="B" to="A" val="50.003"/></obs>`, 3 * mm, math.Sqrt2 * mm},
		{"distance from two stations", `<obs from="A"><direction to="C" val="0"/><direction to="D" val="200"/><distance to="C" val="10"/><distance to="D" val="20"/></obs>
			<obs from="B"><direction to="C" val="7"/><direction to="D" val="7"/><distance to="C" val="5"/><distance to="D" val="35.004"/></obs>`, 4 * mm, 2 * mm},
		{"trigonometric height loop", level("A", "C", 0) + level("A", "D", 0) + level("B", "C", 0) + level("B", "D", 0.003), 3 * mm, 2 * 100 * 5 * cc},
		{"zenith angle forward and back", `<obs><z-angle from="A" to="B" val="98"/><z-angle from="B" to="A" val="102.0006"/></obs>`, 6 * cc, 5 * math.Sqrt2 * cc},
	} {
		closures := check(parse(points + c.body)).Closures
		if len(closures) != 1 || closures[0].Figure != c.figure {
			t.Errorf("%s: found %+v", c.figure, closures)
			continue
		}
		near(t, c.figure, math.Abs(closures[0].Misclosure), c.misclosure, 1e-6*c.sigma)
		near(t, c.figure+": its error", closures[0].Sigma, c.sigma, 1e-6*c.sigma)
		near(t, c.figure+": its tolerance", closures[0].Tolerance, 1.96*c.sigma, 1e-4*c.sigma)
	}
}

func TestLoopsAreAsManyAsTheDegreesOfFreedomAndShort(t *testing.T) {
	const side = 12
	f := simulate.NewField(1, simulate.Grid(1, side*side, stransform.Height))
	for _, i := range seeded(1).Perm(side * side) {
		if i%side > 0 {
			f.SetUp(i, []int{i - 1}, dh)
		}
		if i >= side {
			f.SetUp(i-side, []int{i}, dh)
		}
	}

	closures := check(f.Survey).Closures
	near(t, "the number of loops", float64(len(closures)), float64(adjusted(f.Survey, adjust.Options{}).DOF), 0)
	for _, c := range closures {
		if len(c.Observations) != 4 {
			t.Errorf("the loop %v is no mesh of the grid", c.Points)
		}
	}
}

// Sound work gives standard normal misclosures, and passes as a whole at least 19 times in 20.
func TestSoundWorkPasses(t *testing.T) {
	const trials = 200
	for _, s := range styles {
		var squares, count, failures float64
		for seed := range uint64(trials) {
			f := simulate.NewField(seed, simulate.Grid(seed, 6, s.dim))
			f.Axes = []epochs.Axes{"ne", "en", "sw"}[seed%3]
			f.Anticlockwise = seed%2 == 0
			f.Mesh(4, s.kinds...)
			f.Fix(0, 1, 4)
			found := check(f.Survey)

			for _, c := range found.Closures {
				squares += c.Misclosure * c.Misclosure / (c.Sigma * c.Sigma)
				count++
			}

			failures += float64(min(len(found.Suspects), 1))
		}

		// Closures share observations, which leaves this mean uncertain by 0.05.
		near(t, s.name+": the mean of (misclosure/σ)²", squares/count, 1, 0.15)
		if share := failures / trials; share > 0.05+3*math.Sqrt(0.05*0.95/trials) {
			t.Errorf("%s: %g of sound surveys fail", s.name, share)
		}
	}
}

func TestABlunderIsNamed(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		s := drawSite(t, styles)
		closures := check(s.Survey).Closures
		members := closures[s.random.IntN(len(closures))].Observations
		culprit := members[s.random.IntN(len(members))]

		for _, group := range s.Groups {
			if i := slices.Index(group.Observations, culprit); i >= 0 {
				culprit.Value += 200 * culprit.Sigma
				group.Observations[i] = culprit
			}
		}

		first := check(s.Survey).Suspects[0]
		if first.Observation == culprit {
			near(t, "the blunder in standard deviations", first.Blunder/culprit.Sigma, 200, 25)
		} else if !slices.Contains(first.Alternatives, culprit) {
			t.Errorf("%v is blamed, or else %v; the blunder is in %v", first.Observation, first.Alternatives, culprit)
		}
	})
}

func TestTwoBlundersAreNamedApart(t *testing.T) {
	survey := simulate.Levelling(4, simulate.Grid(4, 36, stransform.Height))
	first := &survey.Groups[7].Observations[0]
	second := &survey.Groups[28].Observations[0]
	first.Value += 0.1
	second.Value -= 10 * mm
	suspects := check(survey).Suspects
	if len(suspects) != 2 || suspects[0].Observation != *first || suspects[1].Observation != *second {
		t.Errorf("the suspects are %+v", suspects)
	}
}

func TestWhatCannotBeCheckedIsRefused(t *testing.T) {
	_, err := accuracy.Check(example("networks/quay-plan.gkf"), accuracy.CheckOptions{})
	refused(t, err, "quay-plan.gkf", "no measured value")
	_, err = accuracy.Check(example("networks/quay.gkf"), accuracy.CheckOptions{Factor: -1})
	refused(t, err, "above zero")
}
