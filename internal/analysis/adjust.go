package analysis

import (
	"deformation-monitor/epochs"
	"deformation-monitor/epochs/accuracy"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
)

// AdjustOptions say how one file is adjusted.
type AdjustOptions struct {
	Reading config.Reading
	Ties    adjust.Ties
	// TieSigma is the standard deviation of a fixed coordinate, in metres.
	TieSigma float64
	// Time is when it was measured, in any usual spelling. It overrides the file's own.
	Time string
	// Residuals asks for every observation in the report.
	Residuals bool
	// Progress may be nil.
	Progress func(share float64)
}

func (o AdjustOptions) adjustment() adjust.Options {
	how := o.Reading.Adjustment()
	how.Ties = o.Ties
	how.TieSigma = o.TieSigma
	how.Progress = o.Progress
	return how
}

func (s Source) errAdjusted(ties adjust.Ties) error {
	return fault.Invalidf("%s is adjusted already, so its ties cannot be made %s", s.Name(), ties)
}

// Adjust adjusts the source's observations together with those of more. With
// something to add, the source may be an adjusted epoch, which is then updated.
func (s Source) Adjust(more []Source, opts AdjustOptions) (*report.Adjustment, *epochs.Epoch, error) {
	// Adjusted coordinates are wanted in the system of the control points, and added vectors are in that system too.
	opts.Reading.KeepGeocentric = true

	file, err := s.Parse(opts.Reading.Options)
	if err != nil {
		return nil, nil, err
	}

	loaded := &Loaded{Epoch: file.Epoch, File: file, Source: s}
	if err := loaded.add(more, opts.Reading); err != nil {
		return nil, nil, err
	}

	var result *adjust.Result
	if file.Survey != nil {
		result, err = loaded.adjust(opts.adjustment())
	} else {
		err = s.checkUpdate(more, opts)
	}
	if err != nil {
		return nil, nil, err
	}

	if err := loaded.setTime(opts.Time, opts.Reading); err != nil {
		return nil, nil, err
	}

	r := report.NewAdjustment(loaded.Epoch, loaded.ref(), file.TimeSource)
	for _, source := range more {
		r.Added = append(r.Added, source.Name())
	}

	if result != nil {
		r.Ties = result.Ties.String()
		r.Held = result.Datum
	}

	if opts.Residuals {
		r.Residuals = report.NewResiduals(result.Residuals)
	}
	if result != nil && !opts.adjustment().RejectOutliers {
		r.Note(wouldReject(file.Survey, result.Epoch.Quality, opts)...)
	}
	if file.TimeError != nil {
		r.Note(epochs.Remarkf("no-time", "The epoch has no time: %v.", file.TimeError))
	}

	return r, loaded.Epoch, nil
}

// wouldReject tells what an import would reject of a survey whose outliers were kept.
// An import lets go of the ties, so only another adjustment can say.
func wouldReject(survey *epochs.Survey, kept *epochs.Quality, opts AdjustOptions) epochs.Findings {
	if len(kept.Flagged) == 0 {
		return nil
	}

	how := opts.Reading.Adjustment()
	how.Ties = adjust.TiesFree
	how.RejectOutliers = true
	how.SkipCofactors = true

	imported, err := fault.Compute(func() (*adjust.Result, error) { return adjust.Adjust(survey, how) })
	if err != nil || len(imported.Epoch.Quality.Rejected) == 0 {
		return nil
	}

	var rejected []string
	for _, o := range imported.Epoch.Quality.Rejected {
		rejected = append(rejected, o.Observation)
	}

	return epochs.Findings{epochs.Remarkf("import-would-reject",
		"monitor import would reject %s, which this result keeps. To see what it would store, add --ties free --reject-outliers.", prose.List(rejected))}
}

// checkUpdate refuses what cannot be done to an epoch that is adjusted already.
func (s Source) checkUpdate(more []Source, opts AdjustOptions) error {
	switch {
	case len(more) == 0:
		return fault.Invalidf("%s holds adjusted coordinates and no observations: see them with monitor datum, or add observations with --add", s.Name())
	case opts.Ties != adjust.TiesGiven:
		return s.errAdjusted(opts.Ties)
	case opts.Residuals:
		return fault.Invalidf("%s is adjusted already, so it has no residuals to list", s.Name())
	}
	return nil
}

// adjust makes the epoch from the file's survey.
func (l *Loaded) adjust(opts adjust.Options) (*adjust.Result, error) {
	result, err := fault.Compute(func() (*adjust.Result, error) { return adjust.Adjust(l.File.Survey, opts) })
	if err != nil {
		return nil, err
	}

	l.Epoch = result.Epoch
	l.File.Complete(l.Epoch)
	return result, nil
}

// add brings further observations into the file's survey, or else into its epoch.
func (l *Loaded) add(more []Source, reading config.Reading) error {
	for _, source := range more {
		survey, err := source.survey(reading.Options, "added")
		if err != nil {
			return err
		}

		if l.File.Survey != nil {
			l.File.Survey, err = fault.Compute(func() (*epochs.Survey, error) { return accuracy.Merge(l.File.Survey, survey) })
		} else {
			l.Epoch, err = fault.Compute(func() (*epochs.Epoch, error) { return accuracy.Add(l.Epoch, survey, reading.Adjustment()) })
		}
		if err != nil {
			return err
		}
	}

	return nil
}

// setTime gives the epoch the time that the user names, if any.
func (l *Loaded) setTime(when string, reading config.Reading) error {
	if when == "" {
		return nil
	}

	dates, err := reading.Dates()
	if err != nil {
		return fault.Invalid(err)
	}

	l.Time, err = dates.Parse(when)
	if err != nil {
		return fault.Invalid(err)
	}

	l.File.TimeSource = "the user"
	l.File.TimeError = nil
	return nil
}
