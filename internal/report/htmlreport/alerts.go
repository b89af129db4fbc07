package htmlreport

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
	"deformation-monitor/storage"
)

// listedAlert is an alert as a report shows it.
type listedAlert struct {
	report.Alert
	// What says in plain words what it is about.
	What             string
	Acknowledgements []storage.AlertEvent
	// Ending is the note with which it was resolved.
	Ending string
}

// plainKinds are followed by the point, if the alert has one.
var plainKinds = map[alerts.Kind]string{
	alerts.Movement:     "Movement",
	alerts.Accelerating: "Movement that is speeding up",
	alerts.Unexpected:   "Unexpected movement",
	alerts.Unconfirmed:  "Possible movement, not yet confirmed",
	alerts.Datum:        "Doubt about the points that should stand still",
	alerts.Missing:      "No usable measurement",
	alerts.Failed:       "A survey could not be used",
	alerts.Settings:     "The site is not being watched as it was set up",
	alerts.Overdue:      "A survey is overdue",
}

// listedAlerts has the unresolved first.
func (r *Report) listedAlerts() (listed []listedAlert) {
	for _, alert := range slices.Concat(r.Alerts, r.Ended) {
		a := listedAlert{Alert: alert, What: cmp.Or(plainKinds[alert.Kind], "Something needs attention")}
		if alert.Point != "" {
			a.What += ": " + alert.Point
		}

		for _, event := range alert.History {
			switch event.Event {
			case alerts.EventAcknowledged:
				a.Acknowledgements = append(a.Acknowledgements, event)
			case alerts.EventResolved:
				a.Ending = event.Note
			default:
			}
		}

		listed = append(listed, a)
	}

	return listed
}

// Since returns the time of the survey that raised the alert, or else that of its opening.
func (a listedAlert) Since() time.Time { return *cmp.Or(a.FirstSurveyedAt, &a.OpenedAt) }

// longestCoverNote, in characters, keeps a few notes from filling the first page. The later pages have them whole.
const longestCoverNote = 120

// LastAcknowledgement returns nil unless one still holds: an alert that has grown worse must be acknowledged again.
func (a listedAlert) LastAcknowledgement() *storage.AlertEvent {
	if len(a.Acknowledgements) == 0 || a.State == alerts.Open {
		return nil
	}

	last := a.Acknowledgements[len(a.Acknowledgements)-1]
	if note := []rune(last.Note); len(note) > longestCoverNote {
		last.Note = string(note[:longestCoverNote]) + "…"
	}

	return &last
}

func worstLevel(unresolved []report.Alert) alerts.Level {
	return slices.MaxFunc(unresolved, func(a, b report.Alert) int { return a.Level.Rank() - b.Level.Rank() }).Level
}

// alertsInForce counts them by level, as in "1 alarm and 2 warnings are in force."
func alertsInForce(unresolved []report.Alert) string {
	counts := map[alerts.Level]int{}
	for i := range unresolved {
		counts[unresolved[i].Level]++
	}

	var parts []string
	for _, level := range []alerts.Level{alerts.Alarm, alerts.Warning, alerts.Notice} {
		if counts[level] > 0 {
			parts = append(parts, prose.Count(counts[level], string(level)))
		}
	}

	verb := "are"
	if len(unresolved) == 1 {
		verb = "is"
	}

	return fmt.Sprintf("%s %s in force.", prose.List(parts), verb)
}
