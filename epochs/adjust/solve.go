package adjust

import (
	"errors"
	"fmt"
	"slices"

	"deformation-monitor/epochs/internal/approximate"
	"deformation-monitor/epochs/internal/network"
	"deformation-monitor/internal/prose"
)

// solve adjusts and tests, and with reject goes on until no observation is clearly wrong.
func (a *adjustment) solve(reject bool) error {
	// bent says that something was rejected where a gross error may have spoilt the tests.
	bent, reviewed := false, false
	for {
		relaxed, err := a.converge()
		a.report(0.25)
		switch {
		case reject && a.reject(relaxed):
			bent = bent || relaxed != nil
		case err != nil:
			return a.explain(err, relaxed)
		case bent && !reviewed && a.readmit():
			reviewed = true
		default:
			return a.propagate()
		}

		a.system, err = a.net.NewSystem(a.net.Open())
		if err != nil {
			return err
		}
	}
}

// converge finds the solution and its suspects. Where a gross error or a poor
// start bends the solution, the suspects are found instead where most
// observations fit, and the network as it stood there is returned.
func (a *adjustment) converge() (relaxed *network.Network, err error) {
	start := a.net.Clone()
	if err := a.attempt(); err == nil && !a.solution.Strained() {
		a.flagged = a.snoop(a.solution)
		return nil, nil
	}

	*a.net = *start
	a.flagged = nil
	if err := a.relax(); err != nil {
		return nil, err
	}

	relaxed = a.net.Clone()
	if step, err := a.system.Step(); err == nil {
		a.flagged = a.snoop(step)
	}
	if err := a.attempt(); err != nil {
		return relaxed, err
	}

	if !a.solution.Strained() {
		a.flagged = a.snoop(a.solution)
		return nil, nil
	}

	a.redundancy, a.variance = a.solution.Reliability(a.solution.Equations)
	return relaxed, nil
}

func (a *adjustment) attempt() (err error) {
	a.solution, err = a.system.Converge()
	return err
}

// relax moves the network to where most observations fit. Before anything is
// rejected it also starts afresh from the observations, in case the
// approximate coordinates were at fault.
func (a *adjustment) relax() error {
	misfit := a.system.Relax()
	if len(a.rejected) > 0 {
		return nil
	}

	fresh := a.unplaced.Clone()
	system, _, err := approximate.Start(fresh, true)
	if errors.Is(err, approximate.ErrMirrored) {
		return err
	}
	if err == nil && len(fresh.Observations) == len(a.net.Observations) && system.Relax() < misfit-1 {
		a.net, a.system = fresh, system
	}

	// A few blunders can be found, but not gross errors that are the rule.
	if gross, dof := farOut(a.net), len(a.net.Observations)-a.system.Unknowns+a.system.Defect; len(gross) > max(3, dof/3) {
		return fmt.Errorf("the observations do not fit together: check the units of the angles, the points' names and the given coordinates; far out are %s",
			prose.List(gross))
	}

	return nil
}

// farOut names the observations that grossly miss the present coordinates.
func farOut(net *network.Network) (labels []string) {
	for i, e := range net.Equations() {
		if o := &net.Observations[i]; net.Gross(o, e.Misclosure) {
			labels = append(labels, o.Label())
		}
	}
	return labels
}

// explain names the likeliest cause of a failure. relaxed is the network where most observations fit, or nil.
func (a *adjustment) explain(err error, relaxed *network.Network) error {
	if relaxed == nil {
		return err
	}

	switch gross := farOut(relaxed); {
	case len(a.flagged) > 0 && slices.Contains(gross, a.flagged[0].Label()):
		return fmt.Errorf("%w: check %s", network.ErrNoConvergence, a.flagged[0].Words())
	case len(gross) > 0:
		return fmt.Errorf("%w: the figure does not close at %s; check the observations, names and given coordinates there",
			network.ErrNoConvergence, prose.List(gross))
	case errors.Is(err, network.ErrNoConvergence):
		return fmt.Errorf("%w at %s: the observations barely determine it, or its approximate coordinates are far out", err, a.net.Name([]int{a.system.Restless}))
	}

	return err
}
