package accuracy

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/network"
)

// release finds the open motions that the new observations fix. They are taken
// at right angles to those that stay open, so that the datum still holds these.
func (u *update) release(system *network.System) error {
	// Finding the open motions factorises Q, so first see whether any motion is fixed at all.
	fixed, _, err := u.split(system, u.motions)
	if err != nil || len(fixed) == 0 {
		return err
	}

	open, err := u.open()
	if err != nil {
		return err
	}

	fixed, left, err := u.split(system, open)
	if err != nil {
		return err
	}

	basis, _ := network.Split(append(left, fixed...), slices.Clone)
	for _, shares := range basis[len(left):] {
		g := make([]float64, len(u.parameters))
		for k, share := range shares {
			floats.AddScaled(g, share, open[k])
		}
		u.released = append(u.released, g)
	}

	return u.checkTies(len(left))
}

// checkTies refuses a new fixed point that the epoch could still slide against,
// as it can at the end of one distance. left counts the motions that stay open,
// and all of them must leave the fixed points at rest.
func (u *update) checkTies(left int) error {
	var points, parameters []int
	for k := range 3 * len(u.origins) {
		if u.row(k) < 0 && u.part.Role(k) == epochs.Fixed {
			points = append(points, k/3)
			parameters = append(parameters, 3*u.origins[k/3]+k%3)
		}
	}

	if len(points) == 0 {
		return nil
	}

	for _, row := range u.held {
		parameters = append(parameters, u.parameters[row])
	}

	_, still := network.Split(u.whole().Generators(u.epoch.Free), func(g []float64) []float64 { return network.Pick(g, parameters) })
	if left > len(still) {
		return fmt.Errorf("the observations are too few to tie the free network to fixed %s", u.part.Name(slices.Compact(points)))
	}

	return nil
}

// split returns the combinations of the motions that the new observations fix,
// and those that they leave open, each as its shares of them.
func (u *update) split(system *network.System, motions [][]float64) (fixed, left [][]float64, err error) {
	// Each motion is followed by a unit vector. Straining recombines them in place,
	// so that tail ends up holding the shares of the original motions.
	count := u.part.Parameters()
	carried := make([][]float64, len(motions))
	for k, g := range motions {
		carried[k] = append(u.onPart(g), make([]float64, len(motions))...)
		carried[k][count+k] = 1
	}

	straining, err := system.Straining(carried)
	for _, g := range carried {
		shares := g[count:]
		floats.Scale(1/floats.Norm(shares, 2), shares)
		if slices.ContainsFunc(straining, func(s []float64) bool { return &s[0] == &g[0] }) {
			fixed = append(fixed, shares)
		} else {
			left = append(left, shares)
		}
	}

	return fixed, left, err
}

// checkMotions refuses new points that would have a scale or an orientation
// which the rest lacks, since no datum could then be changed.
func (u *update) checkMotions() error {
	if u.part.Free(u.epoch.Free) == u.epoch.Free {
		return nil
	}

	lost := u.epoch.Free &^ u.whole().Free(u.epoch.Free)
	if len(lost.Names()) <= len(u.released) || len(u.held) > 0 {
		return nil
	}

	if open, err := u.open(); err != nil || len(open) == 0 {
		return err
	}

	return fmt.Errorf("the observations fix the open motion %s for the new points alone: measure it between points already adjusted too",
		strings.Join(lost.Names(), " and "))
}
