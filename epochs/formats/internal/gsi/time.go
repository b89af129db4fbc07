package gsi

import (
	"cmp"
	"time"

	"deformation-monitor/epochs"
)

// readTime takes the first full date in the file as the survey's time.
func (r *reader) readTime() {
	for _, b := range r.blocks {
		date := b.lastEight(wordDate)
		year := b.lastEight(wordYear)
		dayAndTime := b.lastEight(wordDayAndTime)

		var layout, stamp string
		switch {
		case date != "":
			layout = "020120061504"
			stamp = date + cmp.Or(dayAndTime, "00000000")[4:]
		case year != "" && dayAndTime != "":
			layout = "0601021504"
			stamp = year[:2] + dayAndTime
		default:
			continue
		}

		if t, err := time.ParseInLocation(layout, stamp, r.zone); err == nil {
			r.survey.Time = t
			r.survey.Note(epochs.Remarkf("time-from-instrument",
				"The survey's time, %s, is from the instrument's clock on line %d.", t.Format("2006-01-02 15:04 MST"), b.line))
			return
		}
	}
}

// lastEight returns the eight digits that GSI-8 and GSI-16 have in common, or "".
func (b block) lastEight(index int) string {
	data := b.word(index).data
	if len(data) < shortData || !isDigits(data) {
		return ""
	}
	return data[len(data)-shortData:]
}
