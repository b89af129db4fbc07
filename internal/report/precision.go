package report

import (
	"fmt"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/prose"
)

// Precision is a quantity derived from one epoch, with its mean error.
type Precision struct {
	Site  string   `json:"site,omitempty"`
	Epoch EpochRef `json:"epoch"`
	Quantity
	Points []string `json:"points"`
	// Method is parameters or conditions for observations, and cofactors for an adjusted epoch.
	Method string `json:"method"`
	Holding
	// DatumFree says that no change of datum would change the error.
	DatumFree bool `json:"datum_free"`
	UnitError
	Caveats

	units unitPair
}

// NewObservable starts the result for a quantity that could be observed.
func NewObservable(o epochs.Observation, points []string, sexagesimal bool) *Precision {
	name := either(o.Kind == epochs.Distance, "horizontal ", "") + o.String()
	return &Precision{Quantity: Quantity{Name: name}, Points: points, units: unitsOf(o.Kind.Angular(), sexagesimal)}
}

// NewArea starts the result for an area.
func NewArea(corners []string) *Precision {
	return &Precision{Quantity: Quantity{Name: "area " + strings.Join(corners, " ")}, Points: corners, units: inSquares}
}

// Set gives the quantity its value and its mean error in an epoch.
func (p *Precision) Set(e *epochs.Epoch, value, sigma float64) {
	p.Value = value * p.units.value.scale
	p.Unit = p.units.value.name
	p.Sigma = sigma * p.units.sigma.scale
	p.SigmaUnit = p.units.sigma.name
	p.UnitError = newUnitError(e)
	p.Note(e.Noted()...)
}

// roundingError is the mean error, in its own unit, below which a quantity has none.
const roundingError = 1e-6

// Document implements Result.
func (p *Precision) Document() Document {
	methods := map[string]string{
		"parameters": "by parameters, from the bordered factor",
		"conditions": "by " + prose.Count(p.DOF, "condition equation"),
		"cofactors":  "from the epoch's cofactor matrix",
	}

	d := Document{
		Facts: []Fact{
			{"Site", p.Site}, {"Epoch", p.Epoch.String()}, p.Holding.fact(), p.UnitError.fact(),
			{"Method", methods[p.Method]},
		},
		Tables: []Table{{
			Columns: quantityColumns,
			Rows: [][]Cell{{
				textCell(p.Name),
				numberCell(p.Value, p.units.value.decimals), textCell(p.Unit),
				numberCell(p.Sigma, p.units.sigma.decimals), textCell(p.SigmaUnit),
			}},
		}},
		Warnings: p.Warnings,
	}

	if p.Site == "" {
		d.Facts = d.Facts[1:]
	}
	if !p.DatumFree {
		d.Notes = append(d.Notes, "The observations alone do not fix this quantity, so its error depends on the datum.")
	}
	if p.Sigma < roundingError && p.M0 > 0 {
		d.Notes = append(d.Notes, fmt.Sprintf("The %s has no error only because it is held.", p.Name))
	}

	return d
}
