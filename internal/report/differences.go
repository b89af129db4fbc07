package report

import (
	"slices"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/stats"
)

// Differences follows quantities between two points through a site's epochs. They are the same in every datum.
type Differences struct {
	Span
	Convention  string       `json:"convention"`
	Alpha       float64      `json:"alpha"`
	Differences []Difference `json:"differences"`
	Caveats
}

// NewDifferences returns a result with no difference yet.
func NewDifferences(span Span, alpha float64) *Differences {
	const convention = "epoch minus zero; a distance is positive if longer, and a dh or a tilt if the second point rose against the first"
	return &Differences{Span: span, Convention: convention, Alpha: alpha, Differences: []Difference{}}
}

// Difference is one such quantity.
type Difference struct {
	// Name is also the point of its alerts.
	Name      string           `json:"name"`
	From      string           `json:"from"`
	To        string           `json:"to"`
	Component alerts.Component `json:"component"`
	// Unit is that of the changes and their errors: mm, or mm/m for a tilt, which is taken over Length.
	Unit   string  `json:"unit"`
	Length float64 `json:"length_m,omitempty"`
	// Epochs start with the zero, which is the first that has both points.
	Epochs []DifferenceReading `json:"epochs"`
}

// DifferenceReading is the change from the zero at one epoch. Its test stands alone, with no allowance for other epochs.
type DifferenceReading struct {
	Number int       `json:"number"`
	Time   time.Time `json:"time"`
	Change float64   `json:"change"`
	Sigma  float64   `json:"sigma"`
	// DOF are the error's degrees of freedom; 0 means that it is taken as known.
	DOF    int     `json:"dof"`
	PValue float64 `json:"p_value"`
}

// NewDifference returns a difference at its zero. The length is that of a tilt, and otherwise zero.
func NewDifference(d alerts.Difference, length float64, zero EpochRef) Difference {
	return Difference{
		Name: d.String(), From: d.From, To: d.To, Component: d.Component, Unit: either(length > 0, "mm/m", "mm"), Length: length,
		Epochs: []DifferenceReading{{Number: zero.Number, Time: zero.Time, PValue: 1}},
	}
}

// Subject returns what was measured.
func (d *Difference) Subject() alerts.Difference {
	return alerts.Difference{From: d.From, To: d.To, Component: d.Component}
}

// Add adds the change at a later epoch.
func (d *Difference) Add(epoch EpochRef, c compare.LineChange) {
	scale := mm
	if d.Length > 0 {
		scale /= d.Length
	}

	sigmas := c.Change / c.Sigma()
	d.Epochs = append(d.Epochs, DifferenceReading{
		Number: epoch.Number, Time: epoch.Time, Change: c.Change*scale + 0, Sigma: c.Sigma() * scale, DOF: c.DOF, PValue: stats.PValue(sigmas*sigmas, 1, c.DOF),
	})
}

var (
	differenceColumn = []Column{{"name", "Difference"}}
	whenColumns      = []Column{{"number", "Epoch"}, {"time", "Time"}}
	changeColumns    = []Column{{"change", "Change"}, {"sigma", "±"}, {"unit", "Unit"}, {"p_value", "p"}}
)

func (r DifferenceReading) whenCells() []Cell { return []Cell{integerCell(r.Number), timeCell(r.Time)} }

func (r DifferenceReading) changeCells(unit string) []Cell {
	return []Cell{unitCell(r.Change, unit), unitCell(r.Sigma, unit), textCell(unit), probabilityCell(r.PValue)}
}

// Latest returns a table of each difference at the last epoch that measured it.
func (d *Differences) Latest() Table {
	t := Table{Title: "At the latest epoch", Columns: slices.Concat(differenceColumn, changeColumns, whenColumns, []Column{{"since", "Since"}, {"length_m", "Over, m"}})}
	for i := range d.Differences {
		one := &d.Differences[i]

		var length Cell
		if one.Length > 0 {
			length = numberCell(one.Length, 2)
		}

		last := one.Epochs[len(one.Epochs)-1]
		t.Rows = append(t.Rows, slices.Concat([]Cell{textCell(one.Name)}, last.changeCells(one.Unit), last.whenCells(), []Cell{timeCell(one.Epochs[0].Time), length}))
	}
	return t
}

// Document implements Result.
func (d *Differences) Document() Document {
	all := Table{Columns: slices.Concat(differenceColumn, whenColumns, changeColumns), Abridge: true}
	for i := range d.Differences {
		one := &d.Differences[i]
		for _, r := range one.Epochs {
			all.Rows = append(all.Rows, slices.Concat([]Cell{textCell(one.Name)}, r.whenCells(), r.changeCells(one.Unit)))
		}
	}

	return Document{Facts: d.Facts(), Tables: []Table{all, d.Latest()}, Warnings: d.Warnings}
}

// Facts say what was compared.
func (d *Differences) Facts() []Fact { return append(d.facts(), Fact{"Signs", d.Convention}) }
