package formats_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"deformation-monitor/epochs/formats"
)

const logHeading = "time,station,target,direction [deg],zenith [deg],slope [m]\n"

var logStart = time.Date(2025, 4, 1, 6, 0, 0, 0, time.UTC)

// A logbook writes the rows of a simulated station.
type logbook struct {
	rows []string
	now  time.Time
}

// at moves the clock to that long after the start.
func (l *logbook) at(since time.Duration) *logbook {
	l.now = logStart.Add(since)
	return l
}

// read sights each target, named by a letter, 20 seconds after the last. A small letter is face two.
func (l *logbook) read(station, targets string) *logbook {
	for _, letter := range targets {
		name := strings.ToUpper(string(letter))
		direction, zenith := float64(name[0]-'A')*5, 90.5
		if name != string(letter) {
			direction += 180
			zenith = 360 - zenith
		}

		l.rows = append(l.rows, fmt.Sprintf("%s,%s,%s,%.4f,%.4f,50.0000\n", l.now.Format(time.DateTime), station, name, direction, zenith))
		l.now = l.now.Add(20 * time.Second)
	}

	return l
}

// every calls work at the start of each of so many periods.
func (l *logbook) every(period time.Duration, count int, work func(cycle int)) {
	for i := range count {
		l.at(time.Duration(i) * period)
		work(i)
	}
}

func (l *logbook) wait(d time.Duration) *logbook {
	l.now = l.now.Add(d)
	return l
}

func (l *logbook) text() string { return logHeading + strings.Join(l.rows, "") }

func hourly(cycles int) *logbook {
	l := &logbook{}
	l.every(time.Hour, cycles, func(int) { l.read("S", "ABCD") })
	return l
}

func mustSplit(tb testing.TB, content string, opts formats.Options) *formats.Record {
	tb.Helper()
	record, err := formats.Split("log", []byte(content), opts)
	if err != nil {
		tb.Fatal(err)
	}
	return record
}

func readCycle(c formats.Cycle, opts formats.Options) (*formats.File, error) {
	if c.Err != nil {
		return nil, c.Err
	}
	return formats.Read("log", c.Content, c.Options(opts))
}

// rowCounts gives the number of lines under the heading in each cycle.
func rowCounts(record *formats.Record) (counts []int) {
	for c := range record.Cycles() {
		counts = append(counts, bytes.Count(c.Content, []byte("\n"))-1)
	}
	return counts
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got %v, want an error with %q", err, part)
		}
	}
}

const day = 24 * time.Hour

var rhythms = []struct {
	name  string
	write func(*logbook)
	want  []int
}{
	{"missed and repeated targets", func(l *logbook) {
		l.every(time.Hour, 5, func(i int) { l.read("S", []string{"ABCDEF", "ABDEF", "ABCCDEFA", "B", "ABCDEF"}[i]) })
	}, []int{6, 5, 8, 1, 6}},
	{"fog on one side and then the other", func(l *logbook) {
		l.every(time.Hour, 6, func(i int) { l.read("S", []string{"ABCDEF", "ABCDEF", "ABC", "DEF", "ABCDEF", "ABCDEF"}[i]) })
	}, []int{6, 6, 3, 3, 6, 6}},
	{"missed targets tried again later", func(l *logbook) {
		l.every(4*time.Hour, 3, func(int) { l.read("S", "ABCDE").wait(12*time.Minute).read("S", "FA") })
	}, []int{7, 7, 7}},
	{"three sets in two faces", func(l *logbook) {
		l.every(4*time.Hour, 3, func(int) { l.read("S", strings.Repeat("ABCDdcba", 3)) })
	}, []int{24, 24, 24}},
	{"one survey of three sets", func(l *logbook) { l.at(0).read("S", strings.Repeat("ABCDdcba", 3)) }, []int{24}},
	{"no pauses at all", func(l *logbook) {
		l.at(0).read("S", strings.Repeat("ABCDEF", 15)+"AB")
	}, append(slices.Repeat([]int{6}, 15), 2)},
	{"no pauses, in two faces", func(l *logbook) { l.at(0).read("S", strings.Repeat("ABCDdcba", 15)) }, slices.Repeat([]int{8}, 15)},
	{"every ten minutes", func(l *logbook) {
		l.every(10*time.Minute, 4, func(int) { l.read("S", "ABCD") })
	}, []int{4, 4, 4, 4}},
	{"an outage of a week", func(l *logbook) {
		for _, hour := range []int{0, 1, 2, 170, 171} {
			l.at(time.Duration(hour)*time.Hour).read("S", "ABCD")
		}
	}, []int{4, 4, 4, 4, 4}},
	{"a second cycle that has only begun", func(l *logbook) { l.at(0).read("S", "ABCDEF").at(time.Hour).read("S", "A") }, []int{6, 1}},
	{"two stations at once", func(l *logbook) {
		l.every(time.Hour, 3, func(i int) { l.read("S", "ABCD").at(time.Duration(i)*time.Hour+time.Second).read("T", "ABC") })
	}, []int{7, 7, 7}},
	{"two stations in turn", func(l *logbook) {
		l.every(time.Hour, 4, func(i int) { l.read("S", "ABCD").wait(time.Duration(27+i)*time.Minute).read("T", "ABCD") })
		l.at(4*time.Hour).read("S", "ABCD")
	}, []int{8, 8, 8, 8, 4}},
	{"a campaign that returns to a station", func(l *logbook) {
		l.every(day, 5, func(i int) { l.read(string("PQRPS"[i]), "ABCD") })
	}, []int{20}},
	{"a campaign with breaks between its sets", func(l *logbook) {
		l.every(3*time.Hour, 4, func(i int) { l.read(string("PQRS"[i]), "ABCD").wait(10*time.Minute).read(string("PQRS"[i]), "ABCD") })
	}, []int{32}},
	{"campaigns of days, a month apart", func(l *logbook) {
		for month := range 3 {
			for i, d := range []int{0, 1, 4} {
				l.at(time.Duration(30*month+d)*day).read(string("PQR"[(i+month)%3]), "ABCD")
			}
		}
	}, []int{12, 12, 12}},
	{"daily, and then hourly", func(l *logbook) {
		l.every(day, 5, func(int) { l.read("S", "ABCD") })
		l.wait(time.Hour).read("S", "AB").wait(time.Hour).read("S", "AB")
	}, []int{4, 4, 4, 4, 4, 2, 2}},
}

func TestCyclesAreFoundInAnyOrderOfRows(t *testing.T) {
	for _, r := range rhythms {
		t.Run(r.name, func(t *testing.T) {
			l := &logbook{}
			r.write(l)

			byTarget := func() {
				slices.SortStableFunc(l.rows, func(a, b string) int { return strings.Compare(a[20:23], b[20:23]) })
			}
			for _, reorder := range []func(){func() {}, func() { slices.Reverse(l.rows) }, byTarget} {
				reorder()
				if got := rowCounts(mustSplit(t, l.text(), formats.Options{})); !slices.Equal(got, r.want) {
					t.Fatalf("got cycles of %v rows, want %v", got, r.want)
				}
			}
		})
	}
}

func TestUntidyStations(t *testing.T) {
	const all = "ABCDEFGHIJKLMNOPQRST"
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(seed, 1))
		l := &logbook{}
		var want []int
		l.every(time.Duration(1+random.IntN(6))*time.Hour, 3+random.IntN(20), func(i int) {
			if i > 1 && random.IntN(10) == 0 {
				return
			}

			before := len(l.rows)
			seen := []float64{0.95, 0.95, 0.95, 0.3}[random.IntN(4)]
			l.read("S", "A")
			for _, target := range all[1:] {
				if random.Float64() < seen {
					l.wait(time.Duration(random.IntN(30))*time.Second).read("S", strings.Repeat(string(target), 1+random.IntN(20)/19))
				}
			}
			want = append(want, len(l.rows)-before)
		})

		if got := rowCounts(mustSplit(t, l.text(), formats.Options{})); !slices.Equal(got, want) {
			t.Errorf("seed %d: got %v, want %v", seed, got, want)
		}
	}
}

func TestTwoWaysOfSplittingAreRefused(t *testing.T) {
	l := &logbook{}
	l.every(day, 3, func(int) { l.read("S", "ABCD").wait(20*time.Minute).read("S", "ABCD") })

	_, err := formats.Split("log", []byte(l.text()), formats.Options{})
	wantError(t, err, "--cycle-gap 13m gives 6 epochs", "--cycle-gap 30m gives 3 epochs")

	for gap, want := range map[string]int{"13m": 6, "30m": 3, "2d": 1, "none": 1} {
		if got := mustSplit(t, l.text(), formats.Options{CycleGap: gap}).Count; got != want {
			t.Errorf("%s gives %d cycles, want %d", gap, got, want)
		}
	}

	wantError(t, formats.Options{CycleGap: "soon"}.Validate(), "cycle gap", `"none"`)
}

func TestReadRefusesManyCycles(t *testing.T) {
	content := hourly(3).text()
	_, err := formats.Read("log", []byte(content), formats.Options{})
	wantError(t, err, "3 cycles", "monitor import", "--cycle-gap none")
	if !errors.Is(err, formats.ErrManyCycles) {
		t.Errorf("got %v", err)
	}

	if f := mustRead(t, "log", content, formats.Options{CycleGap: "none"}); !f.Survey.Time.Equal(logStart) {
		t.Errorf("as one epoch it is dated %v", f.Survey.Time)
	}
}

func TestOneEpochComesBackAsItIs(t *testing.T) {
	for _, content := range []string{"\uFEFFWeir\r\n" + hourly(1).text() + "\n\n", "id,z\nA,1", "<gama-local/>", "", "\x00\x01"} {
		record := mustSplit(t, content, formats.Options{})
		if !record.Whole || record.Count != 1 || string(record.Cycle(0).Content) != content {
			t.Errorf("%q: got %+v", content, record)
		}
	}
}

func TestACycleKnowsItsPlace(t *testing.T) {
	l := hourly(3)
	content := "Date: 2026-01-01\n" + l.text()
	c := mustSplit(t, content, formats.Options{}).Cycle(1)

	rows := strings.Join(l.rows[4:8], "")
	if string(c.Content) != "Date: 2026-01-01\n"+logHeading+rows || content[c.Start:c.Stop] != rows || c.Place != "lines 7 to 10" {
		t.Errorf("got %s: %q", c.Place, c.Content)
	}

	f, err := readCycle(c, formats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if want := logStart.Add(time.Hour); !f.Survey.Time.Equal(want) || !c.End.Equal(want.Add(time.Minute)) || f.Survey.Groups[0].Observations[0].Line != 7 {
		t.Errorf("got %v to %v: %+v", f.Survey.Time, c.End, f.Survey.Groups[0].Observations[0])
	}
}

func TestABadCycleSpoilsNoOther(t *testing.T) {
	for _, damage := range []struct {
		row      int
		old, new string
		want     string
		good     int
	}{
		{5, "50.0000", "5O.0000", "line 7: ", 3},
		{5, "2025-04", "2025-44", "line 7: ", 3},
		{4, "2025-04", "2025-44", "line 6: ", 4},
		{5, "S,", "\x00\x00S,", "line 7 is damaged", 3},
	} {
		l := hourly(4)
		l.rows[damage.row] = strings.Replace(l.rows[damage.row], damage.old, damage.new, 1)

		good := 0
		for c := range mustSplit(t, l.text(), formats.Options{}).Cycles() {
			if _, err := readCycle(c, formats.Options{}); err != nil {
				wantError(t, err, damage.want)
			} else {
				good++
			}
		}

		if good != damage.good {
			t.Errorf("%q: %d cycles were read, want %d", damage.new, good, damage.good)
		}
	}
}

func TestALastRowThatIsCutOffIsRefused(t *testing.T) {
	c := mustSplit(t, "date,id,z\n2025-05-01,A,100.123\n2025-05-02,A,100.124\n2025-05-03,A,10", formats.Options{}).Cycle(2)
	wantError(t, c.Err, "line 4", "cut off")
}

func TestFormsOfALog(t *testing.T) {
	const may1, may2 = "2025-05-01 06:00", "2025-05-02 06:00"
	for name, c := range map[string]struct {
		content string
		opts    formats.Options
		want    string
	}{
		"the date once for each cycle": {content: "date;time;id;z\n1.5.2025;06:00;A;1,5\n;06:01;B;2,5\n2.5.2025;06:00;A;1,6\n;06:01;B;2,6\n",
			want: may1 + " A 1.5 B 2.5|" + may2 + " A 1.6 B 2.6"},
		"a later day settles the order": {content: "date,id,z\n05/01/2025,A,1\n05/13/2025,A,2\n", want: "2025-05-01 00:00 A 1|2025-05-13 00:00 A 2"},
		"the day above the headings":    {content: "Date: 2025-05-01\ntime,id,z\n06:00,A,1\n07:00,A,2\n", want: may1 + " A 1|2025-05-01 07:00 A 2"},
		"other headings after a restart": {content: "time,id,z\n" + may1 + ",A,1\ntime,id,z\nid,z [mm],time\nA,2000," + may2 + "\n",
			want: may1 + " A 1|" + may2 + " A 2"},
		"a total at the end": {content: "time,id,z\n" + may1 + ",A,1\n" + may2 + ",A,2\nTotal,,3\n", want: may1 + " A 1|" + may2 + " A 2"},
		"a point read twice": {content: "time,id,z\n" + may1 + ",A,1\n" + may1 + ",A,1.002\n" + may2 + ",A,2\n", want: may1 + " A 1.001|" + may2 + " A 2"},
		"no names": {content: "time\theight\r" + may1 + "\t1\r" + may2 + "\t2\r", opts: formats.Options{Columns: map[string]string{"height": "z"}},
			want: may1 + " target 1|" + may2 + " target 2"},
		"the end of summer time": {content: "time,id,z\n2025-10-26 01:30,A,1\n2025-10-26 02:30,A,2\n2025-10-26 02:00,A,3\n", opts: formats.Options{TimeZone: "Europe/Prague"},
			want: "2025-10-25 23:30 A 1|2025-10-26 00:30 A 2|2025-10-26 01:00 A 3"},
		"dated tables one below another": {content: "Survey of " + may1 + "\nid,z\nA,1\n\nSurvey of " + may2 + "\nid,z\nA,2\n", want: may1 + " A 1|" + may2 + " A 2"},
	} {
		if got := heights(mustSplit(t, c.content, c.opts), c.opts); got != c.want {
			t.Errorf("%s: got %s", name, got)
		}
	}

	for content, want := range map[string]string{
		"date,id,z\n05/01/2025,A,1\n05/02/2025,A,2\n":         "--date-order",
		"date,id,z\n2025.25,A,1\n2025.26,A,1\n":               `line 2: "2025.25" is not a date`,
		"time,id,z\n06:00,A,1\n07:00,A,1\n":                   "add a column of dates",
		"Date: 2025-05-01\ntime,id,z\n23:00,A,1\n01:00,A,1\n": "add a column of dates",
	} {
		_, err := formats.Split("log", []byte(content), formats.Options{})
		wantError(t, err, want)
	}
}

// heights writes the time and the heights of each cycle, or its error.
func heights(record *formats.Record, opts formats.Options) string {
	var cycles []string
	for c := range record.Cycles() {
		f, err := readCycle(c, opts)
		if err != nil {
			cycles = append(cycles, err.Error())
			continue
		}

		described := f.Epoch.Time.Format("2006-01-02 15:04")
		for _, p := range f.Epoch.Points {
			described += fmt.Sprintf(" %s %.7g", p.ID, p.Z)
		}
		cycles = append(cycles, described)
	}

	return strings.Join(cycles, "|")
}

func TestEachCycleGetsItsStationAndKnownPoints(t *testing.T) {
	content := strings.Replace(strings.ReplaceAll(hourly(3).text(), ",S,", ",,"), ",,", ",S,", 1) + "id,north,east,height\nS,10,20,30\n"
	f, err := readCycle(mustSplit(t, content, formats.Options{}).Cycle(1), formats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if p := f.Survey.Points[0]; p.ID != "S" || p.Z != 30 || len(f.Survey.Points) != 5 {
		t.Errorf("got %+v", f.Survey.Points)
	}
}

// gsiLog has one station record and one target height, which hold for all of its hourly cycles.
func gsiLog(cycles int, year string) string {
	log := "110001+000000S1 88..10+00001500\n"
	for i := range 3 * cycles {
		log += fmt.Sprintf("11%04d+000000P%d 21.322+%08d 22.322+10000000 31..00+00050000", i+2, i%3, i%3*1000000)
		if i == 0 {
			log += " 87..10+00000200"
		}
		log += fmt.Sprintf(" %s19....+0401%02d%02d\n", year, i/3, i%3)
	}

	return log
}

const year2025 = "18....+25000000 "

func TestGSILog(t *testing.T) {
	record := mustSplit(t, gsiLog(3, year2025), formats.Options{})
	f, err := readCycle(record.Cycle(2), formats.Options{})
	if err != nil {
		t.Fatal(err)
	}

	all := f.Survey.Groups[0].Observations
	o := all[len(all)-1]
	if record.Count != 3 || f.Survey.Time.Format(time.DateTime) != "2025-04-01 02:00:00" || o.From != "S1" || o.FromHeight != 1.5 || o.ToHeight != 0.2 || o.Line != 10 {
		t.Errorf("got %d cycles, the last at %v with %+v", record.Count, f.Survey.Time, o)
	}

	yearless := []byte(gsiLog(3, ""))
	_, err = formats.Split("log.gsi", yearless, formats.Options{})
	wantError(t, err, "no year", "log-2025.gsi")

	record, err = formats.Split("log-2024.gsi", yearless, formats.Options{})
	if err != nil || record.Cycle(1).Time.Format(time.DateTime) != "2024-04-01 01:00:00" {
		t.Errorf("got %+v, %v", record, err)
	}
}

// A log is cut at every byte of a cycle, as a reader may find it while it is written.
func TestAGrowingLogIsResumed(t *testing.T) {
	once := strings.Replace(strings.ReplaceAll(hourly(5).text(), ",S,", ",,"), ",,", ",S,", 1)
	for _, content := range []string{hourly(5).text(), strings.ReplaceAll(once, "\n", "\r\n"), gsiLog(5, year2025)} {
		whole := slices.Collect(mustSplit(t, content, formats.Options{}).Cycles())
		mark := storedBookmark(t, mustSplit(t, content[:whole[2].Stop], formats.Options{}).Cycle(2))

		for size := whole[2].Stop; size <= whole[3].Stop+30; size++ {
			record, err := formats.Resume("log", []byte(content[:mark.Header]), []byte(content[mark.Offset:size]), mark, formats.Options{})
			if err != nil {
				t.Fatal(err)
			}

			for i, c := range slices.Collect(record.Cycles()) {
				want := whole[min(2+i, len(whole)-1)]
				same := bytes.Equal(bytes.TrimSpace(c.Content), bytes.TrimSpace(want.Content)) && c.Place == want.Place && c.Start == want.Start && c.Time.Equal(want.Time)
				if (c.Finished && !same) || (size == want.Stop && !c.Finished) {
					t.Fatalf("cut at byte %d: cycle %d, finished %v, is %s:\n%s", size, 2+i, c.Finished, c.Place, c.Content)
				}
			}
		}
	}
}

func TestACycleInFogDoesNotLowerWhatIsWaitedFor(t *testing.T) {
	l := hourly(3).at(3*time.Hour).read("S", "A")
	mark := storedBookmark(t, mustSplit(t, l.text(), formats.Options{}).Cycle(3))

	l.at(4 * time.Hour)
	for _, target := range "ABCD" {
		content := l.read("S", string(target)).text()
		record, err := formats.Resume("log", []byte(content[:mark.Header]), []byte(content[mark.Offset:]), mark, formats.Options{})
		if err != nil || record.Count != 2 || record.Cycle(1).Finished != (target == 'D') {
			t.Errorf("after %c: got %+v, %v", target, record, err)
		}
	}
}

func storedBookmark(t *testing.T, c formats.Cycle) (stored formats.Bookmark) {
	t.Helper()
	mark, ok := c.Bookmark()
	encoded, err := json.Marshal(mark)
	if !ok || err != nil || json.Unmarshal(encoded, &stored) != nil {
		t.Fatalf("no bookmark: %v", err)
	}
	return stored
}

func FuzzSplit(f *testing.F) {
	for _, seed := range []string{hourly(3).text(), gsiLog(3, year2025), register, "1.5.2025\nid,z\nA,1\n2.5.2025\nid,z\nA,2\n"} {
		f.Add([]byte(seed))
	}
	for _, r := range registers {
		f.Add([]byte(r.content))
	}
	for _, d := range diaries {
		f.Add([]byte(d.content))
	}

	f.Fuzz(func(t *testing.T, data []byte) {
		record, err := formats.Split("log", data, formats.Options{})
		if err != nil {
			return
		}
		if record.Count < 1 || (record.Whole && !bytes.Equal(record.Cycle(0).Content, data)) {
			t.Fatalf("got %+v", record)
		}

		for c := range record.Cycles() {
			_, _ = readCycle(c, formats.Options{}) // It may refuse, but must not panic.
			if mark, ok := c.Bookmark(); ok {
				_, _ = formats.Resume("log", data[:mark.Header], data[mark.Offset:], mark, formats.Options{})
			}
		}
	})
}

// BenchmarkSplit splits a simulated year of hourly cycles of 50 prisms, and builds each cycle.
func BenchmarkSplit(b *testing.B) {
	data := []byte(logHeading)
	for i := range 8760 * 50 {
		when := logStart.Add(time.Duration(i/50)*time.Hour + time.Duration(i%50)*15*time.Second)
		data = fmt.Appendf(data, "%s,TS1,P%02d,123.45678,91.23456,123.4567\n", when.Format(time.DateTime), i%50)
	}

	b.ReportAllocs()
	for b.Loop() {
		record, err := formats.Split("log", data, formats.Options{})
		if err != nil || len(rowCounts(record)) != 8760 {
			b.Fatal(record, err)
		}
	}
}
