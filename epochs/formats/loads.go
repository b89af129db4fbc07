package formats

import (
	"fmt"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/finding"
	"deformation-monitor/epochs/formats/internal/table"
	"deformation-monitor/epochs/formats/text"
)

// ErrNotLoads is wrapped by the error for a file that does not have the shape of a table of loads.
var ErrNotLoads = table.ErrNotLoads

// LoadTable is what a table of loads holds.
type LoadTable struct {
	Loads    []epochs.Load
	Findings epochs.Findings
	// Unread is set if some rows or cells could not be read. Loads then holds all the others.
	Unread error
}

// ReadLoads parses delimited text or a workbook with a time on each row, and a column for each load.
// A load's name is its heading without the unit, so "level [m]" is level. name stands for the file in errors.
func ReadLoads(name string, data []byte, opts Options) (*LoadTable, error) {
	tables, err := opts.table()
	if err != nil {
		return nil, err
	}

	var warnings []string
	if !table.IsWorkbook(data) {
		data, warnings, err = text.Decode(data, opts.Encoding)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}

	read, err := tables.ReadLoads(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}

	t := &LoadTable{Loads: read.Loads, Findings: read.Findings}
	t.Findings.Add(finding.EncodingGuessed(warnings)...)
	if read.Unread != nil {
		t.Unread = fmt.Errorf("%s: %w", name, read.Unread)
	}

	return t, nil
}
