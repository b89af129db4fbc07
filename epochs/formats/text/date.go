package text

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"
)

// ErrAmbiguousDate marks the error for a text that could mean more than one day.
var ErrAmbiguousDate = errors.New("the date is ambiguous")

// Dates says how to read dates that do not speak for themselves. The zero
// value refuses 03/04/2025, and takes a time without a zone as UTC.
type Dates struct {
	order string
	zone  *time.Location
}

// NewDates takes the order of day, month and year ("dmy", "mdy" or "ymd") and a
// time zone ("Europe/Prague" or "+01:00"). Either may be empty.
func NewDates(order, zone string) (Dates, error) {
	d := Dates{order: strings.ToLower(strings.TrimSpace(order))}
	if !slices.Contains([]string{"", "dmy", "mdy", "ymd"}, d.order) {
		return Dates{}, fmt.Errorf("unknown date order %.40q: use dmy, mdy or ymd", order)
	}

	zone = strings.TrimSpace(zone)
	d.zone = fixedZone(strings.ToLower(zone))
	if d.zone == nil {
		var err error
		d.zone, err = time.LoadLocation(zone)
		if err != nil {
			return Dates{}, fmt.Errorf("unknown time zone %.40q: use a name such as Europe/Prague, or an offset such as +01:00", zone)
		}
	}

	return d, nil
}

// InOrder returns the same reader for dates in another order: "dmy", "mdy" or "ymd".
func (d Dates) InOrder(order string) Dates {
	d.order = order
	return d
}

// Zone returns the zone of times that name none.
func (d Dates) Zone() *time.Location { return cmp.Or(d.zone, time.UTC) }

const (
	monthName = `(\pL{3,12})\.?`
	dayNumber = `(\d{1,2})(?:st|nd|rd|th|er)?`
)

// spellings are the forms of a date. Each captures three fields.
var spellings = []struct {
	pattern *regexp.Regexp
	// orders are those that the fields may have. The first holds unless the user sets another.
	orders []string
	// ambiguous forms have no usual order, so any of them may hold.
	ambiguous bool
	// alone forms are not sought in running text, where they would match version numbers and the like.
	alone bool
}{
	{pattern: regexp.MustCompile(`^(\d{4})(?:[-/_]|\. ?)(\d{1,2}|\pL{3,12})(?:[-/_]|\. ?)(\d{1,2})`), orders: []string{"ymd"}},
	{pattern: regexp.MustCompile(`^(\d{1,2})\. ?(\d{1,2})\. ?(\d{4})`), orders: []string{"dmy", "mdy"}},
	{pattern: regexp.MustCompile(`^(\d{1,2})[-/_](\d{1,2})[-/_](\d{4})`), orders: []string{"dmy", "mdy"}, ambiguous: true},
	{pattern: regexp.MustCompile(`^((?:19|20)\d\d)(\d\d)(\d\d)`), orders: []string{"ymd"}},
	{pattern: regexp.MustCompile(`^(\d\d)(\d\d)((?:19|20)\d\d)`), orders: []string{"dmy", "mdy"}, ambiguous: true},
	{pattern: regexp.MustCompile(`^` + dayNumber + `\.?[-/_ ]?(?:of |de )?` + monthName + `,?[-/_ ]?(?:de )?(\d{4})`), orders: []string{"dmy"}},
	{pattern: regexp.MustCompile(`^` + monthName + `[-_ ]` + dayNumber + `(?:, ?|[-_ ])(\d{4})`), orders: []string{"mdy"}},
	{pattern: regexp.MustCompile(`^(\d{1,2})[-/ ]` + monthName + `[-/ ](\d\d)`), orders: []string{"dmy"}, alone: true},
	{pattern: regexp.MustCompile(`^(\d{1,2})\.(\d{1,2})\.(\d\d)`), orders: []string{"dmy", "mdy", "ymd"}, alone: true},
	{pattern: regexp.MustCompile(`^(\d{1,2})[-/](\d{1,2})[-/](\d\d)`), orders: []string{"dmy", "mdy", "ymd"}, ambiguous: true, alone: true},
}

var weekday = regexp.MustCompile(`^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? `)

// Parse reads a date, with or without a time of day, and returns it in UTC.
func (d Dates) Parse(s string) (time.Time, error) {
	rest := weekday.ReplaceAllString(strings.ToLower(Clean(s)), "")
	t, length, err := d.match(rest, true)
	if length == 0 || strings.Trim(rest[length:], ".") != "" {
		return time.Time{}, fmt.Errorf("%.40q is not a date: write it as 2025-03-04 or 2025-03-04T14:30:00Z", s)
	}
	return t, err
}

// Find returns the date that stands somewhere in a description or a file name,
// or the zero time if there is none. It is an error if the date is ambiguous, or
// if there are several that are too far apart to belong to one survey.
func (d Dates) Find(s string) (time.Time, error) {
	const longestSurvey = 14 * 24 * time.Hour
	const searched = 4096 // bytes

	s = strings.ToLower(Clean(s[:min(len(s), searched)]))
	var first time.Time
	for i := 0; i < len(s); i++ {
		if !startsWord(s, i) {
			continue
		}

		t, length, err := d.match(s[i:], false)
		switch {
		case length == 0:
			continue
		case err != nil:
			return time.Time{}, err
		case first.IsZero():
			first = t
		case t.Sub(first).Abs() > longestSurvey:
			return time.Time{}, fmt.Errorf("%w: both %s and %s are named", ErrAmbiguousDate, first.Format(time.DateOnly), t.Format(time.DateOnly))
		}

		i += length - 1
	}

	return first, nil
}

// startsWord reports whether a run of digits or of letters begins at byte i.
func startsWord(s string, i int) bool {
	if isDigit(s[i]) {
		return i == 0 || !isDigit(s[i-1])
	}
	return isLetter(s[i]) && (i == 0 || !isLetter(s[i-1]))
}

// isLetter is true of the bytes of lower-case letters, and of all bytes outside ASCII.
func isLetter(c byte) bool { return (c >= 'a' && c <= 'z') || c >= utf8.RuneSelf }

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

// match reads the date that s starts with. Its length is zero if there is none.
func (d Dates) match(s string, alone bool) (t time.Time, length int, err error) {
	for _, form := range spellings {
		m := form.pattern.FindStringSubmatch(s)
		if m == nil || (form.alone && !alone) {
			continue
		}

		days := d.readings(m[1:], form.orders, form.ambiguous)
		clock, clockLength := matchClock(s[len(m[0]):])
		length = len(m[0]) + clockLength
		if len(days) == 0 || (length < len(s) && isDigit(s[length])) {
			continue
		}

		if len(days) > 1 {
			return time.Time{}, length, fmt.Errorf("%w: %q could be %s or %s; set --date-order to %s",
				ErrAmbiguousDate, m[0], days[0].Format("2 January 2006"), days[1].Format("2 January 2006"), strings.Join(form.orders, " or "))
		}

		year, month, day := days[0].Date()
		zone := cmp.Or(clock.zone, d.Zone())
		return time.Date(year, month, day, clock.hour, clock.minute, clock.second, clock.nanosecond, zone).UTC(), length, nil
	}
	return time.Time{}, 0, nil
}

// readings returns the different days that three fields can mean.
func (d Dates) readings(fields, orders []string, ambiguous bool) (days []time.Time) {
	switch {
	case slices.Contains(orders, d.order):
		orders = []string{d.order}
	case !ambiguous:
		orders = orders[:1]
	}

	for _, order := range orders {
		field := func(letter byte) string { return fields[strings.IndexByte(order, letter)] }
		year, month, day := atoi(field('y')), parseMonth(field('m')), atoi(field('d'))
		if len(field('y')) == 2 {
			year = fullYear(year)
		}

		// time.Date carries 31 April into May, which shows that there is no such day.
		t := time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
		exists := t.Month() == month && t.Day() == day
		if exists && year >= firstYear && year <= lastYear && !slices.Contains(days, t) {
			days = append(days, t)
		}
	}

	return days
}

// Four digits outside these years are some other number.
const firstYear, lastYear = 1800, 2199

// fullYear puts a year of two digits between 1970 and 2069.
func fullYear(year int) int {
	if year < 70 {
		return 2000 + year
	}
	return 1900 + year
}

// atoi reads digits that a pattern has matched; none count as zero.
func atoi(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

// monthNames are in English, German, French, Spanish, Italian, Polish, Portuguese, Dutch, Czech, Russian,
// Turkish, Ukrainian, Romanian and Hungarian.
var monthNames = [12]string{
	"january januar jänner janvier enero gennaio stycznia janeiro januari ledna января январь ocak січня ianuarie",
	"february februar février febrero febbraio lutego fevereiro februari února февраля февраль şubat лютого februarie",
	"march märz mrz mars marzo marca março maart března марта mart березня martie március",
	"april avril abril aprile kwietnia dubna апреля апрель nisan квітня aprilie április",
	"may mai mayo maggio maja maio mei května мая май mayıs травня május",
	"june juni juin junio giugno czerwca junho června июня июнь haziran червня iunie június",
	"july juli juillet julio luglio lipca julho července июля июль temmuz липня iulie július",
	"august août agosto sierpnia augustus srpna августа ağustos серпня augusztus",
	"september septembre septiembre settembre września setembro září сентября сентябрь eylül вересня septembrie szeptember",
	"october oktober octobre octubre ottobre października outubro října октября октябрь ekim жовтня octombrie október",
	"november novembre noviembre listopada novembro listopadu ноября ноябрь kasım листопада noiembrie",
	"december dezember décembre diciembre dicembre grudnia dezembro prosince декабря декабрь aralık грудня decembrie",
}

// parseMonth reads a month's number, or the start of its name. It returns zero for anything else.
func parseMonth(s string) (month time.Month) {
	if isDigit(s[0]) {
		return time.Month(atoi(s))
	}

	for i, names := range monthNames {
		if strings.Contains(" "+names, " "+s) {
			if month != 0 {
				return 0 // It starts the names of two months.
			}
			month = time.Month(i + 1)
		}
	}

	return month
}
