package table

import (
	"fmt"
	"math"
	"regexp"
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
}

// At returns cell i, or "" if the row is shorter.
func (r GridRow) At(i int) string {
	if i < 0 || i >= len(r.Cells) {
		return ""
	}
	return r.Cells[i]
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

// WorkbookGrids returns the visible sheets of a workbook, with dates and times spelt out.
func WorkbookGrids(data []byte) ([]Grid, error) {
	sheets, err := readWorkbook(data)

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

		g.Rows = append(g.Rows, GridRow{r.line, cells})
	}

	return g
}

// shownAsHours is a time of day, or an angle in a format for hours, minutes and seconds.
var shownAsHours = regexp.MustCompile(`^\d{1,3}(?::\d\d:|° ?\d\d?['′] ?)\d\d?(?:[.,]\d+)?["″]?$`)

// spelt writes a workbook's cell so that text reads as the same name, number, time or angle.
func (r row) spelt(i int, from1904 bool) string {
	const fullTurn = 360.0 / 24 // in days, if hours stand for degrees

	v, err := strconv.ParseFloat(r.cells[i], 64)
	if err != nil {
		return r.cells[i]
	}

	if shown, err := strconv.ParseFloat(r.shown[i], 64); err == nil && shown == v {
		return r.shown[i] // 007 and 1.10 may be names
	}

	if shownAsHours.MatchString(r.shown[i]) && v >= 0 && v <= fullTurn {
		ms := int(math.Round(v * 24 * 3600 * 1000))
		clock := fmt.Sprintf("%02d:%02d:%02d.%03d", ms/3_600_000, ms/60_000%60, ms/1000%60, ms%1000)
		return strings.TrimSuffix(clock, ".000")
	}

	return r.dateAt(i, from1904)
}

// FindSheet returns the index of the sheet that the user means. As in a workbook, capitals make no difference.
func FindSheet(names []string, wanted string) (int, error) {
	var all []string
	for i, name := range names {
		if strings.EqualFold(text.Clean(name), text.Clean(wanted)) {
			return i, nil
		}
		all = append(all, strconv.Quote(name))
	}

	return -1, fmt.Errorf("it has no sheet %.40q that is visible and holds anything; it has %s", wanted, prose.List(all))
}
