package daemon

import (
	"bytes"
	"encoding/gob"
	"reflect"
	"testing"

	"deformation-monitor/internal/service/servicetest"
)

// savedState returns the site's state as it is stored, and the number of the epoch that left it.
func (st *station) savedState() (state siteState, leftBy int) {
	saved := must(st.store.LastState(st.tb.Context(), st.stored().ID))
	st.check(gob.NewDecoder(bytes.NewReader(saved.Encoded)).Decode(&state))
	return state, saved.LeftBy
}

func TestBacklogThatIsCutShortLeavesTheSameState(t *testing.T) {
	t.Parallel()
	whole, cut := newStation(t, ""), newStation(t, "")
	for _, st := range []*station{whole, cut} {
		servicetest.ImportDays(t, st.Service, 0, 1, 2, 3, 4, 5)
	}

	cut.judgeSome(4)
	if _, leftBy := cut.savedState(); leftBy != 1 {
		t.Errorf("the state was saved in the middle of the backlog, by epoch %d", leftBy)
	}

	whole.expect("")
	cut.expect("")
	want, _ := whole.savedState()
	got, leftBy := cut.savedState()
	if leftBy != 6 || got.Watch.Monitor.Epochs != 5 || !reflect.DeepEqual(got, want) {
		t.Errorf("epoch %d left\n%+v\nwant\n%+v", leftBy, got, want)
	}
}

func TestEpochThatKillsTheProcessCostsNoUnsavedState(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	servicetest.ImportDays(t, st.Service, 0, 1, 2, 3, 4)

	st.judgeSome(3)
	for range mostAttempts + 1 {
		must(st.store.CountAttemptToJudge(t.Context(), st.stored().ID))
	}
	st.judgeSome(1)

	if state, leftBy := st.savedState(); leftBy != 4 || state.Watch.Monitor.Epochs != 2 {
		t.Errorf("epoch %d left a state of %d comparisons, want those of epochs 2 and 3", leftBy, state.Watch.Monitor.Epochs)
	}
}
