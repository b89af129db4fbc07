package adjust_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

const (
	direction = epochs.Direction
	distance  = epochs.Distance
	slope     = epochs.SlopeDistance
	zenith    = epochs.ZenithAngle
	levelling = epochs.HeightDifference
)

var vector = []epochs.Kind{epochs.VectorX, epochs.VectorY, epochs.VectorZ}

// A layout is one kind of network.
type layout struct {
	name    string
	free    stransform.Motions
	points  func(seed uint64) []epochs.Point
	measure func(f *simulate.Field, truth []epochs.Point)
}

func grid(count int, dim stransform.Dim) func(uint64) []epochs.Point {
	return func(seed uint64) []epochs.Point { return simulate.Grid(seed, count, dim) }
}

func mesh(neighbours int, kinds ...epochs.Kind) func(*simulate.Field, []epochs.Point) {
	return func(f *simulate.Field, _ []epochs.Point) { f.Mesh(neighbours, kinds...) }
}

// bare measures from mark to mark, so that no instrument height gives a scale or a tilt.
func bare(measure func(*simulate.Field, []epochs.Point)) func(*simulate.Field, []epochs.Point) {
	return func(f *simulate.Field, truth []epochs.Point) {
		f.FromMarks = true
		measure(f, truth)
	}
}

// corridor returns points on alternate sides of a curved line, 30 m apart.
func corridor(count int, dim stransform.Dim) func(uint64) []epochs.Point {
	return func(seed uint64) []epochs.Point {
		random := rand.New(rand.NewPCG(seed, 7))
		points := make([]epochs.Point, count)
		for i := range points {
			sin, cos := math.Sincos(float64(i) * 30 / 2000)
			radius := 2000 + 5*float64(i%3-1) + 2*random.Float64()
			points[i] = epochs.Point{ID: "T" + strconv.Itoa(i), X: radius * cos, Y: radius * sin, Dim: dim}
			if dim.HasHeight() {
				points[i].Z = 100 + 4*random.Float64()
			}
		}

		return points
	}
}

// freeStations sets up on every fourth point, and sees only the other points nearby.
func freeStations(kinds ...epochs.Kind) func(*simulate.Field, []epochs.Point) {
	return func(f *simulate.Field, truth []epochs.Point) {
		for station := 1; station < len(truth); station += 4 {
			f.SetUp(station, slices.DeleteFunc(simulate.Nearest(truth, station, 14), func(p int) bool { return p%4 == 1 }), kinds...)
		}
	}
}

func traverse(f *simulate.Field, truth []epochs.Point) {
	for station := 1; station < len(truth)-1; station++ {
		f.SetUp(station, []int{station - 1, station + 1}, epochs.Angle, distance)
	}
}

func mixedPoints(seed uint64) []epochs.Point {
	points := simulate.Grid(seed, 25, stransform.Spatial)
	for i := 2; i < 22; i += 5 {
		points[i].Dim = stransform.Plane
		points[i].Z = 0
		points[i+1].Dim = stransform.Height
		points[i+1].Located = true
	}
	return points
}

func mixed(f *simulate.Field, truth []epochs.Point) {
	for station, p := range truth {
		near := func(dim stransform.Dim) []int {
			return slices.DeleteFunc(simulate.Nearest(truth, station, 8), func(q int) bool { return p.Dim&truth[q].Dim&dim != dim })
		}
		f.SetUp(station, near(stransform.Plane), direction, distance)
		f.SetUp(station, near(stransform.Spatial), zenith)
		f.SetUp(station, near(stransform.Height), levelling)
	}
}

const rz = stransform.RotationZ

var layouts = []layout{
	{"levelling", 0, grid(20, stransform.Height), mesh(4, levelling)},
	{"plane", rz, grid(20, stransform.Plane), mesh(5, direction, distance)},
	{"directions", rz | stransform.Scale, grid(20, stransform.Plane), mesh(7, direction)},
	{"angles", rz | stransform.Scale, grid(20, stransform.Plane), mesh(7, epochs.Angle)},
	{"trilateration", rz, grid(20, stransform.Plane), mesh(8, distance)},
	{"azimuths", stransform.Scale, grid(20, stransform.Plane), mesh(6, epochs.Azimuth)},
	{"azimuths and distances", 0, grid(20, stransform.Plane), mesh(4, epochs.Azimuth, distance)},
	{"traverse", rz, corridor(25, stransform.Plane), traverse},
	{"free stations", rz, corridor(60, stransform.Plane), freeStations(direction, distance)},
	{"3D free stations", rz, corridor(40, stransform.Spatial), freeStations(direction, slope, zenith)},
	{"3D", rz, grid(20, stransform.Spatial), mesh(5, direction, slope, zenith)},
	{"3D by slope and levelling", rz, grid(20, stransform.Spatial), mesh(5, direction, slope, levelling)},
	{"directions and levelling", rz | stransform.PlanScale, grid(20, stransform.Spatial), mesh(7, direction, levelling)},
	{"3D angles", rz | stransform.Scale, grid(20, stransform.Spatial), bare(mesh(7, direction, zenith))},
	{"vectors", 0, grid(20, stransform.Spatial), mesh(4, vector...)},
	{"mixed", rz, mixedPoints, mixed},
}

// field measures a layout on random axes, in either sense, and half the time in a national grid.
func (l layout) field(seed uint64) (*simulate.Field, []epochs.Point) {
	random := rand.New(rand.NewPCG(seed, 9))
	truth := l.points(seed)
	for i := range truth {
		truth[i].X += float64(seed%2) * 5.6e6
		truth[i].Y -= float64(seed%2) * 7.5e6
	}

	f := simulate.NewField(seed, truth)
	f.Axes = []epochs.Axes{"ne", "sw", "es", "wn", "en", "nw", "se", "ws"}[random.IntN(8)]
	f.Anticlockwise = random.IntN(2) == 0
	l.measure(f, truth)
	return f, truth
}

func eachLayout(t *testing.T, seeds uint64, test func(t *testing.T, l layout, seed uint64)) {
	for _, l := range layouts {
		for seed := range seeds {
			t.Run(fmt.Sprint(l.name, " ", seed), func(t *testing.T) { test(t, l, seed) })
		}
	}
}

// matchTruth wants every point, each within five of its mean errors of the truth.
func matchTruth(t *testing.T, e *epochs.Epoch, truth []epochs.Point) {
	t.Helper()
	if len(e.Points) != len(truth) {
		t.Fatalf("%d of %d points are left: %q", len(e.Points), len(truth), e.Warnings)
	}

	for i, block := range stransform.Blocks(e.Points, e.Q) {
		for axis, sigma := range block.Errors(e.M0Apriori) {
			if got, want := e.Points[i].XYZ()[axis], truth[i].XYZ()[axis]; !truth[i].Located && !(math.Abs(got-want) <= 5*sigma+1e-8) {
				t.Fatalf("%c of %s is %.4f ± %.4f, but truly %.4f: %q", "xyz"[axis], truth[i].ID, got, sigma, want, e.Warnings)
			}
		}
	}
}

// fixCorners fixes three points that are far apart, and none of which is a free station.
func fixCorners(f *simulate.Field) { f.Fix(0, 4, len(f.Points)-1) }

func TestMissingCoordinatesAreFoundFromDistantFixedPoints(t *testing.T) {
	eachLayout(t, 6, func(t *testing.T, l layout, seed uint64) {
		f, truth := l.field(seed)
		fixCorners(f)
		f.Forget()
		e := mustAdjust(t, f.Survey, adjust.Options{}).Epoch
		matchTruth(t, e, truth)
		if e.Free != l.free {
			t.Errorf("free motions are %v, want %v", e.Free, l.free)
		}
	})
}

func TestANetworkNeedsNoCoordinatesAtAll(t *testing.T) {
	eachLayout(t, 3, func(t *testing.T, l layout, seed uint64) {
		f, _ := l.field(seed)
		want := mustAdjust(t, f.Survey, adjust.Options{}).Epoch
		f.Forget()
		got := mustAdjust(t, f.Survey, adjust.Options{}).Epoch
		if got.DOF != want.DOF || got.Free != l.free {
			t.Fatalf("dof %d and free %v, want %d and %v: %q", got.DOF, got.Free, want.DOF, l.free, got.Warnings)
		}
		near(t, "m0", got.M0, want.M0, 1e-5)
	})
}

func TestPoorApproximationsDoNotMatter(t *testing.T) {
	eachLayout(t, 3, func(t *testing.T, l layout, seed uint64) {
		f, truth := l.field(seed)
		random := rand.New(rand.NewPCG(seed, 11))
		for i := range f.Points {
			p := &f.Points[i]
			p.X += 200 * random.NormFloat64()
			p.Y += 200 * random.NormFloat64()
			p.Z += 50 * random.NormFloat64()
		}

		fixCorners(f)
		matchTruth(t, mustAdjust(t, f.Survey, adjust.Options{}).Epoch, truth)
	})
}

// spoil adds a blunder to a random observation that the others check well, and returns it.
func spoil(t *testing.T, f *simulate.Field, seed uint64, size func(adjust.Residual) float64) *epochs.Observation {
	t.Helper()
	checked := slices.DeleteFunc(mustAdjust(t, f.Survey, adjust.Options{}).Residuals, func(r adjust.Residual) bool { return r.Redundancy < 0.3 })
	if len(checked) == 0 {
		t.Skip("nothing is well checked in this layout")
	}

	r := checked[rand.New(rand.NewPCG(seed, 13)).IntN(len(checked))]
	o := &f.Groups[r.Group].Observations[r.Index]
	o.Value += size(r)
	return o
}

func TestABlunderOfAnySizeIsNamed(t *testing.T) {
	eachLayout(t, 6, func(t *testing.T, l layout, seed uint64) {
		f, truth := l.field(seed)
		fixCorners(f)
		wrong := spoil(t, f, seed, func(r adjust.Residual) float64 {
			gross := 100.0
			if r.Observation.Kind.Angular() {
				gross = 1.3
			}
			return []float64{2 * r.Detectable, gross / 100, gross}[seed%3]
		})

		if seed%2 == 0 {
			f.Forget()
		}

		e := mustAdjust(t, f.Survey, adjust.Options{RejectOutliers: true}).Epoch
		if slices.ContainsFunc(e.Quality.Rejected, func(o epochs.Outlier) bool { return o.Observation == wrong.String() }) {
			matchTruth(t, e, truth)
		} else if !slices.ContainsFunc(e.Quality.Flagged, func(o epochs.Outlier) bool {
			return o.Observation == wrong.String() || slices.Contains(o.Alternatives, wrong.String())
		}) {
			t.Errorf("%s is wrong, but: %q", wrong, e.Warnings)
		}
	})
}
