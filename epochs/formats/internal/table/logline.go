package table

import (
	"cmp"
	"encoding/csv"
	"strings"

	"deformation-monitor/epochs/formats/text"
)

// row splits a line as split does. Most lines have no quotes, and take a much quicker way.
func (l *Log) row(line string) row {
	if strings.Contains(line, `"`) {
		s, _ := split(line, l.delimiter)
		if len(s.rows) == 0 {
			return row{}
		}
		return s.rows[0]
	}

	if l.block.spaced {
		return row{cells: strings.Fields(line)}
	}

	cells := strings.SplitN(line, string(l.delimiter), maxColumns)
	for i, cell := range cells {
		cells[i] = text.Clean(cell)
	}

	return row{cells: cells}
}

// EndsInQuotes reports whether a text stops within a quoted cell.
func (l *Log) EndsInQuotes(content string) bool {
	if l.block.spaced {
		return false
	}

	quoted, atStart := false, true
	for i := 0; i < len(content); i++ {
		c := content[i]
		switch {
		case c == '"' && quoted && strings.HasPrefix(content[i+1:], `"`):
			i++
		case c == '"':
			quoted = !quoted && atStart // Seconds of arc are written with a bare quote.
		}

		atStart = rune(c) == l.delimiter || (atStart && c == ' ')
	}

	return quoted
}

// IsOneRow reports whether several lines are one row, with a line break in a quoted cell.
func (l *Log) IsOneRow(content string) bool {
	s, err := split(content, l.delimiter)
	return err == nil && len(s.rows) == 1
}

// Fill writes into a line's empty cells the time and the station that it takes from the rows above.
func (l *Log) Fill(line string, above Entry) string {
	cells := l.row(line).cells
	for f, cell := range map[field]string{date: above.Day, clock: above.Clock, from: above.Station, fromHeight: above.Height} {
		i := l.block.find(f, false)
		if i >= 0 && i < len(cells) && (cells[i] == "" || cells[i] == "-") {
			cells[i] = cmp.Or(cell, cells[i])
		}
	}

	return JoinCells(cells, l.delimiter)
}

// JoinCells writes one line of delimited text.
func JoinCells(cells []string, delimiter rune) string {
	var line strings.Builder
	w := csv.NewWriter(&line)
	w.Comma = delimiter
	_ = w.WriteAll([][]string{cells}) // A builder cannot fail.
	return line.String()
}
