package workbook

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// Write writes the file. Its sheets are streamed, by way of temporary files once they are large.
func (b *Book) Write(w io.Writer) (err error) {
	file := excelize.NewFile()
	defer func() { err = errors.Join(err, file.Close()) }()

	out := &writer{Book: b, file: file}
	if err := out.addStyles(); err != nil {
		return err
	}

	grids := b.grids()
	sheets := []sheet{out.about(grids)}
	for _, g := range grids {
		sheets = append(sheets, out.numbers(g))
	}
	sheets = append(sheets, out.points())

	// A new file comes with one sheet.
	if err := file.SetSheetName(file.GetSheetName(0), sheets[0].name); err != nil {
		return err
	}
	for _, s := range sheets {
		if err := s.write(file); err != nil {
			return fmt.Errorf("writing the sheet %s: %w", s.name, err)
		}
	}

	title := "Displacements at " + b.span.Site
	err = file.SetDocProps(&excelize.DocProperties{Title: title, Creator: "monitor " + b.Version, Created: b.Written.UTC().Format(time.RFC3339)})
	if err != nil {
		return err
	}

	return writeInOrder(w, file)
}

// writeInOrder sorts the parts of the archive, which excelize writes in a random order. The same book then gives the same bytes.
func writeInOrder(w io.Writer, file *excelize.File) error {
	content, err := file.WriteToBuffer()
	if err != nil {
		return err
	}

	archive, err := zip.NewReader(bytes.NewReader(content.Bytes()), int64(content.Len()))
	if err != nil {
		return err
	}

	sorted := zip.NewWriter(w)
	for _, part := range slices.SortedFunc(slices.Values(archive.File), func(a, b *zip.File) int { return strings.Compare(a.Name, b.Name) }) {
		if err := sorted.Copy(part); err != nil {
			return err
		}
	}

	return sorted.Close()
}

// writer lays out a book's sheets.
type writer struct {
	*Book
	file *excelize.File
	// These are the IDs of the styles.
	heading, pointHeading, label, sentence, doubt, name, date, count, number, wildNumber int
}

func (w *writer) addStyles() (err error) {
	// In the format of text, a name such as =A1 or 1-2 stays text even when its cell is edited.
	const textFormat, twoDecimals = 49, 2

	dateFormat := "yyyy-mm-dd"
	for _, epoch := range w.epochs {
		if w.zone.When(epoch.Time) != w.zone.Day(epoch.Time) {
			dateFormat = "yyyy-mm-dd hh:mm"
		}
	}

	// A font takes nothing from the default one, so its family and size are repeated.
	const family, size = "Calibri", 11
	bold := &excelize.Font{Family: family, Size: size, Bold: true}
	redItalic := &excelize.Font{Family: family, Size: size, Italic: true, Color: "C0271A"}

	wrapped := &excelize.Alignment{Vertical: "top", WrapText: true}
	left := &excelize.Alignment{Horizontal: "left"}
	ruled := []excelize.Border{{Type: "bottom", Style: 1, Color: "000000"}}

	for _, s := range []struct {
		id    *int
		style excelize.Style
	}{
		{&w.heading, excelize.Style{Font: bold, Border: ruled}},
		{&w.pointHeading, excelize.Style{Font: bold, Border: ruled, NumFmt: textFormat, Alignment: &excelize.Alignment{Horizontal: "right"}}},
		{&w.label, excelize.Style{Font: bold, Alignment: wrapped}},
		{&w.sentence, excelize.Style{Alignment: wrapped}},
		{&w.doubt, excelize.Style{Alignment: wrapped, Fill: excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{"FFF3D1"}}}},
		{&w.name, excelize.Style{NumFmt: textFormat}},
		{&w.date, excelize.Style{CustomNumFmt: &dateFormat, Alignment: left}},
		{&w.count, excelize.Style{Alignment: left}},
		{&w.number, excelize.Style{NumFmt: twoDecimals}},
		{&w.wildNumber, excelize.Style{NumFmt: twoDecimals, Font: redItalic}},
	} {
		*s.id, err = w.file.NewStyle(&s.style)
		if err != nil {
			return err
		}
	}

	return nil
}

// sheet is rows that are made only as they are written.
type sheet struct {
	name   string
	widths []float64
	// frozen is the number of columns that stay in view, together with the first row.
	frozen int
	rows   int
	row    func(n int) []any
	// heights has the height in points of each row that needs its own.
	heights map[int]float64
}

func (s sheet) write(file *excelize.File) error {
	if _, err := file.NewSheet(s.name); err != nil {
		return err
	}

	stream, err := file.NewStreamWriter(s.name)
	if err != nil {
		return err
	}

	for i, width := range s.widths {
		if err := stream.SetColWidth(i+1, i+1, width); err != nil {
			return err
		}
	}

	if s.frozen > 0 {
		corner, _ := excelize.CoordinatesToCellName(s.frozen+1, 2) // It lies within every sheet.
		err := stream.SetPanes(&excelize.Panes{Freeze: true, XSplit: s.frozen, YSplit: 1, TopLeftCell: corner, ActivePane: "bottomRight"})
		if err != nil {
			return err
		}
	}

	for n := range s.rows {
		if err := stream.SetRow(fmt.Sprint("A", n+1), s.row(n), excelize.RowOpts{Height: s.heights[n]}); err != nil {
			return err
		}
	}

	return stream.Flush()
}

// grid is one quantity of some points.
type grid struct {
	name     string
	quantity int
	columns  []*column
}

// grids leaves out a quantity that no point has. All sheets have the same columns, so that a formula can join them.
func (b *Book) grids() (grids []grid) {
	for q := range quantities {
		if !slices.ContainsFunc(b.columns, func(c *column) bool { return c.values[q] != nil }) {
			continue
		}

		for i, columns := range slices.Collect(slices.Chunk(b.columns, pointsOnSheet)) {
			name := quantities[q].sheet
			if i > 0 {
				name = fmt.Sprintf("%s (%d)", name, i+1)
			}
			grids = append(grids, grid{name, q, columns})
		}
	}

	return grids
}

func (w *writer) numbers(g grid) sheet {
	headings := []any{cell(w.heading, "Time ("+w.zone.String()+")"), cell(w.pointHeading, "Epoch")}
	widths := []float64{24, 8}
	for _, c := range g.columns {
		headings = append(headings, cell(w.pointHeading, c.point))
		widths = append(widths, widthFor(c.point))
	}

	// Excelize takes time in the square of the number of widths that are set.
	const mostWidths = 1000

	return sheet{name: g.name, widths: widths[:min(len(widths), mostWidths)], frozen: 2, rows: 1 + len(w.epochs), row: func(n int) []any {
		if n == 0 {
			return headings
		}
		return w.readings(g, n-1)
	}}
}

// widthFor returns the width of a column that shows a name in full, within reason.
func widthFor(name string) float64 { return min(max(float64(len([]rune(name))+3), 9), 40) }

func (w *writer) readings(g grid, row int) []any {
	cells := make([]any, 2+len(g.columns))
	cells[0] = w.dateCell(w.epochs[row].Time)
	cells[1] = w.epochs[row].Number

	for i, c := range g.columns {
		values := c.values[g.quantity]
		if values == nil || math.IsNaN(values[row]) {
			continue
		}

		style := w.number
		if c.wild[row] {
			style = w.wildNumber
		}

		// Like CSV, it keeps four decimals of a millimetre. Adding zero turns −0 into 0.
		cells[2+i] = cell(style, math.Round(values[row]*1e4)/1e4+0)
	}

	return cells
}

func (w *writer) points() sheet {
	var headings []any
	for _, heading := range []string{"Point", "Zero", "Last measured", "Epochs", "In the datum", "Errors"} {
		headings = append(headings, cell(w.heading, heading))
	}

	return sheet{name: pointsSheet, widths: []float64{20, 18, 18, 9, 14, 24}, frozen: 1, rows: 1 + len(w.columns), row: func(n int) []any {
		if n == 0 {
			return headings
		}

		c := w.columns[n-1]
		source := "from the adjustments"
		if c.recordNoise {
			source = "from the point's record"
		}

		inDatum := "no"
		if slices.Contains(w.datum.Fixed, c.point) {
			inDatum = "yes"
		}

		return []any{cell(w.name, c.point), w.dateCell(c.zero), w.dateCell(c.last), cell(w.count, c.readings), inDatum, source}
	}}
}

// dateCell holds the days since 30 December 1899 on the site's clock, since Excel knows no time zones.
func (w *writer) dateCell(t time.Time) excelize.Cell {
	const daysTo1970, secondsInDay = 25569, 86400

	_, offset := w.zone.Local(t).Zone()
	days := daysTo1970 + float64(t.Unix()+int64(offset))/secondsInDay

	// The ninth decimal (0.1 ms) is rounded up. LibreOffice would show a value just short of 01:00 as 00:59.
	return cell(w.date, math.Ceil(days*1e9)/1e9)
}

// cell holds a text as a text, never as a formula.
func cell(style int, value any) excelize.Cell { return excelize.Cell{StyleID: style, Value: value} }
