package report

import (
	"fmt"
	"strings"
	"time"

	"deformation-monitor/internal/prose"
)

// Sites lists the sites.
type Sites struct {
	Sites []Site `json:"sites"`
	Caveats
}

// Site is a site's state at a glance.
type Site struct {
	Name string `json:"name"`
	// Epochs counts those in use, and Excluded the others.
	Epochs   int `json:"epochs"`
	Excluded int `json:"excluded"`
	// Baseline and Latest are left out while there is no epoch.
	Baseline *EpochRef `json:"baseline,omitempty"`
	Latest   *EpochRef `json:"latest,omitempty"`
	// OpenAlerts counts those not resolved, and Level is the highest among them.
	OpenAlerts int    `json:"open_alerts"`
	Level      string `json:"level,omitempty"`
	// Unjudged counts the epochs that have not yet been checked for alerts.
	Unjudged int `json:"unjudged"`
	// ReportProblem is left out unless the latest report has failed to reach someone.
	ReportProblem string `json:"report_problem,omitempty"`
	// Zone is the one in which the pages show its times.
	Zone prose.Zone `json:"-"`
	// ArchivedAt is left out unless the site is archived.
	ArchivedAt *time.Time `json:"archived_at,omitempty"`
}

// AtStake names what would be left unattended if the site were archived. It is empty if there is nothing.
func (s Site) AtStake() string {
	var stakes []string
	if s.OpenAlerts > 0 {
		stakes = append(stakes, prose.Count(s.OpenAlerts, "unresolved alert"))
	}
	if s.Unjudged > 0 {
		stakes = append(stakes, prose.Count(s.Unjudged, "unchecked epoch"))
	}
	return strings.Join(stakes, " and ")
}

// Document implements Result.
func (l *Sites) Document() Document {
	t := Table{Columns: []Column{
		{"name", "Site"}, {"epochs", "Epochs"}, {"baseline", "Baseline"}, {"latest", "Latest"},
		{"unjudged", "Not yet judged"}, {"open_alerts", "Open alerts"}, {"level", "Level"},
	}}

	for _, s := range l.Sites {
		var baseline, latest Cell
		if s.Latest != nil {
			baseline = timeCell(s.Baseline.Time)
			latest = timeCell(s.Latest.Time)
		}
		t.Rows = append(t.Rows, []Cell{
			textCell(s.Name), integerCell(s.Epochs), baseline, latest, integerCell(s.Unjudged),
			integerCell(s.OpenAlerts), textCell(s.Level),
		})
	}

	d := Document{Tables: []Table{t}, Warnings: l.Warnings}
	for _, s := range l.Sites {
		if s.ArchivedAt != nil {
			d.Notes = append(d.Notes, fmt.Sprintf("Site %s is archived, and is not watched.", s.Name))
		}
	}
	if len(l.Sites) == 0 {
		d.Notes = []string{"There are no sites yet. Make one with: monitor import SITE FILE, or try: monitor demo"}
	}

	return d
}
