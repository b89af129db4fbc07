package daemon

import (
	"testing"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/service/servicetest"
)

// importArchive stores a backlog in which P5 moves and comes back twice, and then moves for good.
func (st *station) importArchive() (epochs int) {
	var sources []analysis.Source
	for day := range alerts.MostToldSingly + 10 {
		mm := 0.0
		if day%10 >= 6 {
			mm = 50
		}
		sources = append(sources, servicetest.Source(st.tb, day, map[string]float64{"P5": mm}))
	}

	must(st.Import(st.tb.Context(), "dam", sources, service.ImportOptions{}))
	return len(sources)
}

// judgeSome stands for a process that dies after judging so many epochs.
func (st *station) judgeSome(epochs int) {
	for range epochs {
		must(st.judgeNext(st.tb.Context(), "dam", &carriedState{}))
	}
}

func TestBacklogIsToldOnceAndKeepsItsHistory(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	st.importArchive()

	must(st.Process(t.Context()))
	if len(st.heard) != 1 {
		t.Fatalf("the receiver heard %q", st.news())
	}
	wantWords(t, st.heard[0].Text, "a backlog of 30 epochs", "2 alerts that began and ended", "epoch 30")
	st.expect(opened)

	if history := st.alerts().Alerts; len(history) != 3 {
		t.Errorf("the history is %+v", history)
	}
}

func TestCrashInABacklogLosesNoMessage(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	st.expect("")
	epochs := st.importArchive()
	queued := func() int {
		st.check(st.watch(t.Context(), false))
		return must(st.courier.deliver(t.Context(), st.config.Channels[0], byUser))
	}

	st.judgeSome(8)
	if queued() != 0 {
		t.Fatalf("in the middle, the receiver heard %q", st.news())
	}

	st.judgeSome(epochs - 8)
	queued()
	st.expect(opened)
}

func TestStalledBacklogIsToldAsItStands(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	st.expect("")
	st.importArchive()
	st.judgeSome(8)

	st.advance(time.Hour)
	st.check(st.watch(t.Context(), false))
	must(st.courier.deliver(t.Context(), st.config.Channels[0], byUser))
	if got := st.news(); got != opened {
		t.Errorf("the receiver heard %q", got)
	}
}
