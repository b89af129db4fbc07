package formats

import (
	"cmp"
	"path/filepath"
	"regexp"
	"strings"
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

	description, stamps := withoutStamps(description)
	described, descriptionErr := dates.Find(description)
	stamped, _ := dates.Find(stamps) // A stamp that cannot be read is no loss.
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
	case !stamped.IsZero() && cmp.Or(f.TimeError, descriptionErr, nameErr) == nil:
		*when = stamped
		f.TimeSource = "its description"
		f.note(epochs.Doubtf("time-from-export",
			"The only date in the file says when it was exported or printed, and is taken as the survey's; if that is wrong, set --time."))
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

// stampWords begin the part of a description that says when the file was written, not when the survey was made.
var stampWords = regexp.MustCompile(`(?i)\b(?:export|print|generated|created|saved|modified|downloaded|erstellt|gedruckt|ausdruck)`)

// withoutStamps parts a description into its stamps, each up to the end of its line, and the rest.
// What follows a word for surveying is no stamp, as in "Export of the survey of 4 March".
func withoutStamps(description string) (rest, stamps string) {
	const searched = 4096 // bytes, as in text.Dates.Find
	for line := range strings.Lines(description[:min(len(description), searched)]) {
		at := stampWords.FindStringIndex(line)
		if at == nil || surveyWords.MatchString(line[at[0]:]) {
			rest += line
			continue
		}

		rest += line[:at[0]] + "\n"
		stamps += line[at[0]:]
	}

	return rest, stamps
}

var surveyWords = regexp.MustCompile(`(?i)survey|measur|observ|epoch|cycle|campaign|messung`)

func isMidnight(t time.Time) bool { return t.Hour() == 0 && t.Minute() == 0 && t.Second() == 0 }
