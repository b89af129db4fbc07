package network

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/stats"
)

// Solution is one least-squares step, with the system factorised for it.
type Solution struct {
	*System
	Datum     *Datum
	Equations []Equation
	// Residuals are adjusted minus observed, and Omega their weighted sum of squares.
	Residuals []float64
	Omega     float64

	step []float64
}

// DOF returns the degrees of freedom.
func (s *Solution) DOF() int { return len(s.Equations) - s.Unknowns + s.Defect }

// Step solves the equations as linearised at the present parameters, which it leaves alone.
func (s *System) Step() (*Solution, error) { return s.stepWith(s.network.Equations(), s.Weights) }

func (s *System) stepWith(equations []Equation, weights Weights) (*Solution, error) {
	if err := s.factorise(equations, weights); err != nil {
		return nil, err
	}

	solution := &Solution{System: s, Datum: &Datum{}, Equations: equations, Residuals: misclosures(equations)}
	solution.step = s.Solve(s.Transposed(equations, weights.Times(solution.Residuals)))
	for i := range equations {
		solution.Residuals[i] = equations[i].Dot(solution.step) - equations[i].Misclosure
	}

	solution.Omega = floats.Dot(solution.Residuals, weights.Times(solution.Residuals))
	if s.Defect > 0 {
		s.shapes = s.network.shapes(s.shapes)
		solution.Datum = s.network.NewDatum(s.network.open(s.shapes))
		solution.Datum.Apply(solution.step)
	}

	return solution, nil
}

func misclosures(equations []Equation) []float64 {
	w := make([]float64, len(equations))
	for i := range equations {
		w[i] = equations[i].Misclosure
	}
	return w
}

// DefaultConfidence is the level of the tests where a survey states none.
const DefaultConfidence = 0.95

// TestModel holds a weighted sum of squares against its chi-square interval.
// It returns nil if there are no degrees of freedom.
func TestModel(omega float64, dof int, confidence float64) *epochs.ModelTest {
	if dof == 0 {
		return nil
	}

	tail := (1 - confidence) / 2
	t := &epochs.ModelTest{
		Ratio: math.Sqrt(omega / float64(dof)), Confidence: confidence,
		Lower: math.Sqrt(stats.Critical(1-tail, dof, 0)), Upper: math.Sqrt(stats.Critical(tail, dof, 0)),
	}

	t.Passed = t.Lower <= t.Ratio && t.Ratio <= t.Upper
	return t
}

// ErrNoConvergence says that the corrections did not die away.
var ErrNoConvergence = errors.New("the adjustment does not converge")

const (
	maxIterations = 60
	// freeIterations may raise the misfit, as they do on the way to meeting a very precise observation.
	freeIterations = 6
	// Settled is the last correction, in metres. The one after it would be of the order of its square.
	Settled = 2e-6
)

// Converge iterates by Gauss and Newton, and moves the network to the solution
// in its datum: the one that keeps the datum points nearest to their given coordinates.
func (s *System) Converge() (*Solution, error) {
	n := s.network
	n.Orient()
	equations := n.Equations()
	linear := !slices.ContainsFunc(n.Observations, func(o Observation) bool { return !o.Linear() })

	for iteration := range maxIterations {
		solution, err := s.stepWith(equations, s.Weights)
		if err != nil && iteration == 0 {
			return nil, err
		}
		if err != nil {
			break
		}

		share := n.safeShare(solution.step)
		if iteration >= freeIterations {
			share = s.descend(solution, share)
		}

		n.Move(solution.step, share)
		back := solution.Datum.Restore(n.offsets())
		n.Move(back, n.safeShare(back))

		settled := max(n.farthest(solution.step), n.farthest(back)) < Settled
		if settled || (linear && iteration > 0) {
			return solution, nil
		}

		n.lineariseAll(equations)
		s.MovedMost = largest(solution.step[:3*len(n.Points)]) / 3
	}

	return nil, ErrNoConvergence
}

// largest returns the index of the element that is furthest from zero.
func largest(v []float64) (index int) {
	for k := range v {
		if math.Abs(v[k]) > math.Abs(v[index]) {
			index = k
		}
	}
	return index
}

// offsets returns how far the points lie from their given coordinates.
func (n *Network) offsets() []float64 {
	x := make([]float64, n.Parameters())
	for p, point := range n.Points {
		for axis := range 3 {
			x[3*p+axis] = point.At[axis] - point.Given[axis]
		}
	}
	return x
}

func (n *Network) farthest(step []float64) float64 {
	return floats.Norm(step[:3*len(n.Points)], math.Inf(1))
}

// safeShare limits a step so that no sight changes by more than half its length.
func (n *Network) safeShare(step []float64) float64 {
	share := 1.0
	for i := range n.Observations {
		o := &n.Observations[i]
		if o.Linear() {
			continue
		}

		for _, to := range o.Points[1:] {
			d := n.Sight(o.Points[0], to)
			change := 0.0
			length := 0.0
			for _, axis := range o.Axes() {
				moved := step[3*to+axis] - step[3*o.Points[0]+axis]
				change += moved * moved
				length += d[axis] * d[axis]
			}

			if 4*change*share*share > length {
				share = math.Sqrt(length/change) / 2
			}
		}
	}

	return share
}

// descend halves a step until it lowers the misfit.
func (s *System) descend(solution *Solution, share float64) float64 {
	misfit := func(equations []Equation) float64 {
		w := misclosures(equations)
		return floats.Dot(w, s.Weights.Times(w))
	}

	const (
		mostHalvings = 10
		rounding     = 1e-9
	)

	before := misfit(solution.Equations)
	for range mostHalvings {
		trial := *s.network
		trial.Points = slices.Clone(trial.Points)
		trial.Orientations = slices.Clone(trial.Orientations)
		trial.Move(solution.step, share)
		if misfit(trial.Equations()) <= before*(1+rounding) {
			break
		}
		share /= 2
	}

	return share
}
