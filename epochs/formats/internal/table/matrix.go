package table

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"sort"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/stransform"
)

// maxCoordinates bounds the coordinates of a table that comes with a matrix, which is held whole however short its file.
const maxCoordinates = 12_000

// A matrix is a sheet's numbers, in the file's own order and unit.
type matrix struct {
	*linalg.Sym
	// title is the text above it, in lower case.
	title string
}

// findMatrix reads the matrix in a second file, or else in a further sheet. It returns nil if there is none.
func (d *document) findMatrix(data []byte, points []epochs.Point) (*matrix, error) {
	if data == nil {
		i := slices.IndexFunc(d.others, looksLikeMatrix)
		if i < 0 {
			return nil, nil
		}
		s := d.others[i]
		d.others = slices.Delete(d.others, i, i+1)
		return readMatrix(s, points)
	}

	data, _, err := d.decode(data)
	if err != nil {
		return nil, err
	}
	if IsWorkbook(data) {
		sheets, err := readWorkbook(data)
		if err != nil {
			return nil, err
		}
		if len(sheets) != 1 {
			return nil, fmt.Errorf("the workbook has %d sheets with content, and should have one", len(sheets))
		}
		return readMatrix(sheets[0], points)
	}

	if len(data) > maxSize {
		return nil, errTooLarge
	}

	s, err := split(string(data), matrixDelimiter(data))
	if err != nil {
		return nil, err
	}

	return readMatrix(s, points)
}

var matrixName = regexp.MustCompile(`^q$|^qxx|^cof|[ck]ov`)

// looksLikeMatrix is true of a sheet that is named as one, or in which nine cells in ten are numbers.
func looksLikeMatrix(s sheet) bool {
	if matrixName.MatchString(fold(s.name)) {
		return true
	}

	var cells, numbers int
	for _, r := range s.rows {
		filled := r.filled()
		cells += len(filled)
		numbers += len(filled) - len(slices.DeleteFunc(filled, isNumber))
	}

	return 10*numbers >= 9*cells
}

// matrixDelimiter judges by the middle of the file, away from titles.
// Commas within spaced numbers are decimal commas.
func matrixDelimiter(data []byte) rune {
	const sample = 1 << 20 // bytes
	lines := bytes.FieldsFunc(data[:min(len(data), sample)], func(r rune) bool { return r == '\n' })
	lines = slices.DeleteFunc(lines, func(line []byte) bool { return !bytes.ContainsAny(line, "0123456789") })
	for _, line := range lines[max(len(lines)/2-1, 0):] {
		if i := bytes.IndexAny(line, ";|"); i >= 0 {
			return rune(line[i])
		}
		fields := strings.Fields(string(line))
		n := len(fields)
		endsInNumbers := n > 1 && isNumber(fields[n-1]) && isNumber(fields[n-2])
		if endsInNumbers && !bytes.Contains(line, []byte(", ")) {
			return ' '
		}
	}

	return ','
}

// readMatrix takes the last rows of a sheet as the full matrix or either
// triangle, telling which by their lengths. Each may begin with a label.
func readMatrix(s sheet, points []epochs.Point) (*matrix, error) {
	if count := stransform.Offsets(points)[len(points)]; count > maxCoordinates {
		return nil, fmt.Errorf("the table has %d coordinates; the limit with a matrix is %d", count, maxCoordinates)
	}

	offsets := stransform.Offsets(points)
	n := offsets[len(points)]
	rows := slices.DeleteFunc(slices.Clone(s.rows), func(r row) bool { return !r.hasNumbers() || strings.HasPrefix(r.cells[0], "#") })

	// One row more may be a heading of numbered columns, or a title with a number in it.
	if len(rows) < n || len(rows) > n+1 {
		return nil, fmt.Errorf("it has %d rows, but the %d points have %d coordinates", len(rows), len(points), n)
	}

	extra := rows[:len(rows)-n]
	rows = rows[len(extra):]

	// The longest row has n values, after at most a point's name and an axis.
	const maxLabels = 2
	first := len(rows[0].filled())
	second := len(rows[min(1, n-1)].filled())
	last := len(rows[n-1].filled())
	labels := max(first, last) - n
	if labels < 0 || labels > maxLabels || (len(extra) > 0 && !isHeading(extra[0])) {
		return nil, fmt.Errorf("it has %d rows of up to %d cells, but the %d points have %d coordinates", n+len(extra), max(first, last), len(points), n)
	}

	if err := checkMatrixEnding(rows); err != nil {
		return nil, err
	}

	m := &matrix{Sym: linalg.NewSym(n), title: title(s, rows[0].line)}
	upper := linalg.NewSym(n)
	decimal := mark(rows)
	for i, r := range rows {
		cells := r.filled()
		start, end := 0, n
		if second > first {
			end = i + 1 // the lower triangle
		} else if second < first {
			start = i // the upper triangle
		}

		if len(cells) != labels+end-start {
			return nil, r.errorf("it has %d cells, where %d were expected", len(cells), labels+end-start)
		}

		id := points[sort.SearchInts(offsets, i+1)-1].ID
		if err := checkLabel(strings.Join(cells[:labels], " "), id, i); err != nil {
			return nil, r.errorf("%w", err)
		}

		for k, cell := range cells[labels:] {
			v, err := r.number(cell, decimal)
			if err != nil {
				return nil, r.errorf("%w", err)
			}

			if j := start + k; j > i {
				upper.Set(i, j, v)
			} else {
				m.Set(i, j, v)
			}
		}
	}

	return m, joinTriangles(m.Sym, upper)
}

// checkMatrixEnding refuses a last element that has lost digits, by those of the rows' ends above it.
func checkMatrixEnding(rows []row) error {
	var ends []string
	for _, r := range rows {
		cells := r.filled()
		ends = append(ends, cells[len(cells)-1])
	}

	n := len(rows) - 1
	if n > 1 && rows[n].unended && isShort(ends[n], ends[:n], 0) {
		return rows[n].errorf("it ends in %.40q, which is shorter than the other elements: %s", ends[n], cutAdvice)
	}

	return nil
}

// isHeading is true of a row that is mostly words, or that numbers the columns.
func isHeading(r row) bool {
	cells := r.filled()
	isCount := func(cell string) bool {
		n, err := strconv.Atoi(cell)
		return err == nil && n > 0
	}

	words := slices.DeleteFunc(slices.Clone(cells), isNumber)
	notCounts := slices.DeleteFunc(slices.Clone(cells), isCount)
	return len(words) > len(cells)/2 || len(notCounts) <= 1
}

func title(s sheet, firstLine int) string {
	words := []string{s.name}
	for _, r := range s.rows {
		if r.line < firstLine {
			words = append(words, r.cells...)
		}
	}
	return strings.ToLower(strings.Join(words, " "))
}

// checkLabel makes sure that a row labelled with anything but its number is labelled with its point.
func checkLabel(label, id string, i int) error {
	switch {
	case label == "" || label == strconv.Itoa(i+1) || label == id:
		return nil
	case isNumber(label):
		return errors.New("the row has more numbers than the table has coordinates")
	case strings.Contains(fold(label), fold(id)):
		return nil
	}
	return fmt.Errorf("the row is labelled %.40q where point %s is due: the matrix must follow the order of the table", label, id)
}

// joinTriangles accepts a symmetric matrix, or one that has zeros in place of either triangle.
func joinTriangles(q, upper *linalg.Sym) error {
	// rounding is how far the two triangles may differ, as a correlation.
	const rounding = 1e-3

	hasLower := false
	for i := range q.SymmetricDim() {
		hasLower = hasLower || floats.Norm(q.Row(i)[:i], 1) > 0
	}

	if floats.Norm(upper.Data(), 1) == 0 {
		return nil
	}

	for i := range q.SymmetricDim() {
		for j, v := range upper.Row(i)[:i] {
			tolerance := rounding * math.Sqrt(math.Abs(q.At(i, i)*q.At(j, j)))
			if hasLower && math.Abs(v-q.At(i, j)) > tolerance {
				return fmt.Errorf("it is not symmetric: row %d, column %d holds %g, and its mirror image %g", i+1, j+1, q.At(i, j), v)
			}
			q.Set(i, j, v)
		}
	}

	return nil
}
