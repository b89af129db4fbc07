package report

import (
	"fmt"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/prose"
)

// Preview is what some settings would have raised over a site's record.
type Preview struct {
	Site string `json:"site"`
	// Epochs counts those that were replayed, from From to To, and RecordEpochs all that follow the baseline.
	Epochs       int       `json:"epochs"`
	RecordEpochs int       `json:"record_epochs"`
	From         *EpochRef `json:"from,omitempty"`
	To           *EpochRef `json:"to,omitempty"`
	// Raised counts the alerts that open or rise in level, and RaisedNow those with the present settings.
	Raised    int `json:"raised"`
	RaisedNow int `json:"raised_now"`
	// Unresolved counts the alerts that remain after the last epoch.
	Unresolved int `json:"unresolved"`
	// Alerts are the latest of those raised, in the order of time.
	Alerts []PreviewedAlert `json:"alerts"`
	Caveats
}

// PreviewedAlert is an alert that would have opened, or risen in level.
type PreviewedAlert struct {
	Epoch EpochRef `json:"epoch"`
	alerts.Finding
	// Ended is the epoch that resolved it, if any did.
	Ended *EpochRef `json:"ended,omitempty"`
	// New says that the present settings do not raise it, at that level and in that epoch.
	New bool `json:"new"`
}

// Summary says the outcome in a sentence or two.
func (p *Preview) Summary() string {
	if p.Epochs == 0 {
		return "There is no epoch after the baseline to try it on."
	}

	return fmt.Sprintf("Over %s, from %s to %s, this would have raised %s, with %d unresolved at the end. The present settings raise %d.",
		prose.Count(p.Epochs, "epoch"), prose.When(p.From.Time), prose.When(p.To.Time), prose.Count(p.Raised, "alert"), p.Unresolved, p.RaisedNow)
}

// Document implements Result.
func (p *Preview) Document() Document {
	t := Table{Columns: []Column{
		{"time", "Survey"}, {"level", "Level"}, {"kind", "Kind"}, {"point", "Point"}, {"ended", "Ended"}, {"new", "New"}, {"message", "Message"},
	}}

	for _, a := range p.Alerts {
		var ended Cell
		if a.Ended != nil {
			ended = timeCell(a.Ended.Time)
		}
		t.Rows = append(t.Rows, []Cell{
			timeCell(a.Epoch.Time), textCell(string(a.Level)), textCell(string(a.Kind)), textCell(a.Point),
			ended, flagCell(a.New, either(a.New, "new", "")), textCell(a.Message),
		})
	}

	return Document{Tables: []Table{t}, Notes: []string{p.Summary()}, Warnings: p.Warnings}
}
