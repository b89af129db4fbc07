package cycles

import (
	"math"
	"slices"

	"deformation-monitor/epochs/formats/internal/table"
)

// splitLogSheets joins the sheets of a log, such as one for each month or station. Known points go with every cycle.
func splitLogSheets(logs, others []draft, opts Options) (*Record, error) {
	if len(logs) == 0 {
		return nil, nil
	}

	joined := draft{}
	for i, d := range logs {
		first := 1
		if i > 0 {
			first = opts.Tables.OpenLog(Head(d.content, "")).Heading
		}
		joined.copy(d, first, len(d.lines))
	}

	var leftOut []draft
	observations := opts.Tables.OpenLog(Head(joined.content, "")).HoldsObservations()
	for _, d := range others {
		sections := opts.Tables.Sections(d.content)
		if observations && len(sections) == 1 && !sections[0].Observations {
			joined.copy(d, sections[0].Heading, len(d.lines))
		} else {
			leftOut = append(leftOut, d)
		}
	}

	record, err := splitLog(log{data: joined.content, places: joined.lines, recoded: true}, opts)
	noteSheetsLeftOut(record, leftOut, opts)
	return record, err
}

// nameBySheets writes the sheets of a log as text. Sheets that cover the same time, and do
// not name their target or their station, are one for each, and get a column with the sheet's name.
func nameBySheets(grids []table.Grid, opts Options) (logs []draft) {
	for _, g := range grids {
		logs = append(logs, asText(g))
	}
	if len(logs) < 2 || !overlap(logs, opts) {
		return logs
	}

	for n, g := range grids {
		t := opts.Tables.OpenLog(Head(logs[n].content, ""))
		if t.Unnamed() == "" || t.Data == t.Heading {
			continue
		}

		width := 0
		for _, row := range g.Rows {
			width = max(width, len(row.Cells))
		}

		g.Rows = slices.Clone(g.Rows)
		for i := t.Heading - 1; i < len(g.Rows); i++ {
			cells := make([]string, width+1)
			copy(cells, g.Rows[i].Cells)
			switch {
			case i == t.Heading-1:
				cells[width] = t.Unnamed()
			case i >= t.Data-1:
				cells[width] = g.Name
			}
			g.Rows[i].Cells = cells
		}

		logs[n] = asText(g)
	}

	return logs
}

// overlap reports whether any log begins before an earlier one ends.
func overlap(logs []draft, opts Options) bool {
	var spans [][2]int64
	for _, d := range logs {
		l, _ := scan(log{data: d.content}, nil, opts) // The joined log tells of any fault.
		if l == nil {
			continue
		}

		span := [2]int64{math.MaxInt64, math.MinInt64}
		for _, r := range l.readings {
			if !r.undated {
				span = [2]int64{min(span[0], r.time), max(span[1], r.time)}
			}
		}

		if slices.ContainsFunc(spans, func(other [2]int64) bool { return span[0] < other[1] && other[0] < span[1] }) {
			return true
		}
		spans = append(spans, span)
	}

	return false
}
