package report

import (
	"fmt"
	"slices"

	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/prose"
)

// Moved names the points whose displacement is significant.
func (c *Comparison) Moved() []string {
	return c.names(func(p *Displacement) bool { return p.Significant })
}

// NewSetUps names the stations that were set up afresh.
func (c *Comparison) NewSetUps() []string {
	return c.names(func(p *Displacement) bool { return p.NewSetUp })
}

func (c *Comparison) names(wanted func(*Displacement) bool) (names []string) {
	for i := range c.Points {
		if wanted(&c.Points[i]) {
			names = append(names, c.Points[i].ID)
		}
	}
	return names
}

// Largest returns the point that moved furthest, or nil if none moved significantly.
func (c *Comparison) Largest() (largest *Displacement) {
	for i := range c.Points {
		p := &c.Points[i]
		if p.Significant && (largest == nil || p.Movement().Length > largest.Movement().Length) {
			largest = p
		}
	}
	return largest
}

// ChangedShape reports whether the global test shows a deformation. A new set-up fails that
// test by itself, and so does an effect that was taken out of the displacements.
func (c *Comparison) ChangedShape() bool {
	return c.GlobalTest.Significant && !c.comparesSetUps() && !c.releasesEffect()
}

func (c *Comparison) releasesEffect() bool {
	return slices.ContainsFunc(c.Effects, func(e Effect) bool { return e.Released })
}

func (c *Comparison) comparesSetUps() bool {
	return slices.ContainsFunc(c.Points, func(p Displacement) bool { return p.NewSetUp && p.Since.IsZero() })
}

func (c *Comparison) conclusions() []string {
	moved := c.Moved()
	notes := []string{fmt.Sprintf("No point moved significantly (alpha %g for all points together).", c.Alpha)}
	if len(moved) > 0 {
		notes[0] = fmt.Sprintf("%d of %d points moved (alpha %g for all points together): %s.",
			len(moved), len(c.Points), c.Alpha, prose.List(moved))
	}

	if c.GlobalTest.Rank > 0 {
		notes = append(notes, c.globalNote())
	}
	if len(c.Effects) > 0 {
		notes = append(notes, effectsNote(c.Effects))
	}
	if c.CommonMotion != nil {
		notes = append(notes, c.CommonMotion.note())
	}

	notes = append(notes, c.columnNotes()...)

	if len(c.OnlyOld) > 0 {
		notes = append(notes, "Only in the old epoch: "+prose.List(c.OnlyOld)+".")
	}
	if len(c.OnlyNew) > 0 {
		notes = append(notes, "Only in the new epoch: "+prose.List(c.OnlyNew)+".")
	}
	if len(c.Ignored) > 0 {
		notes = append(notes, "Ignored: "+prose.List(c.Ignored)+".")
	}

	return notes
}

func (c *Comparison) globalNote() string {
	if c.comparesSetUps() {
		return "Global test: it counts the new set-ups as a change of shape. Ignore those stations to test the rest."
	}

	g := c.GlobalTest
	verdict := either(g.Significant, "the network changed its shape", "no change of shape shows")
	if g.Significant && c.releasesEffect() {
		verdict = "the shape differs before the effects below are taken out"
	}

	dof := either(c.DOF > 0, fmt.Sprint(c.DOF), "infinite")
	return fmt.Sprintf("Global test: %s; F = %.2f on %d and %s degrees of freedom, %s.", verdict, g.Statistic, g.Rank, dof, pValueWords(g.PValue))
}

// columnNotes explain those columns of the table that need it.
func (c *Comparison) columnNotes() (notes []string) {
	if c.Datum.Kind == string(compare.Auto) && c.Stability.Found {
		notes = append(notes, "Each p sets a point against the stable ones with all correlations, so it can be sharper than ± suggests.")
	}

	if len(c.names((*Displacement).needsEvidence)) > 0 {
		notes = append(notes,
			"Evidence is the part of a movement that was measured best. It is free of the errors that hide the movement in the rest of the row.",
			"Detectable is what would be found four times in five in a point's weakest direction, so a smaller movement can be found too.")
	}

	if late := c.names(func(p *Displacement) bool { return !p.Since.IsZero() }); len(late) > 0 {
		notes = append(notes, "Counted from a later zero, so any movement before that time is not included: "+prose.List(late)+".")
	}

	return notes
}
