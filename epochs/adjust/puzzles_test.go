package adjust_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

// A puzzle is a layout with its fixed points, chosen so that no simple construction reaches the others.
type puzzle struct {
	layout
	fixed []int
}

// sights has each station measure the kinds to its list of targets, which follows it.
func sights(setUps [][]int, kinds ...epochs.Kind) func(*simulate.Field, []epochs.Point) {
	return func(f *simulate.Field, _ []epochs.Point) {
		for _, setUp := range setUps {
			f.SetUp(setUp[0], setUp[1:], kinds...)
		}
	}
}

// streets runs traverses along every third row and column of a square grid of ten by ten.
func streets(f *simulate.Field, truth []epochs.Point) {
	for p := range truth {
		var targets []int
		if row, column := p/10, p%10; row%3 == 0 {
			targets = append(targets, p-min(column, 1), p+min(9-column, 1))
		}
		if row, column := p/10, p%10; column%3 == 0 {
			targets = append(targets, p-10*min(row, 1), p+10*min(9-row, 1))
		}
		f.SetUp(p, slices.DeleteFunc(targets, func(q int) bool { return q == p }), direction, distance)
	}
}

// leapfrog sets up on every third point, and shares just two targets with the next set-up.
func leapfrog(kinds ...epochs.Kind) func(*simulate.Field, []epochs.Point) {
	return func(f *simulate.Field, truth []epochs.Point) {
		for station := 2; station+2 < len(truth); station += 3 {
			f.SetUp(station, []int{station - 2, station - 1, station + 1, station + 2}, kinds...)
		}
	}
}

// patchy has each point measure to its nearest, each time some of the kinds.
func patchy(neighbours int, kinds ...epochs.Kind) func(*simulate.Field, []epochs.Point) {
	return func(f *simulate.Field, truth []epochs.Point) {
		random := rand.New(rand.NewPCG(uint64(truth[0].X*1000), 5))
		for station := range truth {
			for _, kind := range kinds {
				f.SetUp(station, slices.DeleteFunc(simulate.Nearest(truth, station, neighbours), func(int) bool { return random.IntN(2) == 0 }), kind)
			}
		}
	}
}

// trackers sets up on every fourth point, and sees only the others.
func trackers(targets int, kinds ...epochs.Kind) func(*simulate.Field, []epochs.Point) {
	return func(f *simulate.Field, truth []epochs.Point) {
		for station := 1; station < len(truth); station += 4 {
			f.SetUp(station, slices.DeleteFunc(simulate.Nearest(truth, station, targets), func(p int) bool { return p%4 == 1 }), kinds...)
		}
	}
}

const (
	plane   = stransform.Plane
	spatial = stransform.Spatial
)

func newPuzzle(name string, points func(uint64) []epochs.Point, measure func(*simulate.Field, []epochs.Point), fixed ...int) puzzle {
	return puzzle{layout{name: name, points: points, measure: measure}, fixed}
}

var puzzles = []puzzle{
	newPuzzle("resection", grid(4, plane), sights([][]int{{3, 0, 1, 2}}, direction), 0, 1, 2),
	newPuzzle("Hansen", grid(4, plane), sights([][]int{{2, 0, 1, 3}, {3, 0, 1, 2}}, direction), 0, 1),
	newPuzzle("Marek", grid(9, plane), sights([][]int{{3, 0, 6, 5}, {5, 2, 8, 3}}, direction), 0, 2, 6, 8),
	newPuzzle("chain of resections", grid(9, plane), sights([][]int{{3, 0, 6, 4}, {4, 3, 1, 5}, {5, 2, 8, 4}}, direction), 0, 1, 2, 6, 8),
	newPuzzle("3D resection", grid(4, spatial), sights([][]int{{3, 0, 1, 2}}, direction, zenith), 0, 1, 2),
	newPuzzle("traverse with no orientation", corridor(40, plane), traverse, 0, 39),
	newPuzzle("traverses with nodes", grid(100, plane), streets, 0, 9, 95),
	newPuzzle("leapfrog", corridor(62, plane), leapfrog(direction, distance), 0, 61),
	newPuzzle("3D leapfrog", corridor(32, spatial), leapfrog(direction, slope, zenith), 0, 31),
	newPuzzle("sparse directions", grid(30, plane), mesh(5, direction), 0, 29),
	newPuzzle("sparse trilateration", grid(30, plane), mesh(6, distance), 0, 5, 29),
	newPuzzle("wide trilateration", grid(150, plane), mesh(8, distance), 0, 12, 149),
	newPuzzle("patchy plane", grid(30, plane), patchy(5, direction, distance), 0, 5, 29),
	newPuzzle("patchy angles", grid(30, plane), patchy(6, epochs.Angle, distance), 0, 5, 29),
	newPuzzle("patchy 3D", grid(25, spatial), patchy(6, direction, slope, zenith, levelling), 0, 4, 24),
	newPuzzle("intersections from free stations", grid(25, plane), trackers(24, direction), 0, 4, 24),
	newPuzzle("3D intersections from free stations", grid(25, spatial), trackers(24, direction, zenith), 0, 4, 24),
	newPuzzle("distances from free stations", grid(25, plane), trackers(24, distance), 0, 4, 24),
	newPuzzle("slope distances", grid(16, spatial), mesh(12, slope), 0, 3, 12, 15),
	newPuzzle("slope distances and zenith angles", grid(20, spatial), mesh(8, slope, zenith), 0, 4, 19),
}

// sameSolution wants two adjustments to have found the same figure from the same observations.
func sameSolution(t *testing.T, got, want *epochs.Epoch) {
	t.Helper()
	if got.DOF != want.DOF || len(got.Points) != len(want.Points) {
		t.Fatalf("%d points and %d degrees of freedom, want %d and %d: %q", len(got.Points), got.DOF, len(want.Points), want.DOF, got.Warnings)
	}

	near(t, "m0", got.M0, want.M0, 1e-4*want.M0Apriori)
	for i, p := range want.Points {
		for k := 0; k < int(p.Dim) && want.Quality.Defect == 0; k++ {
			near(t, "a coordinate of "+p.ID, got.Points[i].XYZ()[p.Dim.Axis(k)], p.XYZ()[p.Dim.Axis(k)], 1e-5)
		}
	}
}

func TestPuzzlesAreSolvedWithMissingOrWrongCoordinates(t *testing.T) {
	for _, p := range puzzles {
		for seed := range uint64(3) {
			t.Run(p.name, func(t *testing.T) {
				f, _ := p.field(seed)
				f.Fix(p.fixed...)
				opts := adjust.Options{SkipCofactors: true}
				want := mustAdjust(t, f.Survey, opts).Epoch
				if seed < 2 {
					f.Forget()
				}

				for i := 3; i < len(f.Points); i += 7 {
					if point := &f.Points[i]; point.Plan != epochs.Fixed {
						point.X, point.Y = point.X-400, point.Y+300
					}
				}

				sameSolution(t, mustAdjust(t, f.Survey, opts).Epoch, want)
			})
		}
	}
}

func TestAWrongGivenCoordinateDoesNotSpoilAFreeAdjustment(t *testing.T) {
	f := simulate.NewField(1, simulate.Grid(1, 16, spatial))
	f.Mesh(5, direction, slope, zenith)
	f.Fix(0, 3, 12, 15)
	want := mustAdjust(t, f.Survey, rejecting).Epoch
	f.Points[3].X += 1000
	got := mustAdjust(t, f.Survey, rejecting).Epoch
	sameSolution(t, got, want)
	mention(t, strings.Join(got.Warnings, " "), "P4", "from the given coordinates")
}

func TestAFigureWithNoSizeSaysSo(t *testing.T) {
	f := simulate.NewField(1, simulate.Grid(1, 9, plane))
	f.Mesh(5, direction)
	f.Forget()
	mention(t, strings.Join(mustAdjust(t, f.Survey, adjust.Options{}).Epoch.Warnings, " "), "not in metres")

	f = simulate.NewField(1, simulate.Grid(1, 9, spatial))
	f.Mesh(5, direction, zenith)
	f.Forget()
	if _, err := adjust.Adjust(f.Survey, adjust.Options{}); err == nil || !strings.Contains(err.Error(), "target heights") {
		t.Errorf("with instrument heights and no size, got %v", err)
	}
}
