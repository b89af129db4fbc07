package accuracy

import (
	"errors"
	"math"
	"runtime"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/network"
	"deformation-monitor/internal/parallel"
)

// try solves the update by the candidates.
func (x *extension) try(candidates ...Candidate) (*update, error) {
	chosen := among(candidates...)
	u, err := x.newUpdate(func(o *network.Observation) bool { return chosen(o.Group, o.Row) })
	if err != nil {
		return nil, err
	}
	return u, u.step()
}

// with returns the epoch with the candidates added, in O(n²).
func (r *ranking) with(candidates ...Candidate) (*epochs.Epoch, error) {
	if len(candidates) == 0 {
		return r.epoch, nil
	}

	u, err := r.try(candidates...)
	if err != nil {
		return nil, err
	}

	e, err := u.result(r.more, nil, nil)
	if err != nil {
		return nil, err
	}

	e.Warnings = r.epoch.Warnings
	e.Findings = r.epoch.Findings
	return e, nil
}

// variances returns the position variance of each point of net once a candidate
// is added, and its new points. That takes O(n), unless it bears on the datum.
func (r *ranking) variances(c Candidate) (variances []float64, newPoints []string, err error) {
	u, err := r.inDatum.try(c)
	if errors.Is(err, errSeesDatum) {
		return r.variancesAfresh(c)
	}
	if err != nil {
		return nil, nil, err
	}

	variances = slices.Clone(r.before)
	unit := r.epoch.UnitError() * r.epoch.UnitError()
	for row, k := range r.parameters {
		variances[k/3] -= unit * u.between(row, row)
	}

	for i, k := range u.fresh {
		if k < 3*len(u.origins) {
			column := len(r.parameters) + i
			variances[u.origins[k/3]] -= unit * u.between(column, column)
			newPoints = append(newPoints, u.part.Points[k/3].ID)
		}
	}

	return variances, slices.Compact(newPoints), nil
}

// variancesAfresh is variances for a candidate that bears on the datum. It takes O(n²).
func (r *ranking) variancesAfresh(c Candidate) (variances []float64, newPoints []string, err error) {
	e, err := r.with(c)
	if err != nil {
		return nil, nil, err
	}

	own, err := r.goal.Datum.variances(e)
	if err != nil {
		return nil, nil, err
	}

	// The new epoch keeps the order of net, without the points that take no part.
	variances = make([]float64, len(r.net.Points))
	p := 0
	for i, point := range e.Points {
		for r.net.Points[p].ID != point.ID {
			p++
		}
		variances[p] = own[i]
		if p >= len(r.epoch.Points) && !r.net.Points[p].IsTie() {
			newPoints = append(newPoints, point.ID)
		}
	}

	return variances, newPoints, nil
}

// assess fills in what a candidate does to the errors of the points that count.
func (r *ranking) assess(c *Candidate) {
	if c.places == nil {
		return
	}

	*c = Candidate{Observations: c.Observations, places: c.places}
	var variances []float64
	variances, c.NewPoints, c.Err = r.variances(*c)
	if c.Err != nil {
		return
	}

	total := 0.0
	for p, variance := range variances {
		if !r.counts[p] {
			continue
		}

		if p < len(r.epoch.Points) && !slices.Contains(c.NewPoints, r.net.Points[p].ID) {
			total += r.before[p]
			c.Gain = c.Gain + r.before[p] - variance
		}

		c.excess += max(variance-r.target*r.target, 0)
		if variance > c.Worst {
			c.Worst = variance
			c.WorstPoint = r.net.Points[p].ID
		}
	}

	c.Worst = math.Sqrt(c.Worst)
	if total > 0 {
		c.Gain /= total
	}
}

// assessAll tries each of the candidates, on all cores.
func (r *ranking) assessAll(candidates []Candidate) {
	var workers parallel.Group
	slots := make(chan struct{}, runtime.GOMAXPROCS(0))
	for i := range candidates {
		slots <- struct{}{}
		workers.Go(func() {
			defer func() { <-slots }()
			r.assess(&candidates[i])
		})
	}

	workers.Wait()
}
