package adjust

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/network"
	"deformation-monitor/internal/linalg"
)

// Ties says what to do with the tie points: those that a survey fixes, and
// those whose coordinates it gives as observations.
type Ties uint8

// The ways to tie a network.
const (
	// TiesGiven holds the fixed points and weighs the observed coordinates.
	TiesGiven Ties = iota
	// TiesFree adjusts the tie points like any other, and uses them only to
	// place the figure. A survey of nothing but coordinates is taken as it is.
	// One that falls apart without its ties keeps them, with a warning.
	TiesFree
	// TiesFixed holds every tie point, as if it had no error.
	TiesFixed
	// TiesWeighted corrects the tie points too, as their errors allow.
	TiesWeighted
	// TiesPropagated holds every tie point, and carries its errors into all the others.
	TiesPropagated
)

var tieNames = [...]string{"given", "free", "fixed", "weighted", "propagated"}

// ParseTies reads the name that String gives.
func ParseTies(name string) (Ties, error) {
	if i := slices.Index(tieNames[:], strings.ToLower(name)); i >= 0 {
		return Ties(i), nil
	}
	return 0, fmt.Errorf("unknown ties %q: use %s", name, strings.Join(tieNames[:], ", "))
}

// String returns "given", "free", "fixed", "weighted" or "propagated".
func (t Ties) String() string {
	if int(t) >= len(tieNames) {
		return "unknown"
	}
	return tieNames[t]
}

func (t Ties) usesErrors() bool { return t == TiesWeighted || t == TiesPropagated }

// tie prepares the adjustment with the tie points in the roles that the mode gives them.
func tie(net *network.Network, ties Ties) (*adjustment, error) {
	net.MarkTies()
	someTies := net.HasTies()
	switch {
	case ties == TiesGiven, ties == TiesFree && !someTies:
		return prepare(net, ties)
	case ties == TiesFree:
		return untie(net)
	case !someTies:
		return nil, fmt.Errorf("the ties cannot be %s, since no point is fixed or has observed coordinates", ties)
	}

	catalogue := net.Clone()
	catalogue.Remove((*network.Observation).Relative)
	if ties == TiesWeighted {
		weigh(net)
	} else {
		setRoles(net, epochs.Fixed, network.Aspects[:]...)
	}

	a, err := prepare(net, ties)
	if err != nil {
		return nil, err
	}
	if ties == TiesPropagated {
		a.catalogue = catalogue
	}
	if ties.usesErrors() {
		a.noteExactTies(catalogue)
	}

	return a, nil
}

// setRoles gives these aspects of the tie points a role, and drops their observed coordinates.
func setRoles(net *network.Network, role epochs.Role, aspects ...network.Aspect) {
	for _, aspect := range aspects {
		for p := range net.Points {
			if net.Points[p].Tie[aspect] {
				net.Points[p].Role[aspect] = role
			}
		}
		net.Remove(func(o *network.Observation) bool { return o.Absolute() && o.Needs(aspect) })
	}
}

// weigh lets go of the fixed points that have errors, and drops the ties that nothing is measured to.
func weigh(net *network.Network) {
	reached := net.Reached((*network.Observation).Relative)
	net.Remove(func(o *network.Observation) bool {
		point := &net.Points[o.Points[0]]
		aspect := network.AspectOf(o.Axes()[0])
		return o.Absolute() && network.IsFixed(point, aspect) && !reached[o.Points[0]][aspect]
	})
	releaseObserved(net)
}

// releaseObserved adjusts the fixed coordinates that are also observed.
func releaseObserved(net *network.Network) {
	for p, observed := range net.Reached((*network.Observation).Absolute) {
		for _, aspect := range network.Aspects {
			if point := &net.Points[p]; observed[aspect] && network.IsFixed(point, aspect) {
				point.Role[aspect] = epochs.Adjusted
			}
		}
	}
}

// noteExactTies reports the fixed points that have no errors to weigh or to propagate.
func (a *adjustment) noteExactTies(catalogue *network.Network) {
	var exact []int
	for p, observed := range catalogue.Reached((*network.Observation).Absolute) {
		isExact := func(aspect network.Aspect) bool {
			return network.IsFixed(&a.net.Points[p], aspect) && !observed[aspect]
		}
		if isExact(network.Plan) || isExact(network.Height) {
			exact = append(exact, p)
		}
	}

	if len(exact) > 0 {
		a.findings.Add(epochs.Remarkf("ties-without-errors",
			"No errors are given for fixed %s, so the result takes none from there.", a.net.Name(exact)))
	}
}

// untie prepares a free adjustment. If that would fail, or lose a quarter of
// the new coordinates, it keeps as few of the ties as will do.
func untie(net *network.Network) (*adjustment, error) {
	if !net.HasRelative() {
		releaseObserved(net)
		return prepare(net, TiesFree)
	}

	attempt := func(ties Ties, released ...network.Aspect) (a *adjustment, kept int, err error) {
		trial := net.Clone()
		setRoles(trial, epochs.Adjusted, released...)
		a, err = prepare(trial, ties)
		if err != nil {
			return nil, -1, err
		}

		// A figure with no more coordinates than open motions has no shape, as two points joined by a direction.
		if _, used := trial.Coordinates(); len(used) > a.system.Defect {
			kept = newCoordinates(trial)
		}

		return a, kept, nil
	}

	free, keptFree, freeErr := attempt(TiesFree, network.Plan, network.Height)
	if keepsMost(keptFree, newCoordinates(net)) {
		return free, nil
	}

	tied, keptTied, err := attempt(TiesGiven)
	if err != nil || keepsMost(keptFree, keptTied) || keptFree == keptTied {
		return free, freeErr
	}

	// It may be enough to hold the heights alone, or the positions alone.
	held := "coordinates"
	for _, aspect := range network.Aspects {
		if !slices.ContainsFunc(tied.net.Points, func(p network.Point) bool { return p.Tie[aspect] && p.Uses(aspect) }) {
			continue
		}
		if partly, kept, _ := attempt(TiesGiven, aspect); kept >= keptTied {
			tied = partly
			held = aspect.Other().String() + "s"
			break
		}
	}

	tied.findings.Add(epochs.Doubtf("ties-kept", "The observations do not hold this network together without its tie points, "+
		"so it is not adjusted free: their given %s are used and cannot be tested, and a movement of theirs shows in the other points.", held))
	return tied, nil
}

// keepsMost reports whether less than a quarter of all the coordinates is lost.
func keepsMost(kept, all int) bool { return 4*kept > 3*all }

// strayDistance, in metres, is more than a tie point is likely to have moved.
// Beyond it a wrong name or coordinate is the likelier cause.
const strayDistance = 0.25

// strayTies warns of tie points that were let go and have ended far from their given coordinates.
func (a *adjustment) strayTies() epochs.Findings {
	if a.ties != TiesFree {
		return nil
	}

	var stray []int
	furthest := 0.0
	for p, point := range a.net.Points {
		var offset [3]float64
		for axis := range offset {
			if aspect := network.AspectOf(axis); point.Tie[aspect] && point.Uses(aspect) {
				offset[axis] = point.At[axis] - point.Given[axis]
			}
		}

		if distance := floats.Norm(offset[:], 2); distance > strayDistance {
			stray = append(stray, p)
			furthest = max(furthest, distance)
		}
	}

	if len(stray) == 0 {
		return nil
	}

	return epochs.Findings{epochs.Doubtf("ties-far-off",
		"The observations put %s up to %.2f m from the given coordinates: check the names and the coordinates.",
		a.net.Name(stray), furthest)}
}

// newCoordinates counts the positions and heights that take part and are not ties.
func newCoordinates(net *network.Network) (count int) {
	for _, p := range net.Points {
		for _, aspect := range network.Aspects {
			if p.Uses(aspect) && !p.Tie[aspect] {
				count++
			}
		}
	}
	return count
}

// propagate finds how the errors of the ties move the solution (Skórczyński).
// With B the ties' columns of the equations, a change dc in them moves the
// other parameters by −N⁻¹AᵀPB·dc. The columns of L in Cc = L·Lᵀ are independent such changes.
func (a *adjustment) propagate() error {
	if a.catalogue == nil {
		return nil
	}

	var members, parameters []int
	for i, o := range a.catalogue.Observations {
		k := 3*o.Points[0] + o.Axes()[0]
		if a.net.Role(k) == epochs.Fixed && !slices.Contains(parameters, k) {
			members = append(members, i)
			parameters = append(parameters, k)
		}
	}

	// The covariance from a free network is singular, up to rounding.
	const rounding = 1e-9
	factor := linalg.FactorDense(a.catalogue.CovarianceOf(members), rounding)
	if factor.Negative >= 0 {
		return errors.New("the covariance matrix of the ties is not positive semi-definite at " + a.catalogue.Observations[members[factor.Negative]].Label())
	}

	s := a.solution
	for j := range members {
		unit := make([]float64, len(members))
		shift := make([]float64, a.net.Parameters())
		unit[j] = 1
		for i, v := range factor.Colour(unit) {
			shift[parameters[i]] = v
		}

		weighted := s.Weights.Times(network.Times(s.Equations, shift)) // P·B·dc
		floats.Sub(shift, s.Solve(s.Transposed(s.Equations, weighted)))
		s.Datum.Apply(shift)
		a.tieErrors = append(a.tieErrors, shift)
	}

	return nil
}
