package workbook

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
)

var noon = time.Date(2025, 7, 1, 12, 0, 0, 0, time.UTC)

// benchmark has settled by so many mm at the second of two epochs.
func benchmark(name string, mm float64, findings ...epochs.Finding) *report.Series {
	return &report.Series{Point: name, Axes: "ne", Caveats: report.NewCaveats(findings...), Epochs: []report.Reading{
		{Number: 1, Time: noon, Shift: report.Shift{DZ: new(0.0)}},
		{Number: 2, Time: noon.AddDate(0, 6, 0), Shift: report.Shift{DZ: new(-mm)}},
	}}
}

func newBook(t *testing.T, site string) *Book {
	t.Helper()
	prague, err := time.LoadLocation("Europe/Prague")
	if err != nil {
		t.Fatal(err)
	}
	return New(site, prose.In(prague), []report.EpochRef{{Number: 1, Time: noon}, {Number: 2, Time: noon.AddDate(0, 6, 0)}})
}

func reopen(t *testing.T, b *Book) *excelize.File {
	t.Helper()
	var content bytes.Buffer
	if err := b.Write(&content); err != nil {
		t.Fatal(err)
	}

	file, err := excelize.OpenReader(&content)
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func TestTextStaysTextAndTimesAreDates(t *testing.T) {
	names := []string{"=1+1", "+SUM(A1)", "007", "1-2", "<b>&amp;", "_x0041_", "Věž"}
	b := newBook(t, "=cmd|x")
	for _, name := range names {
		b.Add(benchmark(name, 1.23456))
	}

	file := reopen(t, b)
	if sheets := file.GetSheetList(); !slices.Equal(sheets, []string{"About", "dz", "Points"}) {
		t.Fatalf("the sheets are %q", sheets)
	}

	rows, _ := file.GetRows("dz")
	if !slices.Equal(rows[0][2:], names) {
		t.Errorf("the names are %q", rows[0][2:])
	}
	if rows[1][0] != "2025-07-01 14:00" || rows[2][0] != "2026-01-01 13:00" {
		t.Errorf("noon in UTC is shown as %s in summer and %s in winter", rows[1][0], rows[2][0])
	}

	// 1 January 2026 is day 46023, and 13:00 must not fall short of 13/24.
	raw, _ := file.GetRows("dz", excelize.Options{RawCellValue: true})
	if raw[2][0] != "46023.541666667" || raw[2][2] != "-1.2346" {
		t.Errorf("the cells hold %q", raw[2])
	}

	for _, at := range [][2]string{{"About", "B1"}, {"dz", "C1"}, {"dz", "E1"}, {"Points", "A2"}} {
		formula, _ := file.GetCellFormula(at[0], at[1])
		if kind, _ := file.GetCellType(at[0], at[1]); kind != excelize.CellTypeInlineString || formula != "" {
			t.Errorf("%s is of type %d, with the formula %q", at, kind, formula)
		}
	}
}

func TestTheLastSheetSaysWhichPointsHoldTheDatum(t *testing.T) {
	b := newBook(t, "dam")
	for _, name := range []string{"A", "B"} {
		series := benchmark(name, 1)
		series.Datum.Fixed = []string{"A"}
		b.Add(series)
	}

	columns, _ := reopen(t, b).GetCols(pointsSheet)
	if !slices.Equal(columns[4], []string{"In the datum", "yes", "no"}) {
		t.Errorf("the column is %q", columns[4])
	}
}

func TestTheFirstSheetHasEachDoubtOnce(t *testing.T) {
	shared := epochs.Doubtf("fixed-point-moved", "R4 moved.")
	b := newBook(t, "dam")
	b.Add(benchmark("A", 1, shared))
	b.Add(benchmark("B", 1, shared, epochs.Doubtf("trend-fits-poorly", "It strays.")))

	rows, _ := reopen(t, b).GetRows("About")
	var doubts []string
	for _, row := range rows {
		if len(row) > 0 && strings.HasPrefix(row[0], "Doubt") {
			doubts = append(doubts, row[1])
		}
	}

	if !slices.Equal(doubts, []string{"R4 moved.", "Series of B: It strays."}) || !strings.Contains(rows[5][1], "settlement is negative") {
		t.Errorf("the sheet is %q", rows)
	}
}

func TestALongDoubtHasRoomForItsLines(t *testing.T) {
	for letters, want := range map[int]float64{50: 15, 250: 45, 30000: excelize.MaxRowHeight} {
		doubt := strings.Repeat("ž", letters)
		b := newBook(t, "dam")
		b.Add(benchmark("A", 1, epochs.Doubtf("long", "%s", doubt)))

		file := reopen(t, b)
		columns, _ := file.GetCols("About")
		height, _ := file.GetRowHeight("About", 1+slices.Index(columns[1], doubt))
		if height != want {
			t.Errorf("%d letters have a row of %g points; want %g", letters, height, want)
		}
	}
}

func TestPointsBeyondExcelsLastColumnGoOnAnotherSheet(t *testing.T) {
	b := newBook(t, "city")
	for range excelize.MaxColumns - 1 {
		b.Add(benchmark("B", 1))
	}

	grids := b.grids()
	if len(grids) != 2 || 2+len(grids[0].columns) != excelize.MaxColumns || len(grids[1].columns) != 1 || grids[1].name != "dz (2)" {
		t.Errorf("there are %d sheets, and the first has %d points", len(grids), len(grids[0].columns))
	}
}
