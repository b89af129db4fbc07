package formats_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"deformation-monitor/epochs/formats"
)

// meanings writes each column of a layout as KEY=MEANING UNIT.
func meanings(layout formats.Layout) string {
	var parts []string
	for _, table := range layout.Tables {
		parts = append(parts, table.Shape)
		for _, c := range table.Columns {
			parts = append(parts, strings.TrimSpace(fmt.Sprintf("%s=%s %s", c.Key, c.Meaning, c.Unit)))
		}
	}
	return strings.Join(parts, "; ")
}

func TestDescribeShowsHowColumnsAreRead(t *testing.T) {
	const settlements = "Mark;03.04.2025;05.06.2025;07.08.2025\nA;0;1,5;2,5\nB;0;0,5;3,5\nC;0;0,2;0,1\n"
	for name, c := range map[string]struct {
		content string
		opts    formats.Options
		want    string
	}{
		"coordinates": {
			content: "Point,Easting,Northing,sN [mm],sE [mm],Colour\nA,1.0,2.0,1,1,red\n",
			want:    "rows; Point=id; Easting=east m; Northing=north m; sN [mm]=sigma north mm; sE [mm]=sigma east mm; Colour=",
		},
		"a log that lacks the unit of its angles": {
			content: "time,station,target,Hz,V,SD\n2025-01-01 10:00,S,A,10.0,99.0,50.0\n2025-01-01 10:01,S,B,20.0,98.0,60.0\n",
			want:    "rows; time=time; station=from; target=to; Hz=direction; V=zenith; SD=slope distance m",
		},
		"headings in a language that is not known": {
			content: "Mittaus 3\nPiste;Korkeus\nA;10,123\nB;11,456\n",
			want:    "rows; Piste=; Korkeus=",
		},
		"half of them corrected": {
			content: "Piste;Korkeus\nA;10,123\n", opts: formats.Options{Columns: map[string]string{"korkeus": "height [mm]"}},
			want: "rows; Piste=; korkeus=height mm",
		},
		"no headings": {content: "A 1.0 2.0\nB 3.0 4.0\n", want: "rows; 1=; 2=; 3="},
		"no headings, corrected": {
			content: "A 1.0 2.0\nB 3.0 4.0\n", opts: formats.Options{Columns: map[string]string{"1": "id", "2": "x", "3": "y"}},
			want: "rows; 1=id; 2=x m; 3=y m",
		},
		"a register that is not clear, with dates in doubt": {content: settlements, want: "register; 1=id; 2="},
		"the register corrected": {
			content: settlements, opts: formats.Options{DateOrder: "dmy", Columns: map[string]string{"2": "settlement [mm]"}},
			want: "register; 1=id; 2=settlement mm",
		},
		"a diary": {
			content: "Date,A1 height,A2 height\n2025-01-01,10.001,11.001\n2025-02-01,10.002,11.003\n",
			want:    "diary; 1=date; 2=height m; 3=height m",
		},
		"no table": {content: "<gama-local/>"},
	} {
		layout, err := formats.Describe([]byte(c.content), c.opts)
		if got := meanings(layout); err != nil || got != c.want {
			t.Errorf("%s:\n got %s (%v)\nwant %s", name, got, err, c.want)
		}
	}
}

func TestDescribeListsTheSheetsOfAWorkbook(t *testing.T) {
	book := excelize.NewFile()
	for _, sheet := range []string{"Sheet1", "June"} {
		_, _ = book.NewSheet(sheet)
		_ = book.SetSheetRow(sheet, "A3", &[]any{"Point", "Height"})
		_ = book.SetSheetRow(sheet, "A4", &[]any{sheet + " A", 10.5})
	}

	content, err := book.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}

	layout, err := formats.Describe(content.Bytes(), formats.Options{Sheet: "june"})
	if err != nil || !slices.Equal(layout.Sheets, []string{"Sheet1", "June"}) || len(layout.Tables) != 1 {
		t.Fatalf("got %+v, %v", layout, err)
	}
	if table := layout.Tables[0]; table.Sheet != "June" || table.Line != 3 || !slices.Equal(table.Columns[0].Samples, []string{"June A"}) {
		t.Errorf("got %+v", table)
	}
}
