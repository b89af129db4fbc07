package table

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"deformation-monitor/epochs/formats/text"
	"deformation-monitor/internal/prose"
)

// A Grid is a sheet's cells as text, before anything is made of them. It has no empty rows.
type Grid struct {
	// Name is empty for a text file.
	Name string
	Rows []GridRow
	// Spaced says that cells are parted by spaces, so that an empty one leaves no trace.
	Spaced bool
}

// A GridRow is a row and its number.
type GridRow struct {
	Line  int
	Cells []string
	// Unended marks the last line of a text that stops without a line end.
	Unended bool
}

// At returns cell i, or "" if the row is shorter.
func (r GridRow) At(i int) string {
	if i < 0 || i >= len(r.Cells) {
		return ""
	}
	return r.Cells[i]
}

// CheckCell refuses a formula without a value, and a last cell that is shorter than those that it should be like.
func (r GridRow) CheckCell(i int, others func() []string) error {
	switch cell := r.At(i); {
	case cell == unsavedFormula:
		return errors.New("it holds a formula that was saved without its value: open the workbook in a spreadsheet, and save it again")
	case r.Unended && i == len(r.Cells)-1 && (column{field: axisZ}).isCut(cell, others()):
		return fmt.Errorf("%.40q is shorter than the other values: %s", cell, cutAdvice)
	}

	return nil
}

// Delimiters lists the marks that may part the cells of a text, the likeliest first.
func Delimiters() []rune { return slices.Clone(delimiters) }

// TextGrid splits decoded text. With an error, it returns the rows above the fault.
func TextGrid(content string, delimiter rune) (Grid, error) {
	if len(content) > maxSize {
		return Grid{}, errTooLarge
	}

	s, err := split(content, delimiter)
	return s.grid(), err
}

// WorkbookGrids returns the visible sheets of a workbook, with dates and times spelt out. If only is set, it returns that one.
func WorkbookGrids(data []byte, only string) ([]Grid, error) {
	sheets, err := readWorkbook(data)
	if err == nil && only != "" {
		sheets, err = onlySheet(sheets, only)
	}

	var grids []Grid
	for _, s := range sheets {
		grids = append(grids, s.grid())
	}

	return grids, err
}

func (s sheet) grid() Grid {
	g := Grid{Name: s.name, Spaced: s.spaced}
	for _, r := range s.rows {
		cells := r.cells
		if r.shown != nil {
			cells = make([]string, len(r.cells))
			for i := range cells {
				cells[i] = r.spelt(i, s.from1904)
			}
		}

		g.Rows = append(g.Rows, GridRow{r.line, cells, r.unended})
	}

	return g
}

// spelt writes a workbook's cell so that text reads as the same name, number or time.
func (r row) spelt(i int, from1904 bool) string {
	v, err := strconv.ParseFloat(r.cells[i], 64)
	if err != nil {
		return r.cells[i]
	}

	if shown, err := strconv.ParseFloat(r.shown[i], 64); err == nil && shown == v {
		return r.shown[i] // 007 and 1.10 may be names
	}

	return r.dateAt(i, from1904)
}

// onlySheet keeps the sheet that the user means. As in a workbook, capitals make no difference.
func onlySheet(sheets []sheet, wanted string) ([]sheet, error) {
	var names []string
	for _, s := range sheets {
		if strings.EqualFold(text.Clean(s.name), text.Clean(wanted)) {
			return []sheet{s}, nil
		}
		names = append(names, strconv.Quote(s.name))
	}

	return nil, fmt.Errorf("it has no sheet %.40q that is visible and holds anything; it has %s", wanted, prose.List(names))
}
