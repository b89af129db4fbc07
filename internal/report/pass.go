package report

import (
	"fmt"

	"deformation-monitor/internal/prose"
)

// Pass is what one round of processing did.
type Pass struct {
	Sites []SitePass `json:"sites"`
	// Delivered and Undelivered count messages.
	Delivered   int `json:"delivered"`
	Undelivered int `json:"undelivered"`
	Caveats
}

// SitePass is what a pass did at one site.
type SitePass struct {
	Site string `json:"site"`
	// Imported counts the inbox's new epochs. Failed and Waiting count its files.
	// Waiting ones are still being written, or have a cycle that is held back.
	Imported int `json:"imported"`
	Failed   int `json:"failed"`
	Waiting  int `json:"waiting"`
	// LoadReadings counts the new and corrected readings of loads.
	LoadReadings int `json:"load_readings,omitempty"`
	// Judged counts the epochs checked for alerts, and Late those passed over for being older than one checked before.
	Judged     int `json:"judged"`
	Late       int `json:"late"`
	OpenAlerts int `json:"open_alerts"`
}

// Document implements Result.
func (p *Pass) Document() Document {
	t := Table{Columns: []Column{
		{"site", "Site"}, {"imported", "Imported"}, {"failed", "Failed"}, {"waiting", "Left for later"},
		{"judged", "Judged"},
		{"late", "Late"}, {"open_alerts", "Open alerts"},
	}}

	var notes []string
	for _, s := range p.Sites {
		if s.LoadReadings > 0 {
			notes = append(notes, fmt.Sprintf("%s of loads stored at %s.", prose.Count(s.LoadReadings, "reading"), s.Site))
		}

		t.Rows = append(t.Rows, []Cell{
			textCell(s.Site), integerCell(s.Imported), integerCell(s.Failed), integerCell(s.Waiting),
			integerCell(s.Judged), integerCell(s.Late), integerCell(s.OpenAlerts),
		})
	}

	notes = append(notes, fmt.Sprintf("%s delivered, %d still to deliver.", prose.Count(p.Delivered, "message"), p.Undelivered))
	return Document{Tables: []Table{t}, Warnings: p.Warnings, Notes: notes}
}
