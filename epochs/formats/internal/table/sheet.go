package table

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"deformation-monitor/epochs/formats/internal/numeral"
	"deformation-monitor/epochs/formats/text"
)

const (
	// maxSize holds for text, and for a workbook once it is unpacked.
	maxSize    = 64 << 20
	maxCells   = 5_000_000
	maxRows    = 600_000
	maxColumns = 16384
	// maxPreamble is how far down a sheet the first row of headings may be.
	maxPreamble = 100
	maxFindings = 30
	maxBlocks   = 10_000
	maxHeadings = 200
)

var (
	errTooLarge  = fmt.Errorf("it is larger than %d MB, which is the limit for a table", maxSize>>20)
	errDamaged   = errors.New("the workbook is damaged")
	errManyCells = fmt.Errorf("it has more than %d rows, %d columns or %d cells, which are the limits for a table", maxRows, maxColumns, maxCells)
)

// A sheet is rows of cleaned cells, without the rows that are empty.
type sheet struct {
	// name is empty for a text file.
	name string
	rows []row
	// spaced says that cells are parted by spaces, so that an empty one leaves no trace.
	spaced bool
	// from1904 says that a workbook counts its days from 1904, not 1900.
	from1904 bool
}

type row struct {
	sheet string
	line  int
	cells []string
	// shown holds a workbook's cells as they are displayed: 007 for a 7 formatted so.
	shown []string
	// unended marks the last line of a text that stops without a line end.
	unended bool
}

func (r row) place() string {
	if r.sheet != "" {
		return fmt.Sprintf("sheet %q, row %d", r.sheet, r.line)
	}
	return fmt.Sprintf("line %d", r.line)
}

func (r row) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", r.place(), fmt.Errorf(format, args...))
}

// filled returns the cells that are not empty.
func (r row) filled() []string {
	return slices.DeleteFunc(slices.Clone(r.cells), func(cell string) bool { return cell == "" })
}

func (r row) hasNumbers() bool { return slices.ContainsFunc(r.cells, isNumber) }

func isNumber(cell string) bool {
	// Most cells that are no number start with a letter, which is quick to see.
	if cell == "" || (cell[0] >= 'A' && cell[0] <= 'z') {
		return false
	}
	_, err := numeral.Parse(strings.ReplaceAll(cell, ",", "."), numeral.Point)
	if err != nil {
		_, err = numeral.Parse(cell, numeral.Point)
	}
	return err == nil
}

// mark finds the decimal mark from a sample of the rows.
func mark(rows []row) numeral.Mark {
	const sample = 2000
	var cells []string
	for _, r := range rows {
		cells = append(cells, r.cells[:min(len(r.cells), sample)]...)
		if len(cells) > sample {
			break
		}
	}

	return numeral.FindMark(cells)
}

// number reads a cell. A workbook's own numbers have a decimal point whatever its text cells have.
func (r row) number(cell string, mark numeral.Mark) (float64, error) {
	if r.sheet != "" && !strings.Contains(cell, ",") {
		mark = numeral.Point
	}
	return numeral.Parse(cell, mark)
}

// delimiters are tried in this order; the space stands for any run of blanks.
var delimiters = []rune{'\t', ';', ',', '|', ' '}

// readText splits text by the first delimiter that reveals a row of headings.
// If none does, it takes the one that comes nearest, so that the error can point at a row.
func (r *Reader) readText(data []byte) ([]sheet, error) {
	if len(data) > maxSize {
		return nil, errTooLarge
	}
	if countRows(data) > maxRows {
		return nil, errManyCells
	}

	const headSize = 64 << 10
	head := string(data[:min(len(data), headSize)])
	nearest := sheet{}
	most := -1
	for _, delimiter := range delimitersIn(head) {
		s, err := split(head, delimiter)
		if errors.Is(err, errManyCells) { // other errors may come of cutting the head off
			return nil, err
		}

		s.rows = s.rows[:min(len(s.rows), maxPreamble)]
		score := 0
		for _, row := range s.rows {
			if b, _ := r.openBlock(s, row); b != nil {
				whole, err := split(string(data), delimiter)
				return []sheet{whole}, err
			}
			score = max(score, r.likeness(row))
		}

		// Spaces would cut the headings of a delimited table into words, of which more may be known.
		isDelimited := slices.ContainsFunc(nearest.rows, func(r row) bool { return len(r.cells) > 2 && !r.hasNumbers() })
		cutsHeadings := s.spaced && most > 0 && isDelimited
		if score > most && !cutsHeadings {
			nearest = s
			most = score
		}
	}

	return []sheet{nearest}, nil
}

// delimitersIn returns the delimiters that a text has, or all if it has none. To try one
// that is absent costs several times as much as reading a small table.
func delimitersIn(head string) []rune {
	present := slices.DeleteFunc(slices.Clone(delimiters), func(d rune) bool { return !strings.ContainsRune(head, d) })
	if len(present) == 0 {
		return delimiters
	}
	return present
}

// likeness says how much a row looks like part of a table: the number of its known
// headings, and at least 1 for several cells with a number among them.
func (r *Reader) likeness(candidate row) int {
	score := 0
	if len(candidate.cells) > 1 && candidate.hasNumbers() {
		score = 1
	}
	for _, words := range []vocabulary{pointWords, observationWords} {
		score = max(score, len(r.columns(candidate.cells, words).known()))
	}

	return score
}

// countRows counts the lines that hold a digit, without taking memory for them.
func countRows(data []byte) (rows int) {
	for line := range bytes.Lines(data) {
		if bytes.ContainsAny(line, "0123456789") {
			rows++
		}
	}
	return rows
}

func split(content string, delimiter rune) (sheet, error) {
	s := sheet{spaced: delimiter == ' '}
	cells := 0
	add := func(line int, record []string) error {
		for i, cell := range record {
			record[i] = unescapeCell(text.Clean(cell))
		}

		if slices.ContainsFunc(record, func(cell string) bool { return cell != "" }) {
			s.rows = append(s.rows, row{line: line, cells: record})
		}

		cells += len(record)
		if cells > maxCells || len(record) > maxColumns || len(s.rows) > maxRows {
			return errManyCells
		}

		return nil
	}

	var err error
	if s.spaced {
		err = splitSpaced(content, add)
	} else {
		err = splitDelimited(content, delimiter, add)
	}

	if last := len(s.rows) - 1; last >= 0 && s.rows[last].line > strings.Count(content, "\n") {
		s.rows[last].unended = strings.TrimRight(content, " ") == content
	}

	return s, err
}

func splitDelimited(content string, delimiter rune, add func(int, []string) error) error {
	for line := range strings.Lines(content) {
		if strings.Count(line, string(delimiter)) > maxColumns {
			return errManyCells
		}
	}

	reader := csv.NewReader(strings.NewReader(content))
	reader.Comma = delimiter
	reader.FieldsPerRecord = -1
	reader.LazyQuotes = true // Seconds of arc are written with a bare quote.
	reader.TrimLeadingSpace = delimiter != '\t'

	for {
		record, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}

		line, _ := reader.FieldPos(0)
		if slices.ContainsFunc(record, func(cell string) bool { return swallowsRow(cell, delimiter) }) {
			return fmt.Errorf("line %d: a quotation mark is not closed", line)
		}

		if err := add(line, record); err != nil {
			return err
		}
	}
}

// swallowsRow reports whether a cell holds a further line that looks like a row of data.
func swallowsRow(cell string, delimiter rune) bool {
	_, rest, _ := strings.Cut(cell, "\n")
	fields := strings.FieldsFunc(rest, func(r rune) bool { return r == delimiter || r == '\n' })
	return strings.ContainsRune(rest, delimiter) && slices.ContainsFunc(fields, isNumber)
}

var spacedCell = regexp.MustCompile(`"[^"]*"|\S+`)

func splitSpaced(content string, add func(int, []string) error) error {
	number := 0
	for line := range strings.Lines(content) {
		number++
		record := spacedCell.FindAllString(line, maxColumns+1)
		for i, cell := range record {
			if len(cell) > 1 && cell[0] == '"' && cell[len(cell)-1] == '"' {
				record[i] = cell[1 : len(cell)-1]
			}
		}

		if err := add(number, record); err != nil {
			return err
		}
	}

	return nil
}

// unescapeCell undoes the two ways of making a spreadsheet keep a cell as text: ="007" and '=A1.
func unescapeCell(cell string) string {
	if inner, ok := strings.CutPrefix(cell, `="`); ok && strings.HasSuffix(inner, `"`) {
		return strings.ReplaceAll(inner[:len(inner)-1], `""`, `"`)
	}
	if len(cell) > 1 && cell[0] == '\'' && strings.IndexByte("=+-@", cell[1]) >= 0 {
		return cell[1:]
	}
	return cell
}
