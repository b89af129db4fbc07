package report

import (
	"fmt"

	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/prose"
)

// Change is a deformation among a few points that needs no datum.
type Change struct {
	Span
	// Kind is distance, dh, tilt or strain.
	Kind       string     `json:"kind"`
	Points     []string   `json:"points"`
	Quantities []Quantity `json:"quantities"`
	Test
	Caveats
}

// Quantity is a named value with its mean error.
type Quantity struct {
	Name      string  `json:"name"`
	Value     float64 `json:"value"`
	Unit      string  `json:"unit"`
	Sigma     float64 `json:"sigma"`
	SigmaUnit string  `json:"sigma_unit"`
}

var quantityColumns = []Column{{"name", "Quantity"}, {"value", "Value"}, {"unit", " "}, {"sigma", "±"}, {"sigma_unit", " "}}

// NewChange converts a change.
func NewChange(span Span, kind string, c *compare.Change) *Change {
	change := &Change{Span: span, Kind: kind, Points: c.Points, Test: Test(c.Test), Caveats: NewCaveats(c.Findings...)}
	for _, q := range c.Quantities {
		units := measures[q.Measure]
		change.Quantities = append(change.Quantities, Quantity{
			Name: q.Name, Value: q.Value * units.value.scale, Unit: units.value.name, Sigma: q.Sigma * units.sigma.scale, SigmaUnit: units.sigma.name,
		})
	}
	return change
}

// unitCell returns a cell with the decimals that suit the named unit.
func unitCell(v float64, name string) Cell {
	for _, units := range measures {
		if units.value.name == name {
			return numberCell(v, units.value.decimals)
		}
	}
	return numberCell(v, 2)
}

// Document implements Result.
func (c *Change) Document() Document {
	t := Table{Columns: quantityColumns}
	for _, q := range c.Quantities {
		t.Rows = append(t.Rows, []Cell{
			textCell(q.Name), unitCell(q.Value, q.Unit), textCell(q.Unit), unitCell(q.Sigma, q.SigmaUnit),
			textCell(q.SigmaUnit),
		})
	}

	return Document{
		Facts:    append(c.facts(), Fact{"Points", prose.List(c.Points)}, Fact{"Signs", "new minus old; lengthening and rising are positive"}),
		Tables:   []Table{t},
		Warnings: c.Warnings,
		Notes: []string{fmt.Sprintf("The change is %s (%s). It is the same in every datum.",
			either(c.Significant, "SIGNIFICANT", "not significant"), pValueWords(c.PValue))},
	}
}
