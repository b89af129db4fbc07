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
			p.Plan, p.HasPlan = epochs.Fixed, true
		}
		if truth.Dim.HasHeight() {
			p.Height, p.HasHeight = epochs.Fixed, true
		}
	}
}

// Forget drops the approximate coordinates of every point that is not fixed.
func (f *Field) Forget() {
	for i := range f.Points {
		p := &f.Points[i]
		p.HasPlan, p.HasHeight = p.Plan == epochs.Fixed, p.Height == epochs.Fixed
	}
}

// SetUp measures each of the kinds from a station to each of the targets, as
// one group. Angles run from the target before.
func (f *Field) SetUp(station int, targets []int, kinds ...epochs.Kind) {
	var group epochs.Group
	zero, instrument := 2*math.Pi*f.random.Float64(), f.height()
	for k, target := range targets {
		prism := f.height()
		for _, kind := range kinds {
			o, origin := epochs.Observation{Kind: kind, From: f.truth[station].ID, To: f.truth[target].ID}, zero
			switch {
			case kind == epochs.SlopeDistance || kind == epochs.ZenithAngle:
				o.FromHeight, o.ToHeight = instrument, prism
			case kind == epochs.Angle && k == 0:
				continue
			case kind == epochs.Angle:
				o.Back, origin = f.truth[targets[k-1]].ID, f.azimuth(station, targets[k-1])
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

func (f *Field) measure(o *epochs.Observation, from, to int, zero float64) {
	a, b := f.truth[from], f.truth[to]
	flat, rise := math.Hypot(b.X-a.X, b.Y-a.Y), b.Z+o.ToHeight-a.Z-o.FromHeight
	switch o.Kind {
	case epochs.Direction, epochs.Angle:
		o.Value, o.Sigma = f.azimuth(from, to)-zero, AngleSigma
	case epochs.Azimuth:
		o.Value, o.Sigma = f.azimuth(from, to), AngleSigma
	case epochs.ZenithAngle:
		o.Value, o.Sigma = math.Pi/2-math.Atan2(rise, flat), AngleSigma
	case epochs.Distance:
		o.Value, o.Sigma = flat, DistanceSigma
	case epochs.SlopeDistance:
		o.Value, o.Sigma = math.Hypot(flat, rise), DistanceSigma
	case epochs.HeightDifference:
		o.Value, o.Sigma = rise, LevellingSigma
	case epochs.VectorX, epochs.VectorY, epochs.VectorZ:
		axis := o.Kind - epochs.VectorX
		o.Value, o.Sigma = b.XYZ()[axis]-a.XYZ()[axis], VectorSigma
	default:
		o.From, o.To = b.ID, ""
		o.Value, o.Sigma = b.XYZ()[o.Kind-epochs.CoordinateX], VectorSigma
	}
	o.Value += o.Sigma * f.random.NormFloat64()
	if o.Kind.Angular() {
		o.Value = math.Mod(o.Value+4*math.Pi, 2*math.Pi)
	}
}
