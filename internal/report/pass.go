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
	// Imported, Failed and Waiting count the inbox's new files. Waiting ones are still being written.
	Imported int `json:"imported"`
	Failed   int `json:"failed"`
	Waiting  int `json:"waiting"`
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

	for _, s := range p.Sites {
		t.Rows = append(t.Rows, []Cell{
			textCell(s.Site), integerCell(s.Imported), integerCell(s.Failed), integerCell(s.Waiting),
			integerCell(s.Judged), integerCell(s.Late), integerCell(s.OpenAlerts),
		})
	}

	return Document{Tables: []Table{t}, Warnings: p.Warnings, Notes: []string{
		fmt.Sprintf("%s delivered, %d still to deliver.", prose.Count(p.Delivered, "message"), p.Undelivered),
	}}
}
