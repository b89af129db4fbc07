package daemon

import (
	"fmt"
	"os"
	"runtime"
	"testing"
	"time"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/service/servicetest"
)

func wantPass(t *testing.T, got report.SitePass, imported, failed, waiting int) {
	t.Helper()
	if got.Imported != imported || got.Failed != failed || got.Waiting != waiting {
		t.Fatalf("got %+v, want %d imported, %d failed and %d waiting", got, imported, failed, waiting)
	}
}

func TestBadFileAlertsOnceAndBlocksNothing(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	whole := servicetest.Source(t, 1, nil)
	st.drop(0, 0)
	st.write(whole.Name(), whole[0].Content[:500])
	st.write("undated.gkf", servicetest.Source(t, 5, nil)[0].Content)
	st.drop(2, 15)

	for _, scratch := range []string{".hidden", "next.gkf.part", "~$book.xlsx", "Thumbs.db", ".sync/state"} {
		st.write(scratch, []byte("not a survey"))
	}

	wantPass(t, st.expect("opened failed 2025-01-02.gkf, opened failed undated.gkf | "+opened), 2, 2, 0)
	wantWords(t, st.alerts().Alerts[1].Message, "undated.gkf: it has no time")
	wantWords(t, st.alerts().Alerts[2].Message, "2025-01-02.gkf", "line ")
	wantPass(t, st.expect(""), 0, 0, 0)

	st.write(whole.Name(), whole[0].Content)
	st.check(os.Rename(st.path("undated.gkf"), st.path("2025-01-03 copy.gkf")))
	wantPass(t, st.expect("opened failed 2025-01-03 copy.gkf, resolved failed 2025-01-02.gkf, resolved failed undated.gkf"), 1, 1, 0)
	must(st.Exclude(t.Context(), "dam", "2025-01-03", service.Reason{}))
	wantPass(t, st.expect("resolved failed 2025-01-03 copy.gkf | "+resolved), 1, 0, 0)
	if files := must(os.ReadDir(st.path(""))); len(files) != 9 {
		t.Errorf("the inbox now holds %v", files)
	}
}

func TestFileThatIsCopiedOrRewritten(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	st.drop(0, 0)
	st.drop(1, 15)
	st.expect(opened)
	st.drop(1, 15)
	st.write("old/2025-01-01.gkf", servicetest.Source(t, 0, nil)[0].Content)
	wantPass(t, st.expect(""), 0, 0, 0)
	st.drop(1, 0)
	wantPass(t, st.expect(resolved), 1, 0, 0)
	if stored := servicetest.Epochs(t, st.Service); len(stored) != 3 || !stored[1].Excluded || stored[2].Excluded {
		t.Errorf("got %+v", stored)
	}

	st.drop(1, 15)
	wantPass(t, st.expect(opened), 1, 0, 0)

	// A stuck instrument's copy of another day replaces nothing.
	st.write("2025-01-02.gkf", servicetest.Source(t, 0, nil)[0].Content)
	wantPass(t, st.expect(""), 0, 0, 0)
}

// A network drive may not change a folder's time, and a file that is copied late may keep its own.
func TestFilesAreFoundWhateverTheTimeOfTheirFolder(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	longAgo := time.Now().AddDate(-1, 0, 0)
	arrive := func(name string, day int) {
		st.write(name, servicetest.Source(t, day, nil)[0].Content)
		st.check(os.Chtimes(st.path(name), time.Time{}, longAgo.Add(-time.Duration(day)*time.Second)))
		st.check(os.Chtimes(st.path("old"), time.Time{}, longAgo))
		st.check(os.Chtimes(st.path(""), time.Time{}, longAgo))
	}

	for day := range 3 {
		arrive(fmt.Sprintf("old/2025-01-0%d.gkf", day+1), day)
	}
	st.expect("")

	arrive("old/2025-01-08.gkf", 7)
	arrive("old/2025-01-03.gkf", 20)
	if pass := must(st.ProcessSite(t.Context(), "dam")); pass.Imported != 2 {
		t.Errorf("a late file and a rewritten one gave %+v", pass)
	}
}

func TestLoggerThatOverwritesOneFile(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	for _, day := range []string{"01", "02", "03"} {
		st.write("latest.csv", []byte("date: 2025-01-"+day+"\nid,z,sz [mm]\nA,10,1\nB,11,1\nC,12,1\n"))
		wantPass(t, st.expect(""), 1, 0, 0)
	}

	if site := must(st.Site(t.Context(), "dam")); site.Epochs != 3 {
		t.Errorf("got %+v", site)
	}
}

func TestCompanionThatComesLateAndGoesEarly(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	st.write("2025-01-01.csv", []byte("id,z,sz [mm]\nA,10,1\nB,11,1\n"))
	st.expect("")
	st.write("2025-01-01.cofactors.csv", []byte("1\n0.5,1\n"))
	wantPass(t, st.expect(""), 1, 0, 0)
	st.check(os.Remove(st.path("2025-01-01.cofactors.csv")))
	wantPass(t, st.expect(""), 0, 0, 0)
	if stored := servicetest.Epochs(t, st.Service); len(stored) != 2 || stored[1].Excluded {
		t.Errorf("got %+v", stored)
	}
}

func TestFileStillBeingWrittenIsLeftForLater(t *testing.T) {
	t.Parallel()
	st := newStation(t, "settle = '2m'")
	st.drop(0, 0)
	wantPass(t, st.expect(""), 0, 0, 1)
	if !st.scanDue(st.stored()) {
		t.Error("the file has to wait for the next scheduled run")
	}

	st.configure("")
	st.write("2025-01-02.gkf", nil)
	wantPass(t, st.expect(""), 1, 0, 1)

	// One that has only just been finished is waited for.
	st.check(os.WriteFile(st.path("2025-01-02.gkf"), servicetest.Source(t, 1, nil)[0].Content, 0o600))
	wantPass(t, st.expect(""), 1, 0, 0)
}

func TestServerGivesHalfAFileTimeToBeCompleted(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	st.expect("")
	st.write("2025-01-01.gkf", servicetest.Source(t, 0, nil)[0].Content[:500])
	entries := st.listing()
	sc := &scan{Daemon: st.Daemon, site: st.stored(), settings: st.Settings("dam"), grace: time.Hour, pass: &report.SitePass{}}
	st.check(sc.loadKnownFiles(t.Context()))
	st.check(sc.importNew(t.Context(), entries))
	wantPass(t, *sc.pass, 0, 0, 1)
	wantPass(t, st.expect("opened failed 2025-01-01.gkf"), 0, 1, 0)
}

func TestFileOpenForWritingIsLeftForLater(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	st.drop(0, 0)
	writer := must(os.OpenFile(st.path("2025-01-01.gkf"), os.O_WRONLY, 0))
	defer writer.Close()

	if runtime.GOOS != "linux" || !openForWriting(writer.Name()) {
		t.Skip("this file system has no leases")
	}

	wantPass(t, st.expect(""), 0, 0, 1)
	st.check(writer.Close())
	wantPass(t, st.expect(""), 1, 0, 0)
}

func TestInboxThatCannotBeRead(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	st.write("bad.gkf", []byte("nonsense"))
	st.expect("opened failed bad.gkf")
	st.check(os.Rename(st.path(""), st.path("../unmounted")))
	st.expect("opened failed .")
	st.expect("")
	st.check(os.Rename(st.path("../unmounted"), st.path("")))
	st.expect("resolved failed .")

	settings := st.config.Sites["dam"]
	settings.Inbox = ""
	st.config.Sites["dam"] = settings
	st.expect("resolved failed bad.gkf")
}

func TestLinkToNowhereAlerts(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	if err := os.Symlink(st.path("../target"), st.path("2025-01-01.gkf")); err != nil {
		t.Skip(err)
	}
	st.expect("opened failed 2025-01-01.gkf")
	st.write("../target", servicetest.Source(t, 0, nil)[0].Content)
	wantPass(t, st.expect("resolved failed 2025-01-01.gkf"), 1, 0, 0)
}

func TestFileThatKillsTheProcessIsSetAside(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	st.expect("")
	crash := func(times int) {
		entries := st.listing()
		for range times {
			sc := &scan{Daemon: st.Daemon, site: st.stored(), settings: st.Settings("dam")}
			st.check(sc.loadKnownFiles(t.Context()))
			st.check(sc.countAttempt(t.Context(), entries[len(entries)-1]))
		}

		// The process that counted them is gone.
		st.configure("")
	}

	st.drop(0, 0)
	crash(mostAttempts - 1)
	wantPass(t, st.expect(""), 1, 0, 0)
	st.drop(1, 0)
	crash(mostAttempts)
	st.drop(2, 15)
	wantPass(t, st.expect("opened failed 2025-01-02.gkf | "+opened), 1, 0, 0)
	st.advance(shortestQuarantine + time.Second)
	wantPass(t, st.expect("resolved failed 2025-01-02.gkf"), 1, 0, 0)
}
