package cycles

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/origin"
	"deformation-monitor/epochs/formats/internal/table"
)

// A cycleSheet is one cycle of a register, as the plain table that it becomes.
type cycleSheet struct {
	time     time.Time
	place    string
	heading  origin.Place
	headings []string
	// relative says that the values are displacements.
	relative bool
	rows     [][]string
	lines    origin.Lines

	findings epochs.Findings
	err      error
}

// joinSheets puts the cycles in order, and joins the parts of one that stand under several rows of dates.
func joinSheets(sheets []cycleSheet) (joined []cycleSheet) {
	slices.SortStableFunc(sheets, func(a, b cycleSheet) int { return a.time.Compare(b.time) })
	for _, s := range sheets {
		if len(joined) == 0 || s.time.IsZero() || !joined[len(joined)-1].time.Equal(s.time) {
			joined = append(joined, s)
			continue
		}

		last := &joined[len(joined)-1]
		last.rows = append(last.rows, s.rows...)
		last.lines = append(last.lines, s.lines...)
		last.findings.Add(s.findings...)
		last.err = cmp.Or(last.err, s.err)
		if !slices.Equal(last.headings, s.headings) {
			last.err = fmt.Errorf("%s: this cycle has other columns than it has at %s", s.place, last.place)
		}
	}

	return joined
}

func (s cycleSheet) cycle() Cycle {
	c := Cycle{Time: s.time, End: s.time, Place: s.place, Plain: true, Finished: true, Findings: s.findings, Err: s.err}

	var content strings.Builder
	if s.relative {
		// Displacements place every mark at the origin, so nothing could settle a turn.
		content.WriteString("free = none\n")
		c.Lines = append(c.Lines, s.heading)
	}

	// The time is a fact and not a column, so that a mark that stands twice is refused and not averaged.
	content.WriteString("date = " + s.time.Format(time.RFC3339) + "\n")
	content.WriteString(table.JoinCells(s.headings, ','))
	for _, cells := range s.rows {
		content.WriteString(table.JoinCells(cells, ','))
	}

	c.Content = []byte(content.String())
	c.Lines = slices.Concat(c.Lines, origin.Lines{s.heading, s.heading}, s.lines)
	c.FirstLine = s.heading.Line
	c.LastLine = c.Lines[len(c.Lines)-1].Line
	return c
}
