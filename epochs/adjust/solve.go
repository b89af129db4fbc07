package adjust

import (
	"errors"
	"fmt"
	"slices"

	"deformation-monitor/epochs/internal/approximate"
	"deformation-monitor/epochs/internal/network"
	"deformation-monitor/internal/prose"
)

// solve adjusts and tests, and with reject removes the outliers. If that takes away
// observations which the geometry needs, it starts again and spares them.
func (a *adjustment) solve(reject bool) error {
	if !reject {
		return a.solveOnce(false)
	}

	start := a.net.Clone()
	for {
		if err := a.solveOnce(true); err != nil {
			return err
		}

		needed := a.indispensable(start)
		if len(needed) == 0 {
			a.reportRejection(start)
			return nil
		}

		a.spared = append(a.spared, needed...)
		a.rejected = nil
		a.widened = nil
		a.net = start.Clone()

		var err error
		a.system, err = a.net.NewSystem(a.net.Open())
		if err != nil {
			return err
		}
	}
}

// solveOnce adjusts and tests, and with reject goes on until no observation is clearly wrong.
func (a *adjustment) solveOnce(reject bool) error {
	// A gross error may spoil the tests, so what was rejected beside one is reviewed, once.
	needsReview, reviewed := false, false
	for {
		relaxed, err := a.converge()
		a.report(progressSolved)

		changed := reject && a.reject(relaxed)
		if changed && relaxed != nil {
			needsReview = true
		}
		if !changed && err != nil {
			return a.explain(err, relaxed)
		}

		if !changed && needsReview && !reviewed {
			changed = a.readmit()
			reviewed = true
		}
		if !changed {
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
	if err := a.iterate(); err == nil && !a.solution.Strained() {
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
	if err := a.iterate(); err != nil {
		return relaxed, err
	}

	if !a.solution.Strained() {
		a.flagged = a.snoop(a.solution)
		return nil, nil
	}

	a.redundancy, a.variance = a.solution.Reliability(a.solution.Equations)
	return relaxed, nil
}

// iterate sets the solution, or clears it if there is none.
func (a *adjustment) iterate() (err error) {
	a.solution, err = a.system.Converge()
	return err
}

const (
	// clearlyBetter is the gain in System.Relax's misfit for which a fresh start is
	// preferred: about what one gross error adds.
	clearlyBetter = 1
	// A network may hold this few gross errors, or one for so many degrees of freedom.
	fewBlunders   = 3
	dofPerBlunder = 3
)

// relax moves the network to where most observations fit. Before anything is
// rejected it also starts afresh from the observations, in case the
// approximate coordinates were at fault.
func (a *adjustment) relax() error {
	misfit := a.system.Relax()
	if len(a.rejected)+len(a.widened) > 0 {
		return nil
	}

	fresh := a.unplaced.Clone()
	system, _, err := approximate.Start(fresh, true)
	if errors.Is(err, approximate.ErrMirrored) {
		return err
	}
	if err == nil && len(fresh.Observations) == len(a.net.Observations) {
		freshMisfit := system.Relax()
		if freshMisfit < misfit-clearlyBetter {
			a.net, a.system = fresh, system
		}
	}

	// A few blunders can be found, but not gross errors that are the rule.
	gross := farOut(a.net)
	dof := len(a.net.Observations) - a.system.Unknowns + a.system.Defect
	if len(gross) > max(fewBlunders, dof/dofPerBlunder) {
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

	gross := farOut(relaxed)
	switch {
	case len(a.flagged) > 0 && slices.Contains(gross, a.flagged[0].Label()):
		return fmt.Errorf("%w: check %s", network.ErrNoConvergence, a.flagged[0].Words())
	case len(gross) > 0:
		return fmt.Errorf("%w: the figure does not close at %s; check the observations, names and given coordinates there",
			network.ErrNoConvergence, prose.List(gross))
	case errors.Is(err, network.ErrNoConvergence):
		return fmt.Errorf("%w at %s: the observations barely determine it, or its approximate coordinates are far out", err, a.net.Name([]int{a.system.MovedMost}))
	}

	return err
}
