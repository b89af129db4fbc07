package formats_test

import (
	"strings"
	"testing"

	"deformation-monitor/epochs/formats"
)

const (
	twoHeights = "2025-01-10,50.123,51.2\n2025-02-10,50.121,destroyed\n"
	twoShifts  = "2025-01-10,0,0\n2025-02-10,-2,-1\n"
	twoPairs   = "2025-01-10,50.123,0,51.2,0\n2025-02-10,50.121,-2,,\n"

	inDiary = jan + " A 50.123 B 51.2" + feb + " A 50.121"
	shifted = jan + " A 0 B 0" + feb + " A -0.002 B -0.001"
)

var diaries = []struct{ name, content, columns, want string }{
	{name: "bare numbers", content: "Date,A,B\n" + twoHeights, want: "--column 2=height"},
	{name: "bare numbers, named", content: "Date,A,B\n" + twoHeights, columns: "2=height", want: inDiary},
	{name: "loads", content: "Date,upper level [m],lower level [m]\n" + twoHeights, want: "monitor loads import"},
	{name: "loads by their words", content: "Date,level [m],air [°C]\n" + twoHeights, want: "monitor loads import"},
	{name: "levels that may be of water", content: "Date,P1 level [m],P2 level [m]\n" + twoHeights, want: "--column 2=height"},
	{name: "the quantity in the heading", content: "Date,A height [m],B height [m]\n" + twoHeights, want: inDiary},
	{name: "the quantity over the marks", content: "Date,Height,\n,A,B\n" + twoHeights, want: inDiary},
	{name: "the quantity in the title", content: "Settlement in mm\nDate,A,B\n" + twoShifts, want: shifted},
	{name: "a row of units", content: "Settlement\nDate,A,B\n,mm,mm\n" + twoShifts, want: shifted},
	{name: "units under whole headings", content: "Date,A height,B height\n,m,m\n" + twoHeights, want: inDiary},
	{name: "other digits", content: "Date,A,B\n" + twoHeights + "2025-03-10,50.1,５1.1\n", columns: "2=height", want: "is not a number"},
	{name: "not heights", content: "Horizontal displacement in mm\nDate,A,B\n" + twoShifts, want: "not clear"},
	{name: "groups of columns", content: "Date,A,,B,\n,Level,Settlement [mm],Level,Settlement [mm]\n" + twoPairs, want: inDiary},
	{name: "groups in other words", content: "Datum,A Kote,A Diff,B Kote,B Diff\n" + twoPairs, columns: "2=height", want: inDiary},
	{name: "numbered rows, days and a mean", columns: "4=height", want: inDiary,
		content: "No;Date;Days;A;B;Water level\n1;10.01.2025;0;50,123;51,2;7\n2;10.02.2025;31;50,121;-;8\n;Mean;;50,122;51,2;7,5\n"},
	{name: "marks with numbers", content: "Date,101,102\n" + twoHeights, columns: "2=height", want: jan + " 101 50.123 102 51.2" + feb + " 101 50.121"},
	{name: "a mistyped date", content: "Date,A,B\n" + twoHeights + "2025-02-30,50.1,51.1\n", columns: "2=height", want: `line 4, column 1: "2025-02-30" is no date`},
	{name: "a mistyped value", content: "Date,A,B\n" + twoHeights + "2025-03-10,50.1,5l.1\n", columns: "2=height", want: `line 4, column 3: "5l.1" is not`},
	{name: "cut off", content: "Date,A,B\n2025-01-10,50.123,51.123\n2025-02-10,50.123,51.123\n2025-03-10,50.123,5", columns: "2=height", want: `"5" is shorter`},
}

func TestARowForEachDate(t *testing.T) {
	for _, d := range diaries {
		checkRecord(t, d.name, d.content, d.columns, d.want)
	}

	merged := sheet{"Hall", [][]any{
		{"No", "Date", "A", nil, "B"},
		{nil, nil, "Height, m", "Settlement, mm", "Height, m", "Settlement, mm"},
		{1, tenth(1), 50.123, 0, 51.2, 0},
		{2, tenth(2), 50.121, -2},
	}}
	checkRecord(t, "a workbook", workbookOf(t, []sheet{merged}, "A1:A2", "B1:B2", "C1:D1", "E1:F1"), "", inDiary)
}

func TestPendulums(t *testing.T) {
	content := "Date,Time,PL1 radial,PL1 tangential,PL2 radial,PL2 tangential\n2025-01-10,06:00,0,0,0,0\n2025-01-10,07:00,1.5,2.5,3.5,4.5\n"
	opts := formats.Options{Columns: map[string]string{"3": "dx [mm]", "4": "dy [mm]"}}
	f, err := readCycle(mustSplit(t, content, opts).Cycle(1), opts)
	if err != nil {
		t.Fatal(err)
	}
	if p := f.Epoch.Points[1]; p.ID != "PL2" || p.X != 0.0035 || p.Y != 0.0045 || f.Epoch.Free != 0 || f.Epoch.Time.Hour() != 7 {
		t.Errorf("got %+v", f.Epoch)
	}
}

func TestADateThatHeadsTwoCyclesIsDoubted(t *testing.T) {
	const rows = "\nA,50.123,50.121,50.118,50.117\nB,51.123,51.121,51.119,51.117\n"
	for headings, want := range map[string]bool{
		"Mark,2025-01-10,2025-02-10,2025-03-10,2025-04-10":                                 false,
		"Mark,2025-01-10,2025-02-10,2025-02-10,2025-04-10":                                 true,
		"Mark,2025-01-10,2025-02-10,2025-04-10,2025-04-10":                                 true,
		"Mark,Cycle 1 2025-01-10,Cycle 2 2025-02-10,Cycle 3 2025-02-10,Cycle 4 2025-04-10": true,
	} {
		record := mustSplit(t, headings+rows, formats.Options{Columns: map[string]string{"2": "height"}})
		if record.Findings.Has("date-repeated") != want {
			t.Errorf("%s: got %q", headings, record.Findings.Texts())
		}
	}
}

func TestDoubtsOfARegister(t *testing.T) {
	const content = "Mark,2025-01-10,2025-02-10,2025-03-10,2025-04-10\nA,50.123,50.121,50.118,50.117\nB,51.123,51.121,lost,51.117\n"
	for _, c := range []struct{ right, wrong, code string }{
		{"2025-03-10", "2024-03-10", "dates-out-of-order"},
		{"51.117", "51.301", "mark-may-be-rebuilt"},
	} {
		for want, content := range map[bool]string{false: content, true: strings.Replace(content, c.right, c.wrong, 1)} {
			record := mustSplit(t, content, formats.Options{})
			f, err := readCycle(record.Cycle(3), formats.Options{})
			if err != nil || (record.Findings.Has(c.code) || f.Epoch.Noted().Has(c.code)) != want {
				t.Errorf("%s: want it to be %v; got the error %v", c.code, want, err)
			}
		}
	}
}
