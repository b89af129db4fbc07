package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"deformation-monitor/internal/prose"
)

// Demo compares a simulated dam's first and last epoch in three datums.
type Demo struct {
	Site   string `json:"site"`
	Epochs int    `json:"epochs"`
	// Slipped is the pillar that was made to slip, and Truth each point's simulated movement.
	Slipped string                `json:"slipped"`
	Truth   map[string][3]float64 `json:"truth_mm"`

	Good      *Comparison `json:"good_pair"`
	Bad       *Comparison `json:"bad_pair"`
	Automatic *Comparison `json:"automatic"`

	// Records are the simulated sites with a long record.
	Records []DemoRecord `json:"records"`
	Caveats
}

// DemoRecord is a simulated site with a long record, and what its alerts made of it.
type DemoRecord struct {
	Site   string `json:"site"`
	Truth  string `json:"truth"`
	Epochs int    `json:"epochs"`
	// Raised counts its alerts, and Unresolved holds the messages of those that stand.
	Raised     int      `json:"alerts_raised"`
	Unresolved []string `json:"unresolved"`
	// Try is a command that shows more.
	Try string `json:"try"`
}

func (r *DemoRecord) notes() []string {
	notes := []string{fmt.Sprintf("Site %s is %s.", r.Site, r.Truth), fmt.Sprintf("Its %d epochs raised %s:", r.Epochs, prose.Count(r.Raised, "alert"))}
	for _, message := range r.Unresolved {
		notes = append(notes, "  "+message)
	}
	if ended := r.Raised - len(r.Unresolved); ended > 0 {
		notes = append(notes, fmt.Sprintf("  (and %d that ended)", ended))
	}
	return append(notes, "")
}

// Document implements Result.
func (d *Demo) Document() Document {
	good := strings.Join(d.Good.Datum.Fixed, ",")
	bad := strings.Join(d.Bad.Datum.Fixed, ",")
	t := Table{Title: "Displacement over the year, in mm", Columns: []Column{
		{"id", "Point"}, {"true_mm", "Simulated"},
		{"good_mm", "   Fixed " + good}, {"good_verdict", " "}, {"bad_mm", "   Fixed " + bad}, {"bad_verdict", " "},
		{"auto_mm", "   Automatic"}, {"auto_verdict", " "},
	}}

	for i := range d.Good.Points {
		id := d.Good.Points[i].ID
		truth := d.Truth[id]
		row := []Cell{textCell(id), numberCell(math.Hypot(math.Hypot(truth[0], truth[1]), truth[2]), 1)}
		for _, c := range []*Comparison{d.Good, d.Bad, d.Automatic} {
			p := &c.Points[i]
			verdict := Cell{Exact: p.Verdict()}
			if p.Significant {
				verdict.Shown = "MOVED"
			} else if p.Held() {
				verdict.Shown = "held"
			}

			row = append(row, numberCell(p.Total, 1), verdict)
		}
		t.Rows = append(t.Rows, row)
	}

	return Document{
		Facts: []Fact{
			{"Site", fmt.Sprintf("%s, a simulated dam: %d monthly surveys, adjusted and stored", d.Site, d.Epochs)},
			{"Truth", fmt.Sprintf("the crest (C) drifts and settles, and reference pillar %s slips", d.Slipped)},
		},
		Tables: []Table{t},
		Notes:  d.notes(good, bad),
	}
}

func (d *Demo) notes(good, bad string) []string {
	notes := []string{
		fmt.Sprintf("With the good pair %s the answer is close to the truth. With %s the slipped pillar seems to", good, bad),
		"stand still and the sound ones to move. Monitor warns of that:", "",
		"  " + d.objection(), "",
		"With no pair named, it finds these moved: " + prose.List(d.Automatic.Moved()) + ".", "",
	}
	next := []string{
		"Try next:",
		fmt.Sprintf("  monitor displacements %s --fixed %s", d.Site, good),
		fmt.Sprintf("  monitor series %s C5 --fixed %s", d.Site, good),
		fmt.Sprintf("  monitor alerts %s", d.Site),
	}

	for i := range d.Records {
		notes = append(notes, d.Records[i].notes()...)
		next = append(next, "  "+d.Records[i].Try)
	}

	return slices.Concat(notes, next, []string{"  monitor demo --serve"})
}

// objection says in short what the comparison found against the bad pair.
func (d *Demo) objection() string {
	moved := d.Bad.Stability.MovedFixed
	if len(moved) != 1 {
		return strings.Join(d.Bad.Doubts(), " ")
	}
	return "Fixed point " + moved[0] + " has moved against the stable points, which distorts every displacement in this datum."
}
