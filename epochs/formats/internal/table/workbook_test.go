package table

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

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
