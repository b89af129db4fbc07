package accuracy_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/accuracy"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

const (
	mm = 0.001

	direction = epochs.Direction
	distance  = epochs.Distance
	slope     = epochs.SlopeDistance
	zenith    = epochs.ZenithAngle
	dh        = epochs.HeightDifference
)

var vector = []epochs.Kind{epochs.VectorX, epochs.VectorY, epochs.VectorZ}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// example reads a survey from examples/.
func example(name string) *epochs.Survey {
	return must(formats.Read(name, must(os.ReadFile(filepath.Join("..", "..", "examples", name))), formats.Options{})).Survey
}

// parse reads points and observations that start on line 1.
func parse(body string) *epochs.Survey {
	return must(formats.Read("site.gkf", []byte(`<gama-local><network><parameters sigma-apr="1"/>`+
		`<points-observations distance-stdev="1" direction-stdev="5" angle-stdev="5" azimuth-stdev="5" zenith-angle-stdev="5">`+
		body+`</points-observations></network></gama-local>`), formats.Options{})).Survey
}

func adjusted(survey *epochs.Survey, opts adjust.Options) *epochs.Epoch {
	return must(adjust.Adjust(survey, opts)).Epoch
}

func near(t rapid.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.10g, want %.10g within %.2g", what, got, want, tolerance)
	}
}

func mention(t rapid.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from: %s", part, text)
		}
	}
}

func refused(t rapid.TB, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Errorf("no error, want one with %q", parts)
		return
	}
	mention(t, err.Error(), parts...)
}

func observable(e *epochs.Epoch, kind epochs.Kind, from, to string) accuracy.Function {
	return must(accuracy.Observable(e, epochs.Observation{Kind: kind, From: from, To: to}))
}

func meanError(e *epochs.Epoch, f accuracy.Function) float64 {
	return e.UnitError() * math.Sqrt(must(f.Cofactor(e.Q)))
}

// rowsOf returns the rows of Q for the named points, in their order.
func rowsOf(e *epochs.Epoch, ids ...string) (rows []int) {
	offsets := stransform.Offsets(e.Points)
	for _, id := range ids {
		i := must(epochs.Find(e.Points, id))
		for row := offsets[i]; row < offsets[i+1]; row++ {
			rows = append(rows, row)
		}
	}
	return rows
}

func names(points []epochs.Point) (ids []string) {
	for _, p := range points {
		ids = append(ids, p.ID)
	}
	return ids
}

func randomFunction(random *rand.Rand, count int) accuracy.Function {
	f := accuracy.Function{Derivatives: make([]float64, count)}
	for i := range f.Derivatives {
		f.Derivatives[i] = random.NormFloat64()
	}
	return f
}

func randomMatrix(random *rand.Rand, rows, columns int) *mat.Dense {
	return mat.NewDense(rows, columns, randomFunction(random, rows*columns).Derivatives)
}

// correlated returns a random covariance matrix with these standard deviations.
func correlated(random *rand.Rand, sigmas []float64) *mat.SymDense {
	var gram mat.SymDense
	gram.SymOuterK(1, randomMatrix(random, len(sigmas), 2*len(sigmas)+4))
	c := mat.NewSymDense(len(sigmas), nil)
	for i := range sigmas {
		for j := range i + 1 {
			c.SetSym(i, j, sigmas[i]*sigmas[j]*gram.At(i, j)/math.Sqrt(gram.At(i, i)*gram.At(j, j)))
		}
	}

	return c
}

// A style is a way to measure a network.
type style struct {
	name  string
	dim   stransform.Dim
	kinds []epochs.Kind
}

func (s style) GoString() string { return s.name }

var styles = []style{
	{"levelling", stransform.Height, []epochs.Kind{dh}},
	{"vectors", stransform.Spatial, vector},
	{"plane", stransform.Plane, []epochs.Kind{direction, distance}},
	{"directions", stransform.Plane, []epochs.Kind{direction}},
	{"angles", stransform.Plane, []epochs.Kind{epochs.Angle}},
	{"spatial", stransform.Spatial, []epochs.Kind{direction, slope, zenith}},
}

// A site is a simulated network. Its last point takes no part in the first survey.
type site struct {
	style
	seed   uint64
	truth  []epochs.Point
	random *rand.Rand
	*simulate.Field
}

func drawSite(t *rapid.T, from []style) *site {
	s := &site{style: rapid.SampledFrom(from).Draw(t, "style"), seed: rapid.Uint64().Draw(t, "seed")}
	s.truth = simulate.Grid(s.seed, rapid.IntRange(7, 10).Draw(t, "points"), s.dim)
	s.random = seeded(s.seed)
	s.Field = simulate.NewField(s.seed, s.truth[:s.spare()])
	s.Axes = rapid.SampledFrom([]epochs.Axes{"ne", "en", "sw"}).Draw(t, "axes")
	s.Anticlockwise = rapid.Bool().Draw(t, "anticlockwise")
	s.M0Apriori = rapid.SampledFrom([]float64{1, 10}).Draw(t, "m0")
	s.Mesh(5, s.kinds...)
	return s
}

func (s *site) spare() int { return len(s.truth) - 1 }

// further starts a second survey of the site.
func (s *site) further() *simulate.Field {
	f := simulate.NewField(s.seed+1, s.truth)
	f.Axes = s.Axes
	f.Anticlockwise = s.Anticlockwise
	return f
}

// catalogue gives the points observed coordinates, correlated and good to 2 mm.
func (s *site) catalogue(points ...int) {
	var group epochs.Group
	for _, p := range points {
		for k := range int(s.dim) {
			axis := s.dim.Axis(k)
			group.Observations = append(group.Observations, epochs.Observation{
				Kind: epochs.CoordinateX + epochs.Kind(axis), From: s.truth[p].ID, Value: s.truth[p].XYZ()[axis] + 2*mm*s.random.NormFloat64(),
			})
		}
	}

	group.Covariance = correlated(s.random, slices.Repeat([]float64{2 * mm}, len(group.Observations)))
	s.Groups = append(s.Groups, group)
}

// correlate makes the observations of each set-up depend on each other.
func (s *site) correlate(groups []epochs.Group) {
	for g, group := range groups {
		sigmas := make([]float64, len(group.Observations))
		for i, o := range group.Observations {
			sigmas[i] = o.Sigma
		}
		groups[g].Covariance = correlated(s.random, sigmas)
	}
}

// sameEpoch wants the same points, coordinates, cofactors and m0. Non-linear
// networks differ by their linearisation: Q by a correction over its sight, and
// the coordinates because a datum that turns by θ scales by θ²/2.
func sameEpoch(t rapid.TB, got, want *epochs.Epoch) {
	t.Helper()
	if got.DOF != want.DOF || got.Free != want.Free || len(got.Points) != len(want.Points) {
		t.Fatalf("%d degrees of freedom, %d points and open %s; want %d, %d and %s", got.DOF, len(got.Points), got.Free, want.DOF, len(want.Points), want.Free)
	}

	near(t, "m0", got.M0, want.M0, 1e-3*want.M0+1e-4*want.M0Apriori)
	for _, p := range want.Points {
		for k := range int(p.Dim) {
			near(t, "a coordinate of "+p.ID, got.Points[must(epochs.Find(got.Points, p.ID))].XYZ()[p.Dim.Axis(k)], p.XYZ()[p.Dim.Axis(k)], 0.02*mm)
		}
	}

	rows := rowsOf(got, names(want.Points)...)
	largest := 0.0
	worst := 0.0
	for i := range rows {
		for j := range i + 1 {
			largest = max(largest, want.Q.At(i, j))
			worst = max(worst, math.Abs(got.Q.At(rows[i], rows[j])-want.Q.At(i, j)))
		}
	}

	near(t, "the largest difference in Q", worst, 0, 1e-3*largest)
}

func levelled(from, to string, value float64) string {
	return fmt.Sprintf(`<height-differences><dh from=%q to=%q val="%g" stdev="1"/></height-differences>`, from, to, value)
}

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 7)) }
