package formats

import (
	"cmp"
	"path/filepath"
	"time"

	"deformation-monitor/epochs"
)

const (
	day = 24 * time.Hour
	// maxNameGap is how far the date in a file's name may lie from that in its
	// content. A file is often named a day after the work, or in another time zone.
	maxNameGap = 2 * day
)

// findTime takes the time from the content, else the description, else the name.
func (f *File) findTime(name string, opts Options) error {
	dates, err := opts.Dates()
	if err != nil {
		return err
	}

	when, description := f.common()
	if opts.cycle != nil && !opts.cycle.Time.IsZero() {
		*when = opts.cycle.Time
		f.TimeSource = "the file"
		f.TimeError = nil
		return nil
	}

	described, descriptionErr := dates.Find(description)
	named, nameErr := dates.Find(filepath.Base(name))

	switch {
	case !when.IsZero():
		*when = when.UTC()
		f.TimeSource = "the file"
	case !described.IsZero():
		*when = described
		f.TimeSource = "its description"
	case !named.IsZero():
		*when = named
		f.TimeSource = "its name"
	default:
		f.TimeError = cmp.Or(f.TimeError, descriptionErr, nameErr)
		return nil
	}

	f.TimeError = nil
	if named.IsZero() {
		return nil
	}

	// A name that adds the hour to a bare date wins, since a site may be measured many times a day.
	gap := named.Sub(*when)
	if isMidnight(when.In(dates.Zone())) && gap > 0 && gap < day {
		*when = named
		f.TimeSource = "its name"
	}

	if gap.Abs() > maxNameGap {
		f.note(epochs.Doubtf("dates-disagree",
			"The file is dated %s, though its name says %s.", when.Format(time.DateOnly), named.Format(time.DateOnly)))
	}

	return nil
}

func isMidnight(t time.Time) bool { return t.Hour() == 0 && t.Minute() == 0 && t.Second() == 0 }
