package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"deformation-monitor/internal/prose"
)

// Document implements Result.
func (d *Design) Document() Document {
	points := Coordinates{Axes: d.Axes}
	for _, p := range d.Points {
		points.Points = append(points.Points, p.PointError)
	}

	doc := points.Document()
	table := &doc.Tables[0]
	table.Columns = append(table.Columns,
		Column{"sp_mm", "±position"}, Column{"sp_before_mm", "before"}, Column{"detectable_mm", "Detectable"})
	for i, p := range d.Points {
		table.Rows[i] = append(table.Rows[i], numberCell(p.Total, 2), optionalCell(p.Before, 2), optionalCell(p.Detectable, 1))
	}

	doc.Facts = append(d.facts(), doc.Facts[len(doc.Facts)-1])
	doc.Warnings = d.Warnings
	if d.Alpha > 0 {
		doc.Notes = []string{fmt.Sprintf("Detectable: the smallest displacement in mm between two such surveys "+
			"that is found four times in five (alpha %g).", d.Alpha)}
	}

	d.addList(&doc, "candidates", d.candidateTable(), d.Chosen != nil)
	d.addList(&doc, "observations", d.reliabilityTable(), false)
	return doc
}

// maxListRows is how much is shown of a list that was not asked for.
const maxListRows = 10

// addList puts the list that was asked for first. Any other comes last, and is cut unless it must be whole.
func (d *Design) addList(doc *Document, name string, table Table, whole bool) {
	if d.Listed == name {
		doc.Tables = slices.Insert(doc.Tables, 0, table)
		return
	}

	if count := len(table.Rows); count > maxListRows && !whole {
		table.Rows = table.Rows[:maxListRows]
		doc.Notes = append(doc.Notes, fmt.Sprintf("%d of %d %s are shown; --list %[3]s gives them all.", maxListRows, count, name))
	}

	doc.Tables = append(doc.Tables, table)
}

func (d *Design) facts() []Fact {
	facts := []Fact{{"Plan", d.Source}}
	if d.Added != "" {
		added := either(len(d.Candidates) > 0, "all candidates", prose.Count(len(d.Chosen), "candidate"))
		facts[0].Text += fmt.Sprintf(", with %s from %s", added, d.Added)
	}

	worst := d.Worst()
	unchecked := 0
	for _, o := range d.Observations {
		if o.Detectable == nil {
			unchecked++
		}
	}

	facts = append(facts, d.Holding.fact())
	if d.Observations == nil {
		facts = append(facts, d.UnitError.fact())
	} else {
		facts = append(facts, Fact{"Network", fmt.Sprintf("%s, %d of them checked by no other; redundancy %d, or %.2f each",
			prose.Count(len(d.Observations), "observation"), unchecked, d.DOF, float64(d.DOF)/float64(len(d.Observations)))})
	}

	facts = append(facts, Fact{"Worst", fmt.Sprintf("point %s, with a position error of %.2f mm", worst.ID, worst.Total)})
	if d.Target != nil {
		facts = append(facts, Fact{"Target", fmt.Sprintf("%.4g mm, %s", d.Target.Position, either(d.Target.Met, "met", "NOT MET"))})
	}

	return facts
}

func (d *Design) candidateTable() Table {
	title := either(d.Chosen != nil, "To measure, each counting those above it", "Candidates, each on its own")
	t := Table{Title: title, Columns: []Column{
		{"rank", "Rank"}, {"gain_percent", "Gain %"}, {"worst_mm", "Worst ± mm"}, {"worst_point", "at"},
		{"new_points", "New points"},
		{"observations", "Observations"}, {"problem", ""},
	}}

	for i, c := range slices.Concat(d.Chosen, d.Candidates) {
		observations := textCell(joinFirst(c.Observations, 1, ", "))
		observations.Exact = strings.Join(c.Observations, "; ")

		var gain, worst Cell
		if c.Problem == "" {
			gain = numberCell(100*c.Gain, 2)
			worst = numberCell(c.Worst, 2)
		}

		t.Rows = append(t.Rows, []Cell{
			integerCell(i + 1), gain, worst, textCell(c.WorstPoint), namesCell(c.NewPoints), observations,
			textCell(c.Problem),
		})
	}

	return t
}

func (d *Design) reliabilityTable() Table {
	t := Table{Title: "Observations, the least checked first", Columns: []Column{
		{"observation", "Observation"}, {"line", "Line"}, {"sigma", "Stated ±"},
		{"redundancy", "Redundancy"}, {"detectable", "Detectable blunder"}, {"unit", " "},
	}}

	byRedundancy := func(a, b Reliability) int { return cmp.Compare(a.Redundancy, b.Redundancy) }
	for _, o := range slices.SortedStableFunc(slices.Values(d.Observations), byRedundancy) {
		t.Rows = append(t.Rows, []Cell{
			textCell(o.Observation), lineCell(o.Line), numberCell(o.Sigma, 2), numberCell(o.Redundancy, 2),
			optionalCell(o.Detectable, 1), textCell(o.Unit),
		})
	}
	return t
}
