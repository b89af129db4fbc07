package alerts

import (
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/fault"
)

// Epochs is what a policy is given to judge.
type Epochs struct {
	Baseline, Epoch *epochs.Epoch
	// AddLate adds to a result the points that the baseline lacks, each from its own first epoch, with
	// [compare.Result.AddLate]. It names those that have an earlier epoch but cannot be compared with it.
	// If it is nil, such points are reported as not checked.
	AddLate func(result *compare.Result, opts compare.Options) (uncompared []string, err error)
	// FirstWith returns the first epoch before this one that has both points of a difference on their present marks, with the
	// cofactors among them, or nil if there is none. If it is nil itself, a difference that the baseline lacks is reported as not checked.
	FirstWith func(d Difference, opts compare.Options) (*epochs.Epoch, error)
	// Loads are what the structure responds to, the same ones for every epoch.
	// Their values are needed from the Watch's Monitor.LoadsNeededFrom up to the epoch.
	Loads []epochs.Load
}

// Judge compares an epoch with the baseline, applies the rules, and brings the Watch up to date.
// Give it a site's epochs in the order of time, starting with a zero Watch. After an error it is as it was.
func (p Policy) Judge(watch *Watch, in Epochs) (Verdict, *compare.Result, error) {
	evidence, opts, err := p.compare(watch, in)
	if err != nil {
		return Verdict{}, nil, err
	}

	result := evidence.Result
	uncompared, err := in.addLate(result, opts)
	if err != nil {
		return Verdict{}, nil, err
	}

	evidence.alternatives, err = in.inOtherDatums(otherDatums(result), result, opts)
	if err != nil {
		return Verdict{}, nil, err
	}

	if left := watch.leftDatum(result); len(left) > 0 {
		evidence.former, err = in.inOtherDatums([][]string{left}, result, opts)
		if err != nil {
			return Verdict{}, nil, err
		}
		evidence.datumJumped = 2*len(left) > len(watch.AlertDatum)
	}

	evidence.differences, err = p.readDifferences(in, opts)
	if err != nil {
		return Verdict{}, nil, err
	}

	evidence.axis, evidence.axisFailure = p.Axis.Lay(in.Baseline)
	evidence.unsteady = in.Epoch.Fieldwork.Unsteady
	evidence.stations = slices.Concat(in.Baseline.Fieldwork.Stations, in.Epoch.Fieldwork.Stations)
	evidence.pillars = watch.Pillars
	evidence.attendance = watch.takeAttendance(in, result, uncompared)
	evidence.record = p.follow(watch, in, evidence)
	watch.followDifferences(in, evidence)
	evidence.Earlier = func(back int) (Window, error) { return watch.window(evidence, in.Epoch.Time, back), nil }

	verdict, err := Judge(p.Rules, p.Silence, evidence, watch.Latches)
	if err != nil {
		return Verdict{}, nil, err
	}

	watch.advance(in.Epoch, evidence, verdict)
	return verdict, result, nil
}

// compare compares in the site's datum, and returns the options that it used.
// Losing the datum's points must not leave all the others unwatched, so the
// stable ones among the reference stand in, and failing that among all points.
func (p Policy) compare(watch *Watch, in Epochs) (*Evidence, compare.Options, error) {
	opts, err := p.Comparison.Normalised()
	if err != nil {
		return nil, opts, fault.Invalid(err)
	}

	opts.Moved = watch.MovedPoints()
	opts.Record = new(watch.Variance)
	if !p.StatedNoise {
		opts.Noise = watch.Monitor.Excess(opts.Datum == compare.Given)
		opts.Alpha = watch.Monitor.Budget(opts.Alpha)
	}

	// The tails of untidy noise would throw sound points out of the datum at every other epoch.
	if !p.StatedNoise && watch.Monitor.Untidy() {
		opts.SearchAlpha = 0
	}

	evidence := &Evidence{Baseline: in.Baseline.Points, Anchors: slices.Concat(opts.Fixed, opts.Reference)}
	for {
		evidence.Result, err = fault.Compute(func() (*compare.Result, error) { return compare.Compare(in.Baseline, in.Epoch, opts) })
		if err == nil {
			break
		}

		if evidence.DatumFailure == "" {
			evidence.DatumFailure = err.Error()
		}

		switch {
		case opts.Datum == compare.Fixed:
			opts.Datum = compare.Auto
			opts.Fixed = nil
		case opts.Datum == compare.Auto && len(opts.Reference) > 0:
			opts.Reference = nil
		default:
			return nil, opts, err
		}
	}

	if evidence.Result.Datum.Basis == compare.ByFile {
		evidence.Anchors = append(evidence.Anchors, evidence.Result.Analysis.Stability.Candidates...)
	}

	return evidence, opts, nil
}

func (in Epochs) addLate(result *compare.Result, opts compare.Options) (uncompared []string, err error) {
	if in.AddLate == nil || len(result.OnlyNew) == 0 {
		return result.OnlyNew, nil
	}
	return in.AddLate(result, opts)
}

// otherDatums returns the sets of points, besides the result's own, that may be the ones that stood still.
func otherDatums(result *compare.Result) [][]string {
	analysis := result.Analysis

	switch result.Datum.Kind {
	case compare.Auto:
		return analysis.Stability.Alternatives
	case compare.Fixed:
		if len(analysis.MovedAmong(result.Datum.Fixed)) > 0 && analysis.Overrules(result.Datum.Fixed) {
			return [][]string{analysis.Stability.Stable}
		}
	case compare.All, compare.Given:
	}

	return nil
}

// inOtherDatums returns the displacements in each of the datums that can be held.
func (in Epochs) inOtherDatums(datums [][]string, own *compare.Result, opts compare.Options) (results []*compare.Result, err error) {
	opts.Datum = compare.Auto
	opts.Fixed = nil

	for _, stable := range datums {
		readings, err := fault.Compute(func() ([]compare.Reading, error) { return compare.Track(in.Baseline, in.Epoch, opts, stable) })
		if err != nil {
			continue
		}

		other := &compare.Result{Datum: compare.DatumUsed{Kind: compare.Auto, Fixed: stable}, Alpha: own.Alpha}
		for _, reading := range readings {
			reading.Significant = reading.PValue <= own.Alpha/float64(len(readings))
			other.Points = append(other.Points, reading.Displacement)
		}
		for _, late := range own.Points[len(readings):] {
			other.OnlyNew = append(other.OnlyNew, late.Point.ID)
		}

		if _, err := in.addLate(other, opts); err != nil {
			return nil, err
		}
		results = append(results, other)
	}

	return results, nil
}
