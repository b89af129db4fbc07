package adjust

import (
	"fmt"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/network"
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
