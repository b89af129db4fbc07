package report

import (
	"strings"
	"testing"
)

func TestTextIsAlignedAndCannotSteerATerminal(t *testing.T) {
	d := Document{
		Facts: []Fact{{"Site", "dam"}, {"Datum", "R1\x1b[2J"}},
		Tables: []Table{{
			Columns: []Column{{"id", "Point"}, {"dx_mm", "dx"}, {"dz_mm", "dz"}, {"fixed", ""}},
			Rows: [][]Cell{
				{textCell("大坝1"), numberCell(-0.004, 2), optionalCell(nil, 2), flagCell(true, "")},
				{textCell("Č2"), numberCell(-12.345678, 2), optionalCell(nil, 2), flagCell(false, "")},
			},
		}},
		Notes: []string{"Done."}, Warnings: []string{"These go to standard error."},
	}

	var text, csv strings.Builder
	if err := d.WriteText(&text); err != nil || text.String() != `Site:   dam
Datum:  R1 [2J

Point      dx
大坝1    0.00
Č2     -12.35

Done.
` {
		t.Errorf("%v:\n%s", err, &text)
	}

	if err := d.WriteCSV(&csv); err != nil || csv.String() != "id,dx_mm,dz_mm,fixed\n大坝1,-0.0040,,true\nČ2,-12.3457,,false\n" {
		t.Errorf("%v:\n%s", err, &csv)
	}
}

func TestNamesStayTextInASpreadsheet(t *testing.T) {
	for name, want := range map[string]string{
		"R1": "R1", "101": "101", "1.5": "1.5", "007": `="007"`, "1.10": `="1.10"`, "1E5": `="1E5"`, "3/4": `="3/4"`,
		"=A1": "'=A1", "+1": "'+1", "-B": "'-B", "@x": "'@x", "\t=1+1": "'\t=1+1",
	} {
		if got := spreadsheetText(name); got != want {
			t.Errorf("%q is written %q, want %q", name, got, want)
		}
	}
}

func TestCSVStaysTextWhereverASpreadsheetSplitsIt(t *testing.T) {
	for name, want := range map[string]string{
		"a;=1+2": `"a;'=1+2"`, "a\t@x": "\"a\t'@x\"", "=a; +b": `"'=a; '+b"`, "a; b": `"a; b"`, `a "b", c`: `"a ""b"", c"`, "a=b": "a=b",
	} {
		table := Table{Columns: []Column{{Key: "point"}, {Key: "n"}}, Rows: [][]Cell{{textCell(name), integerCell(-1)}}}
		var got strings.Builder
		err := Document{Tables: []Table{table}}.WriteCSV(&got)
		if err != nil || got.String() != "point,n\n"+want+",-1\n" {
			t.Errorf("%q gave %q, %v", name, &got, err)
		}
	}
}

func TestBearingsStayBelowAFullTurnAndNeedAMovement(t *testing.T) {
	for _, c := range []struct {
		horizontal, bearing float64
		shown, exact        string
	}{{3, 359.7, "0", "359.70"}, {3, 359.4, "359", "359.40"}, {0.004, 90, "", "90.00"}} {
		d := Displacement{Horizontal: &c.horizontal, Bearing: &c.bearing}
		if got := d.bearingCell(); got.Shown != c.shown || got.Exact != c.exact {
			t.Errorf("%g mm at %g° gave %+v", c.horizontal, c.bearing, got)
		}
	}
}
