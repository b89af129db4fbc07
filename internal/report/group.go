package report

import (
	"slices"

	"deformation-monitor/epochs/compare"
)

// Group is the common shift of several points against the stable ones.
type Group struct {
	Name    string   `json:"name"`
	Points  []string `json:"points"`
	Against []string `json:"against"`
	Shift
	Test
	// Deformation asks whether the group also changed its own shape.
	Deformation Test `json:"deformation"`
}

// NewGroup converts a group's test.
func NewGroup(name string, g *compare.GroupShift) Group {
	return Group{
		Name:        name,
		Points:      g.Points,
		Against:     g.Against,
		Shift:       newShift(g.Shift, g.Covariance, g.Dim),
		Test:        Test(g.Test),
		Deformation: Test(g.Deformation),
	}
}

func groupTable(groups []Group) Table {
	t := Table{Title: "Groups, each tested as one block against the stable points outside it", Columns: slices.Concat(
		[]Column{{"name", "Group"}, {"points", "Points"}},
		shiftColumns,
		[]Column{{"p_value", "p"}, {"significant", "Verdict"}},
	)}

	for _, g := range groups {
		verdict := either(g.Significant, "MOVED", "not significant") + either(g.Deformation.Significant, ", deformed", "")
		t.Rows = append(t.Rows, slices.Concat(
			[]Cell{textCell(g.Name), integerCell(len(g.Points))},
			g.cells(),
			[]Cell{probabilityCell(g.PValue), flagCell(g.Significant, verdict)},
		))
	}
	return t
}
