package daemon

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"deformation-monitor/internal/assembly"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service/servicetest"
	"deformation-monitor/internal/simulate"
)

const prisms = 12

// logger is a station whose first cycles were measured a few hours ago.
func logger(name string, x float64) simulate.Station {
	return simulate.Station{Name: name, X: x, Prisms: prisms, Start: time.Now().Truncate(time.Hour).Add(-12 * time.Hour)}
}

func rowsOf(ts simulate.Station, cycle, from, to int) string {
	return strings.Join(ts.Cycle(cycle, nil)[from:to], "")
}

func (st *station) writeLog(name, rows string) { st.write(name, []byte(simulate.LogHeadings+rows)) }

func (st *station) appendTo(name, rows string) {
	st.write(name, append(must(os.ReadFile(st.path(name))), rows...))
}

func (st *station) scan() report.SitePass { return must(st.Process(st.tb.Context())).Sites[0] }

// wantCycles checks that the epochs in use have exactly these source rows.
func (st *station) wantCycles(want string) {
	st.tb.Helper()
	var got strings.Builder
	for _, e := range servicetest.Epochs(st.tb, st.Service) {
		if e.Excluded {
			continue
		}
		for _, file := range must(st.store.FilesOf(st.tb.Context(), st.stored().ID, e.Number)) {
			got.WriteString(strings.TrimPrefix(string(file.Content), simulate.LogHeadings))
		}
	}

	if got.String() != want {
		st.tb.Fatalf("the epochs hold\n%s\nwant\n%s", got.String(), want)
	}
}

func (st *station) pointCounts() (counts []int) {
	for _, e := range servicetest.Epochs(st.tb, st.Service) {
		if !e.Excluded {
			counts = append(counts, e.Points)
		}
	}
	return counts
}

func TestGrowingLogGivesEachFinishedCycleOnce(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	ts := logger("TS", 0)
	st.writeLog("log.csv", ts.Rows(0, 3))
	wantPass(t, st.expect(""), 3, 0, 0)

	// The next cycle comes in pieces that end within a time, a name and the last number.
	next := strings.Join(ts.Cycle(3, map[string]float64{"P5": 40}), "")
	for _, piece := range []string{next[:14], next[14:300], next[300 : len(next)-4]} {
		st.appendTo("log.csv", piece)
		if pass := st.expect(""); pass.Imported+pass.Failed > 0 {
			t.Fatalf("got %+v", pass)
		}
	}

	st.appendTo("log.csv", next[len(next)-4:])
	wantPass(t, st.expect(opened), 1, 0, 0)
	wantPass(t, st.expect(""), 0, 0, 0)
	st.wantCycles(ts.Rows(0, 3) + next)
}

func TestCycleThatLacksTargetsIsTakenWhenTheLogRestsAndCorrectedWhenItGoesOn(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	ts := logger("TS", 0)
	st.writeLog("log.csv", ts.Rows(0, 3)+rowsOf(ts, 3, 0, 8))
	wantPass(t, st.scan(), 3, 0, 1)

	st.advance(assembly.Quiet)
	wantPass(t, st.scan(), 1, 0, 0)

	st.appendTo("log.csv", rowsOf(ts, 3, 8, prisms))
	wantPass(t, st.scan(), 1, 0, 0)
	st.wantCycles(ts.Rows(0, 4))
}

func TestArchiveThatWasJustCopiedIsTakenToItsEnd(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	ts := simulate.Station{Name: "TS", Prisms: prisms, Start: servicetest.Day(0)}
	st.writeLog("log.csv", ts.Rows(0, 3)+strings.TrimSpace(rowsOf(ts, 3, 0, 9)))
	wantPass(t, st.scan(), 4, 0, 0)
}

func TestLogThatHasJustBegunWaitsForItsUsualRows(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	ts := logger("TS", 0)
	st.writeLog("monday.csv", ts.Rows(0, 3))
	st.writeLog("tuesday.csv", rowsOf(ts, 3, 0, 5))
	wantPass(t, st.scan(), 3, 0, 1)

	st.appendTo("tuesday.csv", rowsOf(ts, 3, 5, prisms))
	wantPass(t, st.scan(), 1, 0, 0)
	st.appendTo("tuesday.csv", ts.Rows(4, 5))
	wantPass(t, st.scan(), 1, 0, 0)
	st.wantCycles(ts.Rows(0, 5))
}

func TestLogThatIsRotatedOrCutLosesNothing(t *testing.T) {
	t.Parallel()
	ts := logger("TS", 0)
	begun := ts.Rows(0, 3) + rowsOf(ts, 3, 0, 5)
	rest := rowsOf(ts, 3, 5, prisms) + ts.Rows(4, 6)

	for name, change := range map[string]func(*station){
		"moved away within a cycle": func(st *station) { st.writeLog("log.csv", rest) },
		"renamed after more rows": func(st *station) {
			st.writeLog("log.csv.1", begun+rowsOf(ts, 3, 5, 7))
			st.writeLog("log.csv", rowsOf(ts, 3, 7, prisms)+ts.Rows(4, 6))
		},
		"robbed of its first rows": func(st *station) { st.writeLog("log.csv", rowsOf(ts, 1, 4, prisms)+ts.Rows(2, 6)) },
		"cut short and written again": func(st *station) {
			st.writeLog("log.csv", ts.Rows(0, 1)+rowsOf(ts, 1, 0, 6))
			st.advance(assembly.Quiet)
			st.scan()
			st.writeLog("log.csv", begun+rest)
		},
	} {
		t.Run(name, func(t *testing.T) {
			st := newStation(t, "")
			st.writeLog("log.csv", begun)
			st.scan()

			change(st)
			st.scan()
			st.appendTo("log.csv", ts.Rows(6, 7))
			wantPass(t, st.scan(), 1, 0, 0)

			st.wantCycles(ts.Rows(0, 7))
			if counts := st.pointCounts(); !slices.Equal(counts, slices.Repeat([]int{prisms + 1}, 7)) {
				t.Errorf("the epochs have %v points", counts)
			}
		})
	}
}

func TestBadCycleAlertsWithItsLinesAndHoldsUpNothing(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	ts := logger("TS", 0)
	spoilt := func(cycle int) string { return strings.Replace(ts.Rows(cycle, cycle+1), "P2,", "P2,x", 1) }

	st.writeLog("log.csv", ts.Rows(0, 2)+spoilt(2)+ts.Rows(3, 4))
	wantPass(t, st.expect("opened failed log.csv"), 3, 1, 0)
	wantWords(t, st.alerts().Alerts[0].Message, "(lines 26 to 37): line 27")

	st.appendTo("log.csv", ts.Rows(4, 5))
	wantPass(t, st.expect(""), 1, 0, 0)

	st.advance(7 * time.Hour)
	st.appendTo("log.csv", spoilt(5))
	wantPass(t, st.expect("reminded failed log.csv"), 0, 1, 0)
	wantWords(t, st.alerts().Alerts[0].Message, "(lines 62 to 73): line 63", "1 earlier cycle")

	st.writeLog("log.csv", ts.Rows(0, 6))
	wantPass(t, st.expect("resolved failed log.csv"), 2, 0, 0)
	st.wantCycles(ts.Rows(0, 6))
}

func TestCorrectedCycleReplacesOnlyItsEpoch(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	ts := logger("TS", 0)
	st.writeLog("log.csv", ts.Rows(0, 4))
	st.scan()

	corrected := ts.Rows(0, 1) + strings.Join(ts.Cycle(1, map[string]float64{"P3": 1}), "") + ts.Rows(2, 5)
	st.writeLog("log.csv", corrected)
	wantPass(t, st.scan(), 2, 0, 0)
	st.wantCycles(corrected)

	// An epoch that was excluded stays so, and other line ends change no result.
	must(st.store.Conn().Exec(t.Context(), `UPDATE epochs SET excluded = true WHERE number = 3`))
	st.writeLog("log.csv", strings.ReplaceAll(corrected, "\n", "\r\n"))
	wantPass(t, st.scan(), 0, 0, 0)
}

func TestGrownLogIsNotSplitAgain(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	ts := logger("TS", 0)
	st.writeLog("log.csv", ts.Rows(0, 5))
	st.scan()
	st.appendTo("log.csv", ts.Rows(5, 6))

	entries := st.listing()
	sc := &scan{Daemon: st.Daemon, site: st.stored(), settings: st.Settings("dam")}
	log := must(sc.openLog(t.Context(), entries[0]))
	if log.resume(time.Now().Add(rereadAfter+time.Minute), true) || !log.resume(time.Now(), true) || log.record.Count != 2 {
		t.Errorf("got %+v", log.record)
	}
}

func TestStationThatIsLateOrDown(t *testing.T) {
	t.Parallel()
	st := newStation(t, "join_within = '20m'")
	west, east := logger("West", 0), logger("East", 40)
	st.writeLog("west.csv", west.Rows(0, 3))
	st.writeLog("east.csv", east.Rows(0, 3))
	wantPass(t, st.scan(), 3, 0, 0)

	st.appendTo("west.csv", west.Rows(3, 4))
	wantPass(t, st.scan(), 0, 0, 1)
	st.appendTo("east.csv", east.Rows(3, 4))
	wantPass(t, st.scan(), 1, 0, 0)

	// East is down. It is waited for once.
	st.appendTo("west.csv", west.Rows(4, 5))
	wantPass(t, st.scan(), 0, 0, 1)
	st.advance(20 * time.Minute)
	wantPass(t, st.scan(), 1, 0, 0)
	st.advance(-20 * time.Minute)
	st.appendTo("west.csv", west.Rows(5, 6))
	wantPass(t, st.scan(), 1, 0, 0)

	st.appendTo("east.csv", east.Rows(4, 6))
	wantPass(t, st.scan(), 2, 0, 0)
	if counts := st.pointCounts(); !slices.Equal(counts, slices.Repeat([]int{prisms + 2}, 6)) {
		t.Errorf("the epochs have %v points", counts)
	}
}

func TestLoadsInTheInbox(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	stored := func() (described string) {
		for _, load := range must(st.Loads(t.Context(), "dam")).Loads {
			described += fmt.Sprintf("%s %d %g;", load.Name, load.Readings, load.Latest)
		}
		return described
	}

	st.write("gauge.csv", []byte("date,level [m],T1 [°C]\n2025-01-01,207.00,1.50\n2025-01-02,207.05,2.50\n2025-01-03,20"))
	st.write("piezo.csv", []byte("date,PZ1 [m]\n2025-01-01,180.2\n"))
	st.expect("opened failed piezo.csv")
	wantWords(t, st.alerts().Alerts[0].Message, `put the word "loads" in its name`)
	wantWords(t, stored(), "level 2 207.05;T1 2 2.5;")

	st.appendTo("gauge.csv", "7.14,3.50\n2025-01-04,ice,4.50\n")
	st.check(os.Rename(st.path("piezo.csv"), st.path("piezo-loads.csv")))
	st.expect("opened failed gauge.csv, resolved failed piezo.csv")
	wantWords(t, stored(), "level 3 207.14;T1 4 4.5;PZ1 1 180.2;")

	// A load that the site has is recognised under any name.
	st.write("february.csv", []byte("date,PZ1 [m]\n2025-02-01,181\n"))
	st.expect("")
	wantWords(t, stored(), "PZ1 2 181;")
}
