// Package simulate measures networks whose true coordinates are known, for the
// demonstration, tests and benchmarks. The same seed gives the same survey.
package simulate

import (
	"math"
	"math/rand/v2"

	"deformation-monitor/epochs"
)

// The standard deviations of simulated observations.
const (
	AngleSigma     = 3 * math.Pi / 2e6 // 3 cc
	DistanceSigma  = 0.001
	LevellingSigma = 0.0003
	VectorSigma    = 0.003
)

// Field is a survey being measured. Set its Axes and Anticlockwise before the first observation.
type Field struct {
	*epochs.Survey
	// FromMarks sets instruments and prisms on the marks themselves.
	FromMarks bool

	truth  []epochs.Point
	random *rand.Rand
}

// NewField starts a survey of the true points. It declares each as adjusted,
// with its coordinates rounded to a decimetre.
func NewField(seed uint64, truth []epochs.Point) *Field {
	f := &Field{
		Survey: &epochs.Survey{Description: "Simulated survey", M0Apriori: 1},
		truth:  truth, random: rand.New(rand.NewPCG(seed, 1)),
	}

	rough := func(v float64) float64 { return math.Round(10*v) / 10 }
	for _, p := range truth {
		point := epochs.SurveyPoint{
			ID: p.ID, X: rough(p.X), Y: rough(p.Y), Z: rough(p.Z),
			HasPlan: p.Dim.HasPlan() || p.Located, HasHeight: p.Dim.HasHeight(),
		}

		if p.Dim.HasPlan() {
			point.Plan = epochs.Adjusted
		}
		if p.Dim.HasHeight() {
			point.Height = epochs.Adjusted
		}

		f.Points = append(f.Points, point)
	}

	return f
}

// Fix makes points fixed, at their true coordinates.
func (f *Field) Fix(points ...int) {
	for _, i := range points {
		p, truth := &f.Points[i], f.truth[i]
		p.X, p.Y, p.Z = truth.X, truth.Y, truth.Z
		if truth.Dim.HasPlan() {
			p.Plan = epochs.Fixed
			p.HasPlan = true
		}

		if truth.Dim.HasHeight() {
			p.Height = epochs.Fixed
			p.HasHeight = true
		}
	}
}

// Forget drops the approximate coordinates of every point that is not fixed.
func (f *Field) Forget() {
	for i := range f.Points {
		p := &f.Points[i]
		p.HasPlan = p.Plan == epochs.Fixed
		p.HasHeight = p.Height == epochs.Fixed
	}
}

// SetUp measures each of the kinds from a station to each of the targets, as
// one group. Angles run from the target before.
func (f *Field) SetUp(station int, targets []int, kinds ...epochs.Kind) {
	var group epochs.Group
	zero := 2 * math.Pi * f.random.Float64()
	instrument := f.height()
	for k, target := range targets {
		prism := f.height()
		for _, kind := range kinds {
			o := epochs.Observation{Kind: kind, From: f.truth[station].ID, To: f.truth[target].ID}
			origin := zero
			switch {
			case kind == epochs.SlopeDistance || kind == epochs.ZenithAngle:
				o.FromHeight, o.ToHeight = instrument, prism
			case kind == epochs.Angle && k == 0:
				continue
			case kind == epochs.Angle:
				o.Back = f.truth[targets[k-1]].ID
				origin = f.azimuth(station, targets[k-1])
			}

			f.measure(&o, station, target, origin)
			group.Observations = append(group.Observations, o)
		}
	}

	f.Groups = append(f.Groups, group)
}

// height returns that of an instrument or a prism on a pillar, in whole millimetres.
func (f *Field) height() float64 {
	if f.FromMarks {
		return 0
	}
	return float64(200+f.random.IntN(50)) / 1000
}

func (f *Field) azimuth(from, to int) float64 {
	bearing := f.Axes.Bearing(f.truth[to].X-f.truth[from].X, f.truth[to].Y-f.truth[from].Y)
	if f.Anticlockwise {
		return -bearing
	}
	return bearing
}

// measure sets the value, with noise, and its standard deviation. zero is the
// azimuth from which a direction or an angle is counted.
func (f *Field) measure(o *epochs.Observation, from, to int, zero float64) {
	a, b := f.truth[from], f.truth[to]
	flat := math.Hypot(b.X-a.X, b.Y-a.Y)
	rise := b.Z + o.ToHeight - a.Z - o.FromHeight
	switch o.Kind {
	case epochs.Direction, epochs.Angle:
		o.Value = f.azimuth(from, to) - zero
		o.Sigma = AngleSigma
	case epochs.Azimuth:
		o.Value = f.azimuth(from, to)
		o.Sigma = AngleSigma
	case epochs.ZenithAngle:
		o.Value = math.Pi/2 - math.Atan2(rise, flat)
		o.Sigma = AngleSigma
	case epochs.Distance:
		o.Value = flat
		o.Sigma = DistanceSigma
	case epochs.SlopeDistance:
		o.Value = math.Hypot(flat, rise)
		o.Sigma = DistanceSigma
	case epochs.HeightDifference:
		o.Value = rise
		o.Sigma = LevellingSigma
	case epochs.VectorX, epochs.VectorY, epochs.VectorZ:
		axis := o.Kind - epochs.VectorX
		o.Value = b.XYZ()[axis] - a.XYZ()[axis]
		o.Sigma = VectorSigma
	default:
		o.From = b.ID
		o.To = ""
		o.Value = b.XYZ()[o.Kind-epochs.CoordinateX]
		o.Sigma = VectorSigma
	}

	o.Value += o.Sigma * f.random.NormFloat64()
	if o.Kind.Angular() {
		o.Value = math.Mod(o.Value+4*math.Pi, 2*math.Pi)
	}
}
