package formats

import (
	"cmp"
	"path/filepath"
	"time"

	"deformation-monitor/epochs"
)

// findTime takes the time from the content, else the description, else the
// name. A name that adds the hour to a bare date wins, since a site may be measured many times a day.
func (f *File) findTime(name string, opts Options) error {
	const day = 24 * time.Hour
	dates, err := opts.Dates()
	if err != nil {
		return err
	}

	when, description := f.common()
	described, descriptionErr := dates.Find(description)
	named, nameErr := dates.Find(filepath.Base(name))
	*when = when.UTC()
	f.TimeSource = "the file"
	if when.IsZero() {
		*when = described
		f.TimeSource = "its description"
	}

	hour, minute, second := when.In(dates.Zone()).Clock()
	switch later := named.Sub(*when); {
	case when.IsZero() && named.IsZero():
		f.TimeSource = ""
		f.TimeError = cmp.Or(f.TimeError, descriptionErr, nameErr)
		return nil
	case named.IsZero():
	case when.IsZero(), hour+minute+second == 0 && later > 0 && later < day:
		*when, f.TimeSource = named, "its name"
	case later.Abs() > 2*day:
		f.note(epochs.Doubtf("dates-disagree",
			"The file is dated %s, though its name says %s.", when.Format(time.DateOnly), named.Format(time.DateOnly)))
	}

	f.TimeError = nil
	return nil
}
