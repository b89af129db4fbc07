// Package accuracy answers what is asked before a number is trusted: how good
// a derived quantity is, whether the field work closes, what the tie points do
// to a result, and what further observations would gain.
//
// Start with the question at hand:
//
//   - How good is a distance, an angle or an area? [Observable] and [Area] give a [Function].
//   - Does the field work close? [Check] needs no adjustment.
//   - What do the tie points do? [StudyTies] adjusts the survey in four ways.
//   - What would further observations gain? [Add] updates an epoch with them, and
//     [Rank] and [Choose] pick among planned ones.
//   - [AdjustLoops] and [AdjustByConditions] adjust by condition equations.
//
// Lengths are metres and angles radians. A cofactor q gives the mean error m0·√q.
package accuracy

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/network"
	"deformation-monitor/stransform"
)

// Function is a quantity derived from an epoch's coordinates, linearised there.
// Any linear function can be written as one.
type Function struct {
	Value float64
	// Derivatives are by the coordinates, in the order of the epoch's Q.
	Derivatives []float64
}

// Cofactor returns fᵀ·Q·f. It reads only the elements of q that it needs.
func (f Function) Cofactor(q mat.Symmetric) (float64, error) {
	if q.SymmetricDim() != len(f.Derivatives) {
		return 0, errMismatch(len(f.Derivatives), q.SymmetricDim(), "coordinates")
	}

	var rows []int
	sum := 0.0
	for i, d := range f.Derivatives {
		if d == 0 {
			continue
		}
		for _, j := range rows {
			sum += 2 * d * q.At(i, j) * f.Derivatives[j]
		}
		sum += d * d * q.At(i, i)
		rows = append(rows, i)
	}

	return max(sum, 0), nil
}

// In returns a function of the epoch's coordinates as it stands in another
// datum. Its derivatives become Sᵀf, so Q need not be transformed.
func (f Function) In(e *epochs.Epoch, datum Datum) (Function, error) {
	if count := stransform.Offsets(e.Points)[len(e.Points)]; len(f.Derivatives) != count {
		return f, errMismatch(len(f.Derivatives), count, "coordinates")
	}

	transform, err := datum.on(e)
	if transform != nil {
		f.Derivatives = transform.Function(f.Derivatives)
	}
	return f, err
}

// Invariant reports whether the function is blind to the shifts of the epoch and
// to these motions, so that its error is the same in every datum that takes them up.
func (f Function) Invariant(e *epochs.Epoch, free stransform.Motions) bool {
	all := make([]int, len(e.Points))
	for i := range all {
		all[i] = i
	}

	inner, err := stransform.Set(e.Points, free, all)
	if err != nil || len(f.Derivatives) != stransform.Offsets(e.Points)[len(e.Points)] {
		return false
	}

	const rounding = 1e-9
	change := floats.Distance(f.Derivatives, inner.Function(f.Derivatives), 2)
	return change <= rounding*floats.Norm(f.Derivatives, 2)
}

func errMismatch(derivatives, count int, what string) error {
	return fmt.Errorf("the function has %d derivatives, but there are %d %s", derivatives, count, what)
}

// Observable returns the value that an observation of any kind would have, such
// as a distance, an azimuth, an angle or a height difference. Only its kind, its
// points and its instrument and target heights are used. Angles run clockwise.
func Observable(e *epochs.Epoch, o epochs.Observation) (Function, error) {
	if o.Kind == epochs.Direction {
		return Function{}, errors.New("a direction has no value without its orientation: ask for an azimuth or an angle")
	}

	for _, id := range []string{o.From, o.To, o.Back} {
		if _, err := epochs.Find(e.Points, id); id != "" && err != nil {
			return Function{}, err
		}
	}

	o.Planned = true
	group := epochs.Group{Observations: []epochs.Observation{o}}
	net, err := network.New(&epochs.Survey{Axes: e.Axes, Points: declare(e), Groups: []epochs.Group{group}})
	if err != nil {
		return Function{}, err
	}
	if len(net.Observations) == 0 {
		return Function{}, fmt.Errorf("the %s lacks a point", o.Kind)
	}

	observation := &net.Observations[0]
	for _, p := range observation.Points {
		for _, aspect := range network.Aspects {
			if observation.Needs(aspect) && !net.Points[p].Uses(aspect) {
				return Function{}, fmt.Errorf("point %s has no adjusted %s, which the %s needs", net.Points[p].ID, aspect, o.Kind)
			}
		}
	}

	if err := net.CheckDistinct(true); err != nil {
		return Function{}, fmt.Errorf("the %s has no value, since its points coincide", o)
	}

	equation := net.Linearise(observation)
	derivatives := make([]float64, net.Parameters())
	equation.AddTo(derivatives, 1)
	_, parameters := net.Coordinates()
	return Function{Value: equation.Computed, Derivatives: network.Pick(derivatives, parameters)}, nil
}

// declare lists an epoch's points as fixed points of a survey.
func declare(e *epochs.Epoch) []epochs.SurveyPoint {
	points := make([]epochs.SurveyPoint, len(e.Points))
	for i, p := range e.Points {
		points[i] = epochs.SurveyPoint{ID: p.ID, X: p.X, Y: p.Y, Z: p.Z, HasPlan: p.Dim.HasPlan() || p.Located, HasHeight: p.Dim.HasHeight()}
		if p.Dim.HasPlan() {
			points[i].Plan = epochs.Fixed
		}
		if p.Dim.HasHeight() {
			points[i].Height = epochs.Fixed
		}
	}

	return points
}
