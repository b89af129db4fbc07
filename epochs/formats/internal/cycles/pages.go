package cycles

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/table"
	"deformation-monitor/internal/prose"
)

// A page is a table whose date stands in its title or in the name of its sheet.
type page struct {
	sheet string
	// text runs from its title, and its headings are on the line of that number within it.
	text    draft
	heading int
	caption string
	time    time.Time

	sections []table.Section
}

func (p page) holdsObservations() bool {
	return slices.ContainsFunc(p.sections, func(s table.Section) bool { return s.Observations })
}

func (p page) place() string {
	return linesPlace(p.text.lines[0], p.text.lines[len(p.text.lines)-1])
}

// splitPages makes cycles of dated tables. If they are one epoch, it returns otherwise.
func splitPages(texts []draft, otherwise *Record, opts Options) (*Record, error) {
	var pages []page
	for _, d := range texts {
		pages = append(pages, findPages(d, opts)...)
	}

	dateErr := datePages(pages, opts)
	dated := slices.DeleteFunc(slices.Clone(pages), func(p page) bool { return p.time.IsZero() })
	undated := slices.DeleteFunc(pages, func(p page) bool { return !p.time.IsZero() })
	groups, err := groupPages(dated, opts.Gap)
	if err != nil || len(groups) < 2 {
		return otherwise, err
	}
	if dateErr != nil {
		return nil, dateErr
	}

	record := &Record{Count: len(groups), Summary: fmt.Sprintf("The %s with a date in their names or titles were taken as %s, from %s to %s.",
		prose.Count(len(dated), "table"), prose.Count(len(groups), "cycle"), prose.When(groups[0][0].time), prose.When(groups[len(groups)-1][0].time))}

	var known []page
	for _, p := range undated {
		if dated[0].holdsObservations() && !p.holdsObservations() {
			known = append(known, p)
			continue
		}
		record.Findings.Add(epochs.Doubtf("table-undated", "A table has no date in its name or title, and was left out: %s.", p.place()))
	}

	record.Cycle = func(k int) Cycle { return joinPages(groups[k], known) }
	return record, nil
}

// findPages parts a text at each table that has a date in its title.
func findPages(d draft, opts Options) (pages []page) {
	sections := opts.Tables.Sections(d.content)

	var starts []int
	for i, s := range sections {
		t, err := dateIn(s.Caption, opts.Dates)
		if i == 0 || !t.IsZero() || err != nil {
			starts = append(starts, s.Title)
			pages = append(pages, page{sheet: d.lines.Of(1).Sheet, heading: s.Heading - s.Title + 1, caption: s.Caption, text: draft{places: d.lines}})
		}

		last := &pages[len(pages)-1]
		last.sections = append(last.sections, s)
	}

	k := -1
	for l := range lines(d.content, 0, 1) {
		if k+1 < len(starts) && l.number == starts[k+1] {
			k++
		}
		if k >= 0 {
			pages[k].text.write(l.number, d.content[l.start:l.end])
		}
	}

	// The name of a sheet cannot date several tables.
	if len(pages) > 1 {
		for i := range pages {
			pages[i].sheet = ""
		}
	}

	return pages
}

// datePages sets the times. With an error, they are those of one of two orders.
func datePages(pages []page, opts Options) error {
	headings := make([]string, len(pages))
	for i, p := range pages {
		headings[i] = p.sheet
		if t, err := dateIn(p.sheet, opts.Dates); t.IsZero() && err == nil {
			headings[i] = p.caption
		}
	}

	times, err := datesIn(headings, opts.Dates)
	for i, t := range times {
		pages[i].time = t
	}

	return err
}

// groupPages finds the cycles as it would in a log, so that a campaign with a sheet for each day stays one.
func groupPages(pages []page, gap time.Duration) (groups [][]page, err error) {
	l := &log{coordinates: true}
	for i, p := range pages {
		for _, section := range p.sections {
			var station string
			for _, e := range section.Targets {
				station = cmp.Or(e.Station, station)
				if err := l.add(reading{time: p.time.UnixMicro(), line: int32(i)}, target{station, e.Target, e.Variant}); err != nil {
					return nil, err
				}
			}
		}
	}

	s := newSeries(l)
	_, parts, err := l.findCycles(s, gap, nil)
	for _, part := range parts {
		var group []page
		previous := int32(-1)
		for _, r := range s.readings[part.from:part.to] {
			if i := l.readings[r.index].line; i != previous {
				group = append(group, pages[i])
				previous = i
			}
		}
		groups = append(groups, group)
	}

	return groups, err
}

// joinPages writes the tables of one cycle under the title of the first.
func joinPages(group, known []page) Cycle {
	var d draft
	d.copy(group[0].text, 1, len(group[0].text.lines))
	for _, p := range slices.Concat(group[1:], known) {
		d.copy(p.text, p.heading, len(p.text.lines))
	}

	last := group[len(group)-1]
	begin := group[0].text.lines[0]
	end := last.text.lines[len(last.text.lines)-1]
	return Cycle{
		Time: group[0].time, End: last.time, Content: d.content, Lines: d.lines, Finished: true,
		Place: linesPlace(begin, end), FirstLine: begin.Line, LastLine: end.Line,
	}
}

// mayHavePages reports whether one of the first rows of headings comes again, which it costs little to see.
func mayHavePages(head string, decoded []byte, opts Options) bool {
	return slices.ContainsFunc(opts.Tables.Sections([]byte(head)), func(s table.Section) bool {
		rest := decoded[startOfLine(decoded, s.Heading):]
		end := lineLength(rest)
		return bytes.Contains(rest[end:], rest[:end])
	})
}
