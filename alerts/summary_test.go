package alerts_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"deformation-monitor/alerts"
)

// summarise gives a subject one level for each epoch, or none for "-". The first is its level before the backlog.
func summarise(kind alerts.Kind, levels string) (summary alerts.Summary) {
	var unresolved []alerts.Alert
	for epoch, level := range strings.Fields(levels) {
		var findings []alerts.Finding
		if level != "-" {
			findings = []alerts.Finding{{Subject: alerts.Subject{Kind: kind, Point: "A"}, Level: alerts.Level(level), Message: fmt.Sprint(epoch)}}
		}

		changes := alerts.Reconcile(unresolved, findings, time.Time{})
		unresolved = nil
		for i := range changes {
			if changes[i].ID == 0 {
				changes[i].ID = int64(epoch + 1)
			}
			if changes[i].State != alerts.Resolved {
				unresolved = append(unresolved, changes[i].Alert)
			}
		}

		if epoch > 0 {
			summary.Add(changes, time.Time{})
		}
	}

	return summary
}

func TestSummaryLeadsFromBeforeTheBacklogToItsEnd(t *testing.T) {
	for _, c := range []struct {
		kind         alerts.Kind
		levels, want string
	}{
		{alerts.Movement, "- warning alarm alarm", "opened alarm 3"},
		{alerts.Movement, "- warning - warning - alarm", "opened alarm 5"},
		{alerts.Movement, "warning warning warning", ""},
		{alerts.Movement, "warning alarm alarm", "escalated alarm 2 from warning"},
		{alerts.Movement, "alarm warning warning", "eased warning 2 from alarm"},
		{alerts.Movement, "warning alarm warning", "reminded warning 2"},
		{alerts.Movement, "alarm warning -", "resolved warning 1 from alarm"},
		{alerts.Movement, "warning - warning", "opened warning 2"},
		{alerts.Movement, "alarm - warning", "opened warning 2, resolved alarm 0"},
		{alerts.Movement, "- warning - alarm - warning -", "resolved alarm 3"},
		{alerts.Missing, "- warning - warning -", ""},
		{alerts.Missing, "warning -", "resolved warning 0"},
	} {
		summary := summarise(c.kind, c.levels)

		var told []string
		for _, change := range summary.Changes() {
			words := fmt.Sprintf("%s %s %s from %s", change.Event, change.Level, change.Message, change.Was)
			told = append(told, strings.TrimSuffix(words, " from "))
		}

		slices.Sort(told)
		if got := strings.Join(told, ", "); got != c.want {
			t.Errorf("%s %q: got %q, want %q", c.kind, c.levels, got, c.want)
		}
	}
}
