package analysis

import (
	"path/filepath"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/accuracy"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
)

// A design is a plan, or an adjusted epoch, on its way to a report.
type design struct {
	// survey and result are nil for an adjusted epoch.
	survey *epochs.Survey
	result *adjust.Result
	epoch  *epochs.Epoch

	how   adjust.Options
	datum compare.Options
}

// Design foresees the accuracy of a planned survey, or of an adjusted epoch, with
// the candidates in more if that is not nil. With a target in metres, it takes only those that are needed.
func (s Source) Design(more Source, target float64, choice config.Choice, opts AdjustOptions) (*report.Design, error) {
	datum, err := Options(orGiven(choice))
	if err != nil {
		return nil, err
	}

	file, err := s.Parse(opts.Reading.Options)
	if err != nil {
		return nil, err
	}
	if file.Survey == nil && opts.Ties > adjust.TiesFree {
		return nil, s.errAdjusted(opts.Ties)
	}

	var candidates *epochs.Survey
	if more != nil {
		candidates, err = more.survey(opts.Reading.Options, "added")
		if err != nil {
			return nil, err
		}
	}

	d := &design{survey: file.Survey, epoch: file.Epoch, how: opts.adjustment(), datum: datum}
	d.how.Design = true
	r, err := fault.Compute(func() (*report.Design, error) { return d.run(candidates, target) })
	if err != nil {
		return nil, err
	}

	r.Source = filepath.Base(s.Name())
	return r, nil
}

func (d *design) run(more *epochs.Survey, target float64) (r *report.Design, err error) {
	if d.survey != nil {
		d.result, err = adjust.Adjust(d.survey, d.how)
		if err != nil {
			return nil, err
		}
		d.epoch = d.result.Epoch
		d.how.Ties = d.result.Ties
	}

	r, err = d.report()
	if err != nil {
		return nil, err
	}

	if more != nil {
		r, err = d.extend(r, more, target)
		if err != nil {
			return nil, err
		}
	}

	if target > 0 {
		r.SetTarget(target, meetsTarget(r, target))
	}

	return r, nil
}

// meetsTarget reports whether no position error exceeds a target in metres by more than rounding.
func meetsTarget(r *report.Design, target float64) bool {
	const mmPerMetre, rounding = 1000, 1e-9
	return r.Worst().Total <= target*mmPerMetre*(1+rounding)
}

// extend adds the candidates that the target needs; with no target, or one out of reach, it adds them all.
func (d *design) extend(before *report.Design, more *epochs.Survey, target float64) (r *report.Design, err error) {
	// The datum stays on the points that were there before.
	if d.datum.Datum == compare.All {
		d.datum.Datum = compare.Fixed
		d.datum.Fixed = before.Datum.Fixed
	}

	goal := accuracy.DesignOptions{Datum: accuracy.Datum{Fixed: d.datum.Fixed, Free: d.datum.Free}, Ignore: d.datum.Ignore, Adjustment: d.how}
	candidates, met, err := d.choose(more, target, goal)
	if err != nil {
		return nil, err
	}

	usable := func(c accuracy.Candidate) bool { return c.Err == nil }
	if slices.ContainsFunc(candidates, usable) {
		if err := d.add(accuracy.Select(more, candidates)); err != nil {
			return nil, err
		}
	}

	r, err = d.report()
	if err != nil {
		return nil, err
	}

	r.Extend(before, filepath.Base(more.Source), candidates, met)
	return r, nil
}

// choose returns the candidates that meet the target, or else all of them by rank.
func (d *design) choose(more *epochs.Survey, target float64, goal accuracy.DesignOptions) (candidates []accuracy.Candidate, met bool, err error) {
	if target > 0 {
		candidates, met, err = accuracy.Choose(d.epoch, more, target, goal)
		if err != nil || met {
			return candidates, met, err
		}
	}

	candidates, err = accuracy.Rank(d.epoch, more, goal)
	return candidates, false, err
}

// add brings the observations into the design. A plan is solved jointly with
// them, since only that shows how well they check the earlier ones.
func (d *design) add(more *epochs.Survey) (err error) {
	if d.survey != nil {
		joint, err := accuracy.Merge(withCoordinates(d.survey, d.epoch, true), more)
		if err != nil {
			return err
		}

		result, err := adjust.Adjust(joint, d.how)
		if err != nil {
			return err
		}

		// New points must not come to carry the datum, or the errors before and after would not compare.
		joined := func(id string) bool { return !slices.Contains(d.result.DatumPoints, id) }
		if d.datum.Datum != compare.Given || !slices.ContainsFunc(result.DatumPoints, joined) {
			d.result = result
			d.epoch = result.Epoch
			return nil
		}

		d.result.Residuals = result.Residuals
	}

	d.epoch, err = accuracy.Add(d.epoch, more, d.how)
	return err
}

func (d *design) report() (*report.Design, error) {
	precision, err := compare.InDatum(d.epoch, d.datum, nil)
	if err != nil {
		return nil, err
	}

	kept := *d.epoch
	kept.Points = precision.Points
	r := report.NewDesign(&kept, precision.Cofactors)
	r.Holding = report.NewHolding(precision.Datum, "", "")
	r.Note(precision.Findings...)
	if d.result != nil {
		r.Holding = report.NewHolding(precision.Datum, d.result.Ties.String(), d.result.Datum)
		r.Observations = report.NewReliability(d.result.Residuals)
	}

	// The detectable displacement comes from comparing the epoch with itself.
	// Nothing has moved, so an empty analysis spares the search for stable points.
	twice, err := compare.Switch(d.epoch, d.epoch, d.comparison(), &compare.Analysis{})
	if err != nil {
		r.Note(epochs.Remarkf("no-detectable-displacement", "No detectable displacement is given: %v.", err))
	} else {
		r.SetDetectable(twice)
	}

	return r, nil
}

// comparison returns the options for comparing two such surveys. In a free plan's own datum
// it names the datum points, since the datum takes up a part of their movement.
func (d *design) comparison() compare.Options {
	e := d.epoch
	opts := d.datum
	opts.Apriori = e.UseApriori
	if opts.Datum != compare.Given || d.result == nil || e.Quality.Defect == 0 {
		return opts
	}

	own := opts
	own.Datum = compare.Fixed
	own.Fixed = d.result.DatumPoints
	if found, err := findDatum(e, own, nil); err == nil && found.Transform.Defect() == e.Quality.Defect {
		return own
	}

	return opts
}
