package report

import (
	"math"

	"deformation-monitor/epochs/adjust"
)

// Residual is what an adjustment found of one observation.
type Residual struct {
	Kind string `json:"kind"`
	From string `json:"from"`
	// Back is the backsight of an angle.
	Back string `json:"back,omitempty"`
	To   string `json:"to,omitempty"`
	Line int    `json:"line,omitempty"`

	// Observed and Adjusted are in Unit, "m" or "gon".
	Observed float64 `json:"observed"`
	Adjusted float64 `json:"adjusted"`
	Unit     string  `json:"unit"`
	// Sigma, the stated error, and Residual, adjusted minus observed, are in SigmaUnit, "mm" or "cc".
	Sigma     float64 `json:"sigma"`
	Residual  float64 `json:"residual"`
	SigmaUnit string  `json:"sigma_unit"`

	Redundancy float64 `json:"redundancy"`
	// Standardised is Baarda's w, and Detectable the smallest blunder that is
	// found four times in five, in SigmaUnit. Both are absent where nothing checks the observation.
	Standardised *float64 `json:"standardised,omitempty"`
	Detectable   *float64 `json:"detectable,omitempty"`
	Flagged      bool     `json:"flagged"`
}

// NewResiduals converts an adjustment's residuals.
func NewResiduals(found []adjust.Residual) []Residual {
	residuals := make([]Residual, len(found))
	for i, f := range found {
		o := f.Observation
		scale, sigmaUnit := o.Kind.ErrorUnit()
		r := Residual{
			Kind:       o.Kind.String(),
			From:       o.From,
			Back:       o.Back,
			To:         o.To,
			Line:       o.Line,
			Observed:   o.Value,
			Adjusted:   o.Value + f.Residual,
			Unit:       "m",
			Sigma:      o.Sigma * scale,
			Residual:   f.Residual * scale,
			SigmaUnit:  sigmaUnit,
			Redundancy: f.Redundancy,
			Flagged:    f.Flagged,
		}

		if o.Kind.Angular() {
			r.Observed *= gon
			r.Adjusted *= gon
			r.Unit = "gon"
		}

		if !math.IsInf(f.Detectable, 0) {
			r.Standardised = new(f.Standardised)
			r.Detectable = new(f.Detectable * scale)
		}

		residuals[i] = r
	}

	return residuals
}

func (r Residual) verdict() string {
	switch {
	case r.Flagged:
		return "outlier"
	case r.Detectable == nil:
		return "unchecked"
	default:
		return ""
	}
}

func residualTable(residuals []Residual) Table {
	t := Table{Title: "Observations (values in m or gon; errors, residuals and detectable blunders in mm or cc)", Columns: []Column{
		{"line", "Line"}, {"kind", "Kind"}, {"from", "From"}, {"back", "Back"}, {"to", "To"},
		{"observed", "Observed"}, {"adjusted", "Adjusted"}, {"unit", ""}, {"sigma", "Stated ±"},
		{"residual", "Residual"}, {"sigma_unit", ""},
		{"redundancy", "r"}, {"standardised", "w"}, {"detectable", "Detectable"}, {"flagged", "Verdict"},
	}}

	for _, r := range residuals {
		t.Rows = append(t.Rows, []Cell{
			lineCell(r.Line), textCell(r.Kind), textCell(r.From), textCell(r.Back), textCell(r.To),
			numberCell(r.Observed, 5), numberCell(r.Adjusted, 5), textCell(r.Unit), numberCell(r.Sigma, 2),
			numberCell(r.Residual, 2), textCell(r.SigmaUnit),
			numberCell(r.Redundancy, 2), optionalCell(r.Standardised, 2), optionalCell(r.Detectable, 1),
			flagCell(r.Flagged, r.verdict()),
		})
	}

	return t
}
