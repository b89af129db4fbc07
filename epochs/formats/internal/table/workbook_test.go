package table

import (
	"archive/zip"
	"bytes"
	"cmp"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"deformation-monitor/epochs/formats/internal/precision"

	"github.com/xuri/excelize/v2"
)

func check(tb testing.TB, errs ...error) {
	tb.Helper()
	for _, err := range errs {
		if err != nil {
			tb.Fatal(err)
		}
	}
}

var measuredAt = time.Date(2025, 4, 3, 14, 30, 0, 0, time.UTC)

// workbook shows a name with zeros in front, and its numbers with fewer digits than they have.
func workbook(tb testing.TB) []byte {
	book := excelize.NewFile()
	defer book.Close()

	_, err := book.NewSheet("Q")
	check(tb, err)
	for name, rows := range map[string][][]any{
		"Sheet1": {{"Weir"}, {"Date", measuredAt}, {}, {"id", "n", "e", "h", "sn", "se", "sh"}, {7, 1.234, "2,5", nil, 2, 3}, {"'=A1", nil, nil, 3, nil, nil, 4}},
		"Q":      {{4}, {1, 9}, {-2, 0.5, 16}},
	} {
		for i, row := range rows {
			check(tb, book.SetSheetRow(name, fmt.Sprint("B", i+1), &row))
		}
	}

	for cell, format := range map[string]string{"B5": "000", "C5": "0.0"} {
		style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
		check(tb, err, book.SetCellStyle("Sheet1", cell, cell, style))
	}

	data, err := book.WriteToBuffer()
	check(tb, err)
	return data.Bytes()
}

func TestWorkbook(t *testing.T) {
	e := mustRead(t, string(workbook(t)), "", Options{}).Epoch
	if got := describe(e); got != "007 1.2340 2.5000 0.0000 ± 2.000 3.000; =A1 0.0000 0.0000 3.0000 ± 4.000" || e.Time != measuredAt {
		t.Errorf("got %s at %v", got, e.Time)
	}
	checkCovariance(t, e)
}

// bookOf saves rows from A1 on, after edit has had its way with them.
func bookOf(t *testing.T, rows [][]any, edit func(book *excelize.File) error) string {
	book := excelize.NewFile()
	defer book.Close()

	for i, row := range rows {
		check(t, book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row))
	}

	check(t, edit(book))
	data, err := book.WriteToBuffer()
	check(t, err)
	return data.String()
}

func formatted(cell string, style excelize.Style) func(*excelize.File) error {
	return func(book *excelize.File) error {
		id, err := book.NewStyle(&style)
		return cmp.Or(err, book.SetCellStyle("Sheet1", cell, cell, id))
	}
}

func custom(code string) excelize.Style { return excelize.Style{CustomNumFmt: &code} }

func TestAnglesInATimeFormat(t *testing.T) {
	const degrees = 12 + 34.0/60 + 56.78/3600
	for _, c := range []struct {
		style excelize.Style
		cell  float64
	}{
		{custom(`[h]"°"mm"'"ss.0\"`), degrees / 24},
		{custom(`[$-409]h:mm:ss AM/PM`), degrees / 24},
		{excelize.Style{NumFmt: 46}, degrees / 24},
		{custom(`0.0000" degrees";[Red]-0.0000`), degrees},
	} {
		content := bookOf(t, [][]any{{"from", "to", "hz [deg]"}, {"S", "A", c.cell}}, formatted("C2", c.style))
		if got := observations(mustRead(t, content, "", Options{}).Survey)[0].Value; !near(got, degrees*precision.Degree) {
			t.Errorf("%+v: got %g°", c.style, got/precision.Degree)
		}
	}
}

func TestDatesInAnyFormat(t *testing.T) {
	const day = 45750 // 3 April 2025
	for _, style := range []excelize.Style{{}, {NumFmt: 14}, custom("yyyymmdd"), custom(`yyyy"年"m"月"d"日"`), custom("dddd")} {
		above := bookOf(t, [][]any{{"Date", day}, {"Time", 14.5 / 24}, {"id", "z"}, {"A", 1}}, func(book *excelize.File) error {
			return cmp.Or(formatted("B1", style)(book), formatted("B2", excelize.Style{NumFmt: 20})(book))
		})
		beside := bookOf(t, [][]any{{"id", "date", "z"}, {"A", day + 14.5/24, 1}}, formatted("B2", style))

		for _, content := range []string{above, beside} {
			if got := mustRead(t, content, "", Options{}).Epoch.Time; got != measuredAt {
				t.Errorf("%+v: got %v", style, got)
			}
		}
	}
}

func TestMergedCellsHoldForEachRow(t *testing.T) {
	rows := [][]any{{"from", "to", "sd", "ht"}, {nil, nil, "[m]", "[mm]"}, {"S", "A", 10, 1300}, {"S", "B", 20}, {"S", "C", 30, 0}}
	content := bookOf(t, rows, func(book *excelize.File) error {
		return cmp.Or(book.MergeCell("Sheet1", "A1", "A2"), book.MergeCell("Sheet1", "D3", "D4"))
	})

	if o := observations(mustRead(t, content, "", Options{}).Survey); len(o) != 3 || !near(o[1].ToHeight, 1.3) || o[2].ToHeight != 0 {
		t.Errorf("got %#v", o)
	}
}

func TestFormulaWithoutAValue(t *testing.T) {
	withFormula := func(cell, value string) string {
		content := bookOf(t, [][]any{{"from", "to", "sd", "ht", "note"}, {"S", "A", 10}}, func(book *excelize.File) error {
			return book.SetCellFormula("Sheet1", cell, "1+1")
		})

		parts := unpackBook(t, []byte(content))
		parts[firstSheet] = bytes.ReplaceAll(parts[firstSheet], []byte("</f>"), []byte("</f>"+value))
		return pack(t, parts)
	}

	if _, err := read(withFormula("D2", ""), "", Options{}); err == nil || !strings.Contains(err.Error(), `row 2: column "ht" holds a formula`) {
		t.Errorf("got %v", err)
	}

	// It does no harm in a column that is not read, and the empty text is a value.
	mustRead(t, withFormula("E2", ""), "", Options{})
	mustRead(t, withFormula("D2", "<v></v>"), "", Options{})
}

const firstSheet = "xl/worksheets/sheet1.xml"

// unpackBook returns the parts of a workbook.
func unpackBook(tb testing.TB, data []byte) map[string][]byte {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	check(tb, err)
	parts := map[string][]byte{}
	for _, part := range archive.File {
		r, err := part.Open()
		check(tb, err)
		parts[part.Name], err = io.ReadAll(r)
		check(tb, err)
	}

	return parts
}

func pack(tb testing.TB, parts map[string][]byte) string {
	var data strings.Builder
	archive := zip.NewWriter(&data)
	for name, content := range parts {
		w, err := archive.Create(name)
		check(tb, err)
		_, err = w.Write(content)
		check(tb, err)
	}

	check(tb, archive.Close())
	return data.String()
}

func TestWorkbookRefused(t *testing.T) {
	good := workbook(t)
	withSheet := func(content []byte) string {
		parts := unpackBook(t, good)
		parts[firstSheet] = content
		return pack(t, parts)
	}

	var bomb strings.Builder
	archive := zip.NewWriter(&bomb)
	_, err := archive.CreateRaw(&zip.FileHeader{Name: firstSheet, Method: zip.Deflate, UncompressedSize64: 1 << 30})
	check(t, err, archive.Close())
	wide := "<worksheet><sheetData>" + strings.Repeat(`<row><c r="XFD1"><v>1</v></c></row>`, 400) + "</sheetData></worksheet>"

	for want, content := range map[string]string{
		"unpacks to more than": bomb.String(),
		"cut off":              string(good[:len(good)/2]),
		"not an xlsx":          pack(t, map[string][]byte{"dam.csv": nil}),
		"limits for a table":   withSheet([]byte(wide)),
	} {
		if _, err := read(content, "", Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// FuzzWorkbook varies the XML inside the archive, where random bytes would only spoil checksums.
func FuzzWorkbook(f *testing.F) {
	parts := unpackBook(f, workbook(f))
	f.Add(parts[firstSheet], parts["xl/sharedStrings.xml"])
	f.Fuzz(func(t *testing.T, sheet, sharedStrings []byte) {
		parts[firstSheet] = sheet
		parts["xl/sharedStrings.xml"] = sharedStrings
		if table, err := read(pack(t, parts), "", Options{}); err == nil && (table.Survey == nil) == (table.Epoch == nil) {
			t.Error("a table must be one survey or one epoch")
		}
	})
}
