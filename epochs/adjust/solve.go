package adjust

import (
	"errors"
	"fmt"
	"slices"

	"deformation-monitor/epochs/internal/approximate"
	"deformation-monitor/epochs/internal/network"
)

// solve adjusts and tests, and with reject goes on until no observation is clearly wrong.
func (a *adjustment) solve(reject bool) error {
	for {
		relaxed, err := a.converge()
		a.report(0.25)
		culprits := slices.DeleteFunc(slices.Clone(a.flagged), func(s network.Suspect) bool { return !reject || !s.Removable() })
		if len(culprits) == 0 && err != nil {
			return a.explain(err)
		} else if len(culprits) == 0 {
			return a.propagate()
		}
		if relaxed != nil {
			*a.net = *relaxed
		}
		a.rejected = append(a.rejected, culprits...)
		a.net.Remove(func(o *network.Observation) bool {
			return slices.ContainsFunc(culprits, func(s network.Suspect) bool { return s.Is(o) })
		})
		if a.system, err = a.net.NewSystem(a.net.Open()); err != nil {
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
	} else if err != nil && !errors.Is(err, network.ErrNoConvergence) {
		a.flagged = nil
		return nil, err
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
	return a.checkMostFit()
}

// checkMostFit refuses a survey in which gross errors are the rule, and not a few blunders.
func (a *adjustment) checkMostFit() error {
	var gross []string
	for i, e := range a.net.Equations() {
		if o := &a.net.Observations[i]; a.net.Gross(o, e.Misclosure) {
			gross = append(gross, o.Label())
		}
	}
	if dof := len(a.net.Observations) - a.system.Unknowns + a.system.Defect; len(gross) <= max(3, dof/3) {
		return nil
	}
	return fmt.Errorf("the observations do not fit together: check the units of the angles, the points' names and the given coordinates; far out are %s",
		network.List(gross))
}

// explain names the likeliest cause of a failure to converge.
func (a *adjustment) explain(err error) error {
	if !errors.Is(err, network.ErrNoConvergence) {
		return err
	}
	if len(a.flagged) > 0 {
		return fmt.Errorf("%w: check %s", err, a.flagged[0].Words())
	}
	return fmt.Errorf("%w: check the approximate coordinates of %s and the observations there", err, a.net.Name([]int{a.system.Restless}))
}
