package formats_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats"
)

const register = `Settlement register, 10.01.2025 to 10.03.2025
No;Mark;Cycle 0 10.01.2025;Cycle 1 10.02.2025;;;Cycle 2 10.03.2025;;;Mark;Notes
;;Level, m;Level, m;Since last, mm;Total, mm;Level, m;Since last, mm;Total, mm
1;2;3;4;5;6;7;8;9;10;11
;North wall
1;A;50,100;50,098;-2;-2;50,095;-3;-5;A
2;B;51,200;51,199;-1;-1;destroyed;;;B;lost in 2025
3;C;;49,700;;;49,696;-4;-4;C
;Mean settlement;;;-1,5;-1,5;;-3,5;-4,5
`

const (
	jan, feb, mar = "2025-01-10 00:00", "|2025-02-10 00:00", "|2025-03-10 00:00"
	inRegister    = jan + " A 50.1 B 51.2" + feb + " A 50.098 B 51.199 C 49.7" + mar + " A 50.095 C 49.696"
	settling      = jan + " A 50.123" + feb + " A 50.121" + mar + " A 50.118"
	displaced     = jan + " A 0" + feb + " A -0.002" + mar + " A -0.005"
	threeDates    = "2025-01-10,2025-02-10,2025-03-10\n"
)

var registers = []struct {
	name, content, columns string
	// want is the cycles, or a part of the error.
	want string
}{
	{name: "titles, margins, late and destroyed marks", content: register, want: inRegister},
	{name: "columns by number", content: strings.ReplaceAll(register, "Level", "Kote"), columns: "2=id 3=height", want: inRegister},
	{name: "a column for each date", content: "Mark," + threeDates + "A,50.123,50.121,50.118\n", want: settling},
	{name: "parted by spaces", content: "Mark 2025-01-10 2025-02-10 2025-03-10\nA 50.123 50.121 50.118\n", want: settling},
	{name: "the newest first", content: "Mark,H 10.3.25,H 10.2.25,H 10.1.25\nA,50.118,50.121,50.123\n", want: settling},
	{name: "in Russian", want: settling, content: "Марка;Цикл 1 от 10.01.25г.;;Цикл 2 от 10 февраля 2025 г.;;Цикл 3 (10.03.2025);\n" +
		";Отметка, м;Осадка, мм;Отметка, м;Осадка, мм;Отметка, м;Осадка, мм\nA;50,123;0;50,121;2;50,118;5\n"},
	{name: "heights under a word that is not known", want: jan + " A 50.1" + feb + " A 50.098",
		content: "Bolzen;10.01.2025;;10.02.2025;\n;Kote, m;Setzung, mm;Kote, m;Setzung, mm\nA;50.1000;0;50.0980;-2\n"},
	{name: "the first cycle headed otherwise", want: settling,
		content: "Mark,2025-01-10,2025-02-10,,2025-03-10,\n,Initial value,Level,dh,Level,dh\nA,50.123,50.121,-2,50.118,-5\n"},
	{name: "periods between the cycles", want: settling,
		content: "Mark,10.01.2025,10.02.2025,10.01.2025-10.02.2025,10.03.2025,10.02.2025-10.03.2025\nA,50.123,50.121,-2,50.118,-3\n"},
	{name: "names at the right only", content: "2025-01-10,2025-02-10,2025-03-10,Mark\n50.123,50.121,50.118,A\n", want: settling},
	{name: "in Chinese", content: "点号,第1期 2025年1月10日,第2期 2025年2月10日,第3期 2025年3月10日\nA,50.123,50.121,50.118\n", want: settling},
	{name: "other forms of dates", content: "Mark,Цикл 1 від 10.I.2025,Цикл 2 «10» февраля 2025,ngày 10 tháng 3 năm 2025\nA,50.123,50.121,50.118\n", want: settling},
	{name: "in Turkish", content: "Nokta,10 Ocak 2025,10 Şubat 2025,10 Mart 2025\nA,50.123,50.121,50.118\n", want: settling},
	{name: "months alone", content: "Mark,Cycle 1 (01.2025),Cycle 2 (02.2025)\nA,50.123,50.121\n", want: "2025-01-01 00:00 A 50.123|2025-02-01 00:00 A 50.121"},
	{name: "values with notes", content: "Mark," + threeDates + "A,50.123 (new),50.121*,50.118\n", want: settling},
	{name: "one row of headings", want: settling,
		content: "Mark,Set 1 2025-01-10,Set 2 2025-02-10,dH [mm],Set 3 2025-03-10,dH [mm],Total [mm]\nA,50.123,50.121,-2,50.118,-3,-5\n"},
	{name: "the date beside the cycle's number", want: settling,
		content: "Mark,Cycle 1,2025-01-10,Cycle 2,2025-02-10,Cycle 3,2025-03-10\n,Height,dh,Height,dh,Height,dh\nA,50.123,0,50.121,-2,50.118,-5\n"},
	{name: "the date under the cycle's number", content: "Mark,Cycle 1,Cycle 2,Cycle 3\n," + threeDates + "A,50.123,50.121,50.118\n", want: settling},
	{name: "continued below", content: "Mark,2025-01-10,2025-02-10\nA,50.123,50.121\nMark,2025-03-10,2025-04-10\nA,50.118,\n", want: settling},
	{name: "a formula's zero", content: "Mark," + threeDates + "A,50.123,50.121,50.118\nB,0,0,51.2\n", want: settling + " B 51.2"},
	{name: "temperatures under the marks", content: "Mark," + threeDates + "A,50.123,50.121,50.118\nLufttemp.,2.5,-4,9\n", want: settling},
	{name: "displacements", content: "Settlement in mm\nMark," + threeDates + "A,,-2,-5\n", want: displaced},
	{name: "steps beside their total", want: displaced,
		content: "Mark,2025-01-10,,2025-02-10,,2025-03-10\n,dh [mm],dz [mm],dh [mm],dz [mm],dh [mm],dz [mm]\nA,0,0,-2,-2,-3,-5\n"},
	{name: "settlements above zero", content: "Settlement in mm\nMark," + threeDates + "A,0,2,5\n", want: "--column 2=settlement if they count downwards"},
	{name: "settlements that count downwards", content: "Settlement in mm\nMark," + threeDates + "A,0,2,5\n", columns: "2=settlement", want: displaced},
	{name: "bare numbers", content: "Mark," + threeDates + "A,0,-2,-5\n", want: "--column '2=dz [mm]'"},
	{name: "bare numbers, named", content: "Mark," + threeDates + "A,0,-2,-5\n", columns: "2=dz[mm]", want: displaced},
	{name: "a mistyped height", content: strings.Replace(register, "50,098", "50,O98", 1), want: `|log: line 6, column 4: "50,O98" is not a number` + mar},
	{name: "a mistyped date", content: strings.Replace(register, "10.02.2025", "30.02.2025", 1), want: "line 2, column 4: the heading"},
	{name: "a mistyped date, left out", content: strings.Replace(register, "10.02.2025", "30.02.2025", 1), columns: "4=ignore",
		want: jan + " A 50.1 B 51.2" + mar + " A 50.095 C 49.696"},
	{name: "a mark twice", content: "Mark," + threeDates + "A,50.123,50.121,50.118\nB,1.5,1.5,1.5\nA,50.123,,\n", want: "line 4: point A appears twice, first on line 2"},
	{name: "cut off", content: "Mark," + threeDates + "A,50.123,50.121,50.118\nB,50.123,50.121,50.118\nC,50.123,50.121,5", want: "line 4, column 4: \"5\" is shorter"},
	{name: "dates in doubt", content: "Mark,01/02/2025,01/03/2025\nA,50.123,50.121\n", want: "--date-order"},
}

func TestCyclesAcrossThePage(t *testing.T) {
	for _, r := range registers {
		checkRecord(t, r.name, r.content, r.columns, r.want)
	}
}

// checkRecord wants all the cycles' heights, if want begins with January, and else a part of them or of the error.
func checkRecord(t *testing.T, name, content, columns, want string) {
	t.Helper()
	opts := formats.Options{Columns: map[string]string{}}
	for pair := range strings.FieldsSeq(columns) {
		theirs, ours, _ := strings.Cut(pair, "=")
		opts.Columns[theirs] = ours
	}

	record, err := formats.Split("log", []byte(content), opts)
	got := fmt.Sprint(err)
	if err == nil {
		got = heights(record, opts)
	}

	if got != want && (strings.HasPrefix(want, jan) || !strings.Contains(got, want)) {
		t.Errorf("%s:\n got %s\nwant %s", name, got, want)
	}
}

func TestTwoDatesInATitleMakeNoRegister(t *testing.T) {
	for _, title := range []string{"Measured,2025-01-10,Printed,2025-01-12", "Days,2025-01-10,2025-01-11"} {
		if !mustSplit(t, title+"\nid,north,east,height\nA,1.5,2.5,3.5\n", formats.Options{}).Whole {
			t.Errorf("%s: the table was split", title)
		}
	}
}

func TestPlanCoordinatesAcrossThePage(t *testing.T) {
	content := "Mark,2025-01-10,,,2025-02-10,,\n,East,North,sigma [mm],East,North,sigma [mm]\nA,10.001,20.002,2,10.003,20.004,3\n"
	f, err := readCycle(mustSplit(t, content, formats.Options{}).Cycle(1), formats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if p := f.Epoch.Points[0]; p.X != 20.004 || p.Y != 10.003 || fmt.Sprintf("%.3g", f.Epoch.Q.At(0, 0)) != "9e-06" {
		t.Errorf("got %+v with variance %g", p, f.Epoch.Q.At(0, 0))
	}
}

func TestSettlementsCheckTheHeights(t *testing.T) {
	content := "Mark,2025-01-10,,2025-02-10,\n,Level,Settlement,Level,Settlement\n"
	for i := range 6 {
		content += fmt.Sprintf("M%d,50.123,0,50.11%d,%d\n", i, i, 13-i)
	}

	for want, content := range map[bool]string{false: content, true: strings.Replace(content, "50.112", "50.212", 1)} {
		f, err := readCycle(mustSplit(t, content, formats.Options{}).Cycle(1), formats.Options{})
		if err != nil || f.Epoch.Noted().Has("derived-value-disagrees") != want {
			t.Errorf("got %q, %v", f.Epoch.Warnings, err)
		}
	}
}

type sheet struct {
	name string
	rows [][]any
}

// workbookOf merges the ranges of its first sheet.
func workbookOf(t *testing.T, sheets []sheet, merged ...string) string {
	t.Helper()
	book := excelize.NewFile()
	defer book.Close()

	errs := []error{book.SetSheetName("Sheet1", sheets[0].name)}
	for _, s := range sheets {
		_, err := book.NewSheet(s.name)
		errs = append(errs, err)
		for i, row := range s.rows {
			errs = append(errs, book.SetSheetRow(s.name, fmt.Sprint("A", i+1), &row))
		}
	}
	for _, cells := range merged {
		from, to, _ := strings.Cut(cells, ":")
		errs = append(errs, book.MergeCell(sheets[0].name, from, to))
	}

	data, err := book.WriteToBuffer()
	for _, err := range append(errs, err) {
		if err != nil {
			t.Fatal(err)
		}
	}

	return data.String()
}

func tenth(month time.Month) time.Time { return time.Date(2025, month, 10, 0, 0, 0, 0, time.UTC) }

func TestWorkbooksOfManyCycles(t *testing.T) {
	levels := func(name string, height any) sheet { return sheet{name, [][]any{{"id", "height"}, {"A", height}}} }
	dated := []sheet{levels("10.03.2025", 50.118), levels("Cycle 1 2025-01-10", 50.123), levels("10 Feb 2025", 50.121), {"Notes", [][]any{{"Windy"}}}}
	across := sheet{"Hall", [][]any{
		{"Hall 3"},
		{"Mark", tenth(1), nil, tenth(2), nil, tenth(3)},
		{nil, "Level", "mm", "Level", "mm", "Level", "mm"},
		{"A", 50.123, 0, 50.121, -2, 50.118, -5},
	}}
	months := []sheet{
		{"Winter", [][]any{{"date", "id", "z"}, {tenth(1), "A", 50.123}, {tenth(2), "A", 50.121}}},
		{"Spring", [][]any{{"Weir"}, {"id", "date", "z"}, {"A", tenth(3), 50.118}}},
	}
	tower := sheet{"Tower", across.rows}

	for name, c := range map[string]struct{ content, sheet, want string }{
		"a sheet for each date": {content: workbookOf(t, dated), want: settling},
		"one of them":           {content: workbookOf(t, dated), sheet: "10 feb 2025", want: "2025-02-10 00:00 A 50.121"},
		"a log on two sheets":   {content: workbookOf(t, months), want: settling},
		"merged headings":       {content: workbookOf(t, []sheet{across}, "A1:G1", "A2:A3", "B2:C2", "D2:E2", "F2:G2"), want: settling},
		"one of two registers":  {content: workbookOf(t, []sheet{across, tower}), sheet: "Tower", want: settling},
		"a bad sheet": {content: workbookOf(t, []sheet{dated[1], {"2025-02-10", [][]any{{"id", "z"}, {"A", 1}, {"B", "1..2"}}}}),
			want: jan + ` A 50.123|log: sheet "2025-02-10", row 3: column "z": "1..2" is not a number`},
	} {
		opts := formats.Options{Sheet: c.sheet}
		if got := heights(mustSplit(t, c.content, opts), opts); got != c.want {
			t.Errorf("%s: got %s", name, got)
		}
	}

	_, err := formats.Split("log", []byte(workbookOf(t, []sheet{across, tower})), formats.Options{})
	wantError(t, err, `"Hall" and "Tower"`, "--sheet")
	_, err = formats.Read("log", []byte(workbookOf(t, dated)), formats.Options{})
	wantError(t, err, "3 cycles", "--sheet")
	_, err = formats.Read("log", []byte(workbookOf(t, dated)), formats.Options{Sheet: "May"})
	wantError(t, err, `no sheet "May"`, `"10.03.2025"`)

	if e := mustRead(t, "log", workbookOf(t, dated), formats.Options{Sheet: "10.03.2025"}).Epoch; !e.Time.Equal(tenth(3)) || e.Points[0].Z != 50.118 {
		t.Errorf("got %+v", e)
	}
}

func TestLoadsFromOneSheet(t *testing.T) {
	loads := func(name string) sheet { return sheet{name, [][]any{{"date", name}, {tenth(1), 1.5}}} }
	read, err := formats.ReadLoads("loads", []byte(workbookOf(t, []sheet{loads("level"), loads("rain")})), formats.Options{Sheet: "rain"})
	if err != nil || len(read.Loads) != 1 || read.Loads[0].Name != "rain" {
		t.Errorf("got %+v, %v", read, err)
	}
}

func TestASheetForEachDayOfACampaignIsOneEpoch(t *testing.T) {
	line := func(name, from, to string) sheet { return sheet{name, [][]any{{"from", "to", "dh"}, {from, to, 1.5}}} }
	known := sheet{"Points", [][]any{{"id", "height", "role"}, {"A", 100, "fixed"}}}
	days := []sheet{known, line("2025-01-10", "A", "B"), line("2025-01-11", "B", "C"), line("2025-01-13", "C", "A")}
	if !mustSplit(t, workbookOf(t, days), formats.Options{}).Whole {
		t.Error("one campaign was split")
	}

	days = append(days, line("2025-06-10", "B", "C"), line("2025-06-11", "A", "B"), line("2025-06-12", "C", "A"))
	record := mustSplit(t, workbookOf(t, days), formats.Options{})
	f, err := readCycle(record.Cycle(1), formats.Options{})
	if err != nil {
		t.Fatal(err)
	}

	fixed := 0
	for _, p := range f.Survey.Points {
		if p.Height == epochs.Fixed {
			fixed++
		}
	}
	if record.Count != 2 || len(f.Survey.Groups) != 3 || fixed != 1 || !f.Survey.Time.Equal(tenth(6)) {
		t.Errorf("got %d cycles, the second %+v", record.Count, f.Survey)
	}
}
