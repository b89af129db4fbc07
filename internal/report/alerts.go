package report

import (
	"fmt"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/storage"
)

// Alerts lists alerts, the unresolved first and then the newest.
type Alerts struct {
	Alerts []Alert `json:"alerts"`
	// Total counts all that were asked for, on this page or not.
	Total int `json:"total"`
	Caveats
}

// Alert is an alert with its history, and the fate of the messages about it.
type Alert struct {
	alerts.Alert
	// FirstSurveyedAt is the time of the epoch that raised it, and SurveyedAt that of the epoch that its message describes.
	FirstSurveyedAt *time.Time `json:"first_surveyed_at,omitempty"`
	SurveyedAt      *time.Time `json:"surveyed_at,omitempty"`

	History    []storage.AlertEvent `json:"history"`
	Deliveries []storage.Delivery   `json:"deliveries"`
	// Delivery sums those up: "delivered", "waiting", "failing", "refused", or "no channel".
	Delivery string `json:"delivery"`
}

// NewAlert joins an alert to its history and deliveries.
func NewAlert(a alerts.Alert, history []storage.AlertEvent, deliveries []storage.Delivery) Alert {
	return Alert{Alert: a, History: List(history), Deliveries: List(deliveries), Delivery: deliverySummary(deliveries)}
}

// deliverySummary names the worst state that any of the messages is in.
func deliverySummary(deliveries []storage.Delivery) string {
	if len(deliveries) == 0 {
		return "no channel"
	}

	summary := "delivered"
	for _, d := range deliveries {
		switch {
		case d.DeliveredAt != nil:
		case d.RefusedAt != nil:
			return "refused"
		case d.Attempts > 0:
			summary = "failing"
		case summary == "delivered":
			summary = "waiting"
		}
	}

	return summary
}

// Document implements Result.
func (l *Alerts) Document() Document {
	t := Table{Columns: []Column{
		{"id", "Alert"}, {"site", "Site"}, {"opened_at", "Opened"}, {"level", "Level"}, {"state", "State"}, {"kind", "Kind"},
		{"point", ""}, {"delivery", "Delivery"}, {"message", "Message"}, {"surveyed_at", "Survey"},
	}}

	for i := range l.Alerts {
		a := &l.Alerts[i]
		t.Rows = append(t.Rows, []Cell{
			integerCell(int(a.ID)), textCell(a.Site), minuteCell(&a.OpenedAt), textCell(string(a.Level)),
			textCell(string(a.State)),
			textCell(string(a.Kind)), textCell(a.Point), textCell(a.Delivery), textCell(a.Message), minuteCell(a.SurveyedAt),
		})
	}

	d := Document{Tables: []Table{t}, Warnings: l.Warnings}
	if l.Total == 0 {
		d.Notes = []string{"There are no alerts."}
	} else if l.Total > len(l.Alerts) {
		d.Notes = []string{fmt.Sprintf("%d of %d alerts are shown.", len(l.Alerts), l.Total)}
	}

	return d
}

// AlertDetail is one alert on its own.
type AlertDetail struct {
	Alert
	Caveats
}

// Document implements Result.
func (a *AlertDetail) Document() Document {
	history := Table{Columns: []Column{{"time", "Time"}, {"event", "Event"}, {"level", "Level"}, {"by", "By"}, {"note", "Note"}}}
	for _, e := range a.History {
		history.Rows = append(history.Rows, []Cell{
			timeCell(e.Time), textCell(string(e.Event)), textCell(string(e.Level)), textCell(e.By),
			textCell(e.Note),
		})
	}

	deliveries := Table{Columns: []Column{
		{"queued_at", "Queued"}, {"channel", "Channel"}, {"attempts", "Attempts"},
		{"delivered_at", "Delivered"}, {"last_error", "Last error"}, {"refused_at", "Refused"},
	}}

	for _, d := range a.Deliveries {
		var delivered, refused Cell
		if d.DeliveredAt != nil {
			delivered = timeCell(*d.DeliveredAt)
		}
		if d.RefusedAt != nil {
			refused = timeCell(*d.RefusedAt)
		}
		deliveries.Rows = append(deliveries.Rows, []Cell{
			timeCell(d.QueuedAt), textCell(d.Channel), integerCell(d.Attempts), delivered, textCell(d.LastError), refused,
		})
	}

	return Document{
		Facts:    []Fact{{"Alert", fmt.Sprintf("%d at %s, %s, %s", a.ID, a.Site, a.Level, a.State)}, {"Message", a.Message}},
		Tables:   []Table{history, deliveries},
		Warnings: a.Warnings,
	}
}
