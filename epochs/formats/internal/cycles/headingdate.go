package cycles

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"deformation-monitor/epochs/formats/text"
)

var (
	dateInFigures = regexp.MustCompile(`\b(?:\d{4}[-./]\d\d?[-./]\d\d?|\d\d?[-./]\d\d?[-./]\d{4})`)
	// eastAsianDate is 2025年1月10日, or the same in Korean.
	eastAsianDate = regexp.MustCompile(`(\d{4}) ?[年년] ?(\d{1,2}) ?[月월] ?(\d{1,2}) ?[日일]?`)
	// shortDate has a year of two digits. In running text it could be anything, but in a cycle's heading it is a date.
	shortDate = regexp.MustCompile(`(?:^|[^\d.])(\d{1,2}[-./](?:\d{1,2}|\pL{3,9})[-./]\d\d)(?: (\d\d?:\d\d))?(?:$|[^\d.]|\.(?:$|\D))`)
	// romanDate is 14.III.2019.
	romanDate = regexp.MustCompile(`\b(\d\d?)[-./ ]+([IVX]{1,4})[-./ ]+(\d{4})`)
	// vietnameseDate is 14 tháng 3 năm 2019.
	vietnameseDate = regexp.MustCompile(`(\d\d?) tháng (\d\d?) năm (\d{4})`)
	// monthInFigures is 03.2019. Without words beside it, it is a number.
	monthInFigures = regexp.MustCompile(`(?:\pL |\(|, )(0[1-9]|1[0-2])[./](20[0-4]\d|19[5-9]\d)(?:$|[^\d./])`)
	// monthAndYear is a heading that names no day.
	monthAndYear = regexp.MustCompile(`(\pL{3,12})\.?[- ]((?:19|20)\d\d)(?:$|\D)`)
)

// dateIn finds the date in the heading of a cycle or the name of a sheet. It is zero if there is none.
func dateIn(heading string, dates text.Dates) (time.Time, error) {
	const shortest, longest = len("1.1.25"), 200
	if len(heading) < shortest || len(heading) > longest || !strings.ContainsAny(heading, "0123456789") || isPlainNumber(heading) {
		return time.Time{}, nil
	}

	// The words before a date in figures are passed over, lest "Set 1 2025-01-10" be the first of September.
	heading = inUsualForm(heading)
	if at := dateInFigures.FindStringIndex(heading); at != nil {
		heading = heading[at[0]:]
	}

	t, err := dates.Find(heading)
	if !t.IsZero() || err != nil {
		return t, err
	}

	var written string
	if m := shortDate.FindStringSubmatch(heading); m != nil {
		written = m[1] + " " + m[2]
	} else if m := monthAndYear.FindStringSubmatch(heading); m != nil {
		written = "1 " + m[1] + " " + m[2]
	} else if m := monthInFigures.FindStringSubmatch(heading); m != nil {
		written = m[2] + "-" + m[1] + "-01"
	}

	t, err = dates.Parse(written)
	if errors.Is(err, text.ErrAmbiguousDate) {
		return t, err
	}

	return t, nil
}

var (
	romanMonths = strings.Fields("I II III IV V VI VII VIII IX X XI XII")
	// A form may have the day between quotation marks: «14» марта 2019.
	withoutQuotes = strings.NewReplacer("«", "", "»", "", `"`, "")
)

// inUsualForm rewrites the dates that only headings have.
func inUsualForm(heading string) string {
	heading = eastAsianDate.ReplaceAllString(withoutQuotes.Replace(heading), " $1-$2-$3 ")
	heading = vietnameseDate.ReplaceAllString(heading, " $3-$2-$1 ")
	return romanDate.ReplaceAllStringFunc(heading, func(date string) string {
		m := romanDate.FindStringSubmatch(date)
		return fmt.Sprintf("%s-%d-%s", m[3], slices.Index(romanMonths, m[2])+1, m[1])
	})
}

// isPlainNumber is true of a measured value, and false of 20250110 and 10.01.2025.
func isPlainNumber(cell string) bool {
	return strings.Trim(cell, "+-0123456789.,") == "" && strings.Count(cell, ".")+strings.Count(cell, ",") == 1
}

// datesIn finds a date in each heading. If they could be read in two orders, the one holds in which they all exist.
// A heading with two dates names a period, and has none.
func datesIn(headings []string, dates text.Dates) ([]time.Time, error) {
	found, _, err := datesAs(headings, dates)
	if err == nil {
		return found, nil
	}

	dayFirst, days, _ := datesAs(headings, dates.InOrder("dmy"))
	monthFirst, months, _ := datesAs(headings, dates.InOrder("mdy"))
	switch {
	case days > months:
		return dayFirst, nil
	case months > days:
		return monthFirst, nil
	}

	return dayFirst, err
}

func datesAs(headings []string, dates text.Dates) (found []time.Time, count int, ambiguous error) {
	found = make([]time.Time, len(headings))
	for i, heading := range headings {
		t, err := dateIn(heading, dates)
		if err != nil && ambiguous == nil && !namesPeriod(heading, dates) {
			ambiguous = err
		}
		if !t.IsZero() {
			found[i] = t
			count++
		}
	}

	return found, count, ambiguous
}

// namesPeriod reports whether a heading is ambiguous even where the order is set, since it holds two dates.
func namesPeriod(heading string, dates text.Dates) bool {
	_, dayErr := dateIn(heading, dates.InOrder("dmy"))
	_, monthErr := dateIn(heading, dates.InOrder("mdy"))
	return dayErr != nil || monthErr != nil
}
