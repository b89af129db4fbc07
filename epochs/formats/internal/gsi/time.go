package gsi

import (
	"cmp"
	"time"

	"deformation-monitor/epochs"
)

// readTime takes the first full date in the file as the survey's time.
func (r *reader) readTime() {
	for i, b := range r.blocks {
		date := b.lastEight(wordDate)
		year := b.lastEight(wordYear)
		dayAndTime := b.lastEight(wordDayAndTime)

		// Some instruments record the date and the clock in blocks of their own.
		if dayAndTime == "" {
			dayAndTime = r.clockBeside(i, date)
		}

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

// clockBeside returns the day and time from the block after or before the ith, or "".
// If a date is given, as DDMMYYYY, a clock that shows another day does not count.
func (r *reader) clockBeside(i int, date string) string {
	for _, k := range []int{i + 1, i - 1} {
		if k < 0 || k >= len(r.blocks) {
			continue
		}

		clock := r.blocks[k].lastEight(wordDayAndTime)
		if clock != "" && (date == "" || clock[:4] == date[2:4]+date[:2]) {
			return clock
		}
	}

	return ""
}

// lastEight returns the eight digits that GSI-8 and GSI-16 have in common, or "".
func (b block) lastEight(index int) string {
	data := b.word(index).data
	if len(data) < shortData || !isDigits(data) {
		return ""
	}
	return data[len(data)-shortData:]
}
