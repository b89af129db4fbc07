package compare

import (
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/stats"
	"deformation-monitor/stransform"
)

// Lay returns an epoch in the axes of a baseline, and fitted onto it in the datum that opts and stable name, as for [Track].
// A free survey has a north of its own, so a displacement from it can be set beside those from the baseline only after this.
func Lay(e, baseline *epochs.Epoch, opts Options, stable []string) (*epochs.Epoch, error) {
	steps := []stransform.Similarity{conversionBetween(e, baseline)}
	if opts.Datum != Given {
		fit, err := fitOnto(e, baseline, opts, stable)
		if err != nil {
			return nil, err
		}
		steps = append(steps, fit)
	}

	laid := *e
	laid.Axes = baseline.Axes
	laid.Frame = baseline.Frame
	for _, step := range steps {
		laid.Q = step.Cofactors(laid.Points, laid.Q)
		laid.Points = step.Points(laid.Points)
	}

	return &laid, nil
}

func fitOnto(e, baseline *epochs.Epoch, opts Options, stable []string) (stransform.Similarity, error) {
	p, err := newPairing(baseline, e, opts)
	if err != nil {
		return stransform.Similarity{}, err
	}

	datum, _, err := p.seriesDatum(stable)
	if err != nil {
		return stransform.Similarity{}, err
	}

	return datum.Fit(p.after.points)
}

// AddLate adds the displacements of points that the old epoch of the result lacks. They are taken from
// zero, the first epoch that has them, to the new epoch, in the result's datum. The points leave OnlyNew.
// Of the old epoch and of zero it reads only the datum points' columns and the diagonal blocks of Q.
func (r *Result) AddLate(before, zero, after *epochs.Epoch, opts Options, ids []string) error {
	laid, err := Lay(zero, before, opts, r.Datum.Fixed)
	if err != nil {
		return err
	}

	// The late points themselves must not join a datum of all points.
	if r.Datum.Kind == All {
		opts.Datum = Auto
	}

	readings, err := Track(laid, after, opts, r.Datum.Fixed)
	if err != nil {
		return err
	}

	level := r.Alpha / float64(len(r.Points)+len(r.OnlyNew))
	for _, reading := range readings {
		d := reading.Displacement
		if !slices.Contains(ids, d.Point.ID) {
			continue
		}

		d.Since = zero.Time
		d.Significant = d.PValue <= level
		if errors := decompose(d.Covariance, exactRank, 0); d.Rank > 0 {
			_, greatest := errors.extremes()
			d.Detectable = math.Sqrt(stats.Noncentrality(level, power, d.Rank, reading.DOF) * greatest)
		}

		isStation := slices.Contains(after.Fieldwork.Stations, d.Point.ID)
		d.NewSetUp = isStation && length(d.Shift) > leastSetUpShift && !epochs.Matches(opts.Watched, d.Point.ID)

		r.Points = append(r.Points, d)
		r.OnlyNew = slices.DeleteFunc(r.OnlyNew, func(id string) bool { return id == d.Point.ID })
	}

	return nil
}
