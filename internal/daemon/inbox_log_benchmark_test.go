package daemon

import (
	"flag"
	"os"
	"runtime"
	"slices"
	"testing"
	"time"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/simulate"
)

var logDays = flag.Int("log-days", 365, "the length of the log in BenchmarkLog")

// BenchmarkLog takes a log of hourly cycles of 50 prisms from the inbox to stored epochs, and judges them.
// Then it appends one cycle at a time, and has that stored and judged.
func BenchmarkLog(b *testing.B) {
	const appended = 20
	cycles := 24 * *logDays
	ts := simulate.Station{Name: "TS", Prisms: 50, Start: time.Now().Truncate(time.Hour).Add(-time.Duration(cycles+appended) * time.Hour)}

	for b.Loop() {
		st := newStation(b, "")
		st.expect("")
		st.writeLog("log.csv", ts.Rows(0, cycles))

		var pass report.SitePass
		b.ReportMetric(seconds(func() { st.check(st.scanInbox(b.Context(), st.stored(), byUser, &pass)) }), "s/import")
		if pass.Imported != cycles {
			b.Fatalf("got %+v", pass)
		}

		// Sys never shrinks, so it is the most that the process has ever taken from the system.
		var memory runtime.MemStats
		runtime.ReadMemStats(&memory)
		b.ReportMetric(float64(memory.Sys)/1e6, "MB/import")
		b.ReportMetric(seconds(func() { st.scan() }), "s/backlog")

		var times []float64
		for cycle := cycles; cycle < cycles+appended; cycle++ {
			log := must(os.OpenFile(st.path("log.csv"), os.O_WRONLY|os.O_APPEND, 0))
			must(log.WriteString(ts.Rows(cycle, cycle+1)))
			st.check(log.Close())

			times = append(times, seconds(func() { pass = st.scan() }))
			if pass.Imported != 1 || pass.Judged != 1 {
				b.Fatalf("got %+v", pass)
			}
		}

		slices.Sort(times)
		b.ReportMetric(times[appended/2], "s/cycle")
	}
}

func seconds(work func()) float64 {
	start := time.Now()
	work()
	return time.Since(start).Seconds()
}
