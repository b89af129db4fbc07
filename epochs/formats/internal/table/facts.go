package table

import (
	"cmp"
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/numeral"
	"deformation-monitor/epochs/formats/text"
)

// A preamble is the rows above a sheet's first headings.
type preamble struct {
	rows     []row
	from1904 bool
}

// facts are what a file says besides its rows of data.
type facts struct {
	preamble    []preamble
	description string
	// stated holds lines such as "m0 = 1.2", by folded key.
	stated map[string]statement
	// axes is empty if neither the user nor the file has set it.
	axes      epochs.Axes
	time      time.Time
	timeError error
}

type statement struct {
	row
	value string
}

var (
	keyAndValue = regexp.MustCompile(`^[#/ ]*([\pL\d_ ]{2,24}?) ?[:=\t][\t :=]*(.+)$`)
	factKeys    = index(map[string]string{
		"date": dateWords, "clock": clockWords, "axes": "axes", "free": "free",
		"m0": "m0 s0 sigma0", "m0_apriori": "m0apriori", "dof": "dof degreesoffreedom",
	})
)

// readFacts takes the description and the settings from the preambles, and the time from those or from a column.
func (d *document) readFacts() (err error) {
	d.stated = map[string]statement{}
	var lines []string
	for _, p := range d.preamble {
		for _, r := range p.rows {
			line := d.readStatement(r, p.from1904)
			if !strings.HasPrefix(strings.ToLower(line), "sep=") { // Excel's note of the delimiter
				lines = append(lines, strings.TrimLeft(line, "# "))
			}
		}
	}

	d.description = strings.Join(lines, "\n")
	if s, ok := d.stated["axes"]; ok {
		d.axes, err = epochs.ParseAxes(s.value)
		if err != nil {
			return s.errorf("%w", err)
		}
	}

	// If this is no date, the description that holds it may still yield one.
	stamp := serialDay(d.stated["date"].value, false) + " " + d.stated["clock"].value
	d.time, err = d.opts.Dates.Parse(stamp)
	if errors.Is(err, text.ErrAmbiguousDate) {
		d.timeError = err
	}

	for _, b := range d.blocks {
		if d.time.IsZero() && b.has(date, clock) {
			d.readTimeColumn(b)
		}
	}

	return nil
}

// readStatement notes a row that states a fact, and returns the row as a line of text.
func (d *document) readStatement(r row, from1904 bool) string {
	var words []string
	for i, cell := range r.cells {
		if cell != "" {
			words = append(words, r.dateAt(i, from1904))
		}
	}

	if m := keyAndValue.FindStringSubmatch(strings.Join(words, "\t")); m != nil && factKeys[fold(m[1])] != "" {
		d.stated[factKeys[fold(m[1])]] = statement{r, text.Clean(m[2])}
	}

	return strings.Join(words, " ")
}

var shownAsDate = regexp.MustCompile(`\d:\d|\d[-/. ]+[\d\pL]+[-/., ]+\d|^\pL+[- ]\d|\d-\pL`)

// dateAt returns cell i, with a workbook's count of days spelt out as a date, a time of day, or both.
func (r row) dateAt(i int, from1904 bool) string {
	cell := r.at(i)
	if r.shown == nil || cell == "" || !shownAsDate.MatchString(r.shown[i]) {
		return cell
	}

	days, err := numeral.Parse(cell, numeral.Point)
	if err != nil {
		return cell
	}

	return cmp.Or(spellDays(days, from1904), cell)
}

// serialDay spells out a date that has lost its format, and stands as a spreadsheet's count of days.
func serialDay(cell string, from1904 bool) string {
	const first, last = 20_000, 80_000 // 1954 and 2119; an epoch's number is smaller, and 250304 larger
	days, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	if err != nil || !(days >= first && days <= last) {
		return cell
	}
	return spellDays(days, from1904)
}

// spellDays returns "" if the count is no date.
func spellDays(days float64, from1904 bool) string {
	const maxDays = 1e5 // from 1900, which reaches past 2170
	if !(days >= 0 && days <= maxDays) {
		return ""
	}

	whole, fraction := math.Modf(days)
	day, err := excelize.ExcelDateToTime(whole, from1904)
	sinceMidnight := time.Duration(fraction * float64(24*time.Hour)).Round(time.Second)
	switch {
	case err != nil:
		return ""
	case whole == 0:
		return time.Time{}.Add(sinceMidnight).Format(time.TimeOnly)
	case fraction == 0:
		return day.Format(time.DateOnly)
	}

	return day.Add(sinceMidnight).Format(time.DateTime)
}

// readTimeColumn takes the earliest time in a block. A time that cannot be read
// becomes the timeError, which matters only to a caller that needs the time.
func (d *document) readTimeColumn(b *block) {
	const longestSurvey = 14 * 24 * time.Hour
	var first, last time.Time
	var day, previous string
	for _, r := range b.rows {
		day = cmp.Or(serialDay(r.dateAt(b.find(date, false), b.from1904), b.from1904), day)
		stamp := strings.TrimSpace(day + " " + r.dateAt(b.find(clock, false), b.from1904))
		if stamp == "" || stamp == previous || !b.hasValues(r) {
			continue
		}

		t, err := d.opts.Dates.Parse(stamp)
		previous = stamp
		if err != nil {
			d.timeError = cmp.Or(d.timeError, r.errorf("%w", err))
			return
		}

		if first.IsZero() || t.Before(first) {
			first = t
		}
		if t.After(last) {
			last = t
		}
	}

	d.time = first
	d.timeError = nil
	if last.Sub(first) > longestSurvey {
		d.note(epochs.Doubtf("long-time-span",
			"The rows are dated from %s to %s, and are taken as one epoch at the first of these.",
			first.Format(time.DateOnly), last.Format(time.DateOnly)))
	}
}

// statedNumber reads a number from the preamble, or returns zero.
func (d *document) statedNumber(key string) (float64, error) {
	s, ok := d.stated[key]
	if !ok {
		return 0, nil
	}

	// A decimal comma may have been taken for a delimiter.
	written := strings.NewReplacer(",", ".", " ", ".").Replace(s.value)

	const largest = 1e9 // so that dof fits any int
	v, err := numeral.Parse(written, numeral.Point)
	if err != nil || v < 0 || v > largest {
		return 0, s.errorf("%s is %.40q; it must be a number, zero or more", key, s.value)
	}

	return v, nil
}

// AxesAssumedCode is that of the remark that x was taken as north.
const AxesAssumedCode = "axes-assumed"

// noteAssumedAxes tells the user that x is north and y east, unless someone has said where they point.
func (d *document) noteAssumedAxes() {
	if d.axes == "" {
		d.note(epochs.Remarkf(AxesAssumedCode,
			"The table does not say where x and y point: x was taken as north and y as east. If that is wrong set --axes, or head the columns north and east."))
	}
}
