package cycles

import (
	"cmp"
	"fmt"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/origin"
	"deformation-monitor/epochs/formats/internal/table"
	"deformation-monitor/internal/prose"
)

// splitWorkbook takes a workbook as a register, as a log, or as a sheet for each date.
func splitWorkbook(data []byte, opts Options) (*Record, error) {
	grids, err := table.WorkbookGrids(data, opts.Sheet)
	if err != nil {
		return nil, err
	}

	record, err := splitSheets(grids, opts)
	if err != nil || opts.Sheet == "" || (record != nil && !record.Whole) {
		return record, err
	}

	return oneSheet(grids[0], opts), nil
}

func namesOf(grids []table.Grid) (names []string) {
	for _, g := range grids {
		names = append(names, g.Name)
	}
	return names
}

func quoted(names []string) string {
	var list []string
	for _, name := range names {
		list = append(list, fmt.Sprintf("%q", name))
	}
	return prose.List(list)
}

// oneSheet makes a file of a sheet, so that two sheets of a workbook are not taken for the same epoch.
func oneSheet(g table.Grid, opts Options) *Record {
	d := asText(g)
	c := Cycle{Content: d.content, Lines: d.lines, Place: fmt.Sprintf("sheet %q", g.Name), Finished: true}
	if !isLog(d, opts) {
		c.Time, _ = dateIn(g.Name, opts.Dates) // Without one, the sheet's own text or the file's name gives the time.
		c.End = c.Time
	}

	return &Record{Count: 1, Cycle: func(int) Cycle { return c }, Summary: fmt.Sprintf("Only sheet %q was read.", g.Name)}
}

// asText writes a sheet as a table of text.
func asText(g table.Grid) (d draft) {
	for _, r := range g.Rows {
		d.content = append(d.content, table.JoinCells(r.Cells, '\t')...)
		d.lines = append(d.lines, origin.Place{Sheet: g.Name, Line: r.Line})
	}
	return d
}

// isLog reports whether a sheet's rows have dates of their own, and not only times of day.
func isLog(d draft, opts Options) bool {
	l, _ := scan(log{data: []byte(Head(d.content, ""))}, nil, opts) // An ambiguous date is a date too.
	return l != nil && !l.dayless && slices.ContainsFunc(l.readings, func(r reading) bool { return !r.undated })
}

func splitSheets(grids []table.Grid, opts Options) (*Record, error) {
	if opts.Whole {
		return nil, nil
	}

	var others []draft
	var logSheets, registers []table.Grid
	var unclear error
	diaries := map[string]*Record{}
	for _, g := range grids {
		d := asText(g)
		record, err := splitDiarySheet(g, d, opts)
		unclear = cmp.Or(unclear, err)

		switch {
		case record != nil:
			diaries[g.Name] = record
			registers = append(registers, g)
		case err == nil && isLog(d, opts):
			logSheets = append(logSheets, g)
		case isRegister(g, opts.Dates):
			registers = append(registers, g)
		default:
			others = append(others, d)
		}
	}

	// Beside a survey, a sheet that may hold loads is passed over.
	holdsTable := func(d draft) bool { return len(opts.Tables.Sections(d.content)) > 0 }
	if unclear != nil && len(logSheets)+len(registers) == 0 && (len(grids) == 1 || !slices.ContainsFunc(others, holdsTable)) {
		return nil, unclear
	}

	logs := nameBySheets(logSheets, opts)
	record, err := splitLogSheets(logs, others, opts)
	if err == nil && (record == nil || record.Whole) {
		record, err = splitPages(slices.Concat(logs, others), record, opts)
	}

	isSplit := err != nil || (record != nil && !record.Whole)
	switch {
	case len(registers) > 1:
		return nil, fmt.Errorf("the sheets %s each hold a record of cycles: choose one with --sheet", quoted(namesOf(registers)))
	case len(registers) == 1 && isSplit:
		return nil, fmt.Errorf("sheet %q holds a record of cycles, and other sheets hold cycles too: choose one with --sheet, or hide it", registers[0].Name)
	case len(registers) == 1:
		record = diaries[registers[0].Name]
		if record == nil {
			record, err = splitRegister(registers[0], opts)
		}
		noteSheetsLeftOut(record, slices.Concat(logs, others), opts)
	}

	return record, err
}

// splitDiarySheet returns nil if the sheet is no diary.
func splitDiarySheet(g table.Grid, asText draft, opts Options) (*Record, error) {
	d := findDiary(g, opts.Dates)
	if d == nil || !d.holdsMarks(Head(asText.content, ""), opts) {
		return nil, nil
	}
	return d.split(opts)
}

// noteSheetsLeftOut names the sheets that hold a table which is no part of a record.
func noteSheetsLeftOut(record *Record, sheets []draft, opts Options) {
	var names []string
	for _, d := range sheets {
		if len(opts.Tables.Sections(d.content)) > 0 {
			names = append(names, d.lines[0].Sheet)
		}
	}

	if record != nil && len(names) > 0 {
		record.Findings.Add(epochs.Doubtf("sheets-left-out",
			"Tables that belong to no dated cycle were left out: %s. --sheet reads one of them.", quoted(names)))
	}
}

// copy adds some lines of another draft, the last one included.
func (d *draft) copy(from draft, first, last int) {
	d.places = from.lines
	d.write(first, from.content[startOfLine(from.content, first):startOfLine(from.content, last+1)])
}
