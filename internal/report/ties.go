package report

import (
	"fmt"

	"deformation-monitor/epochs/accuracy"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/internal/prose"
)

// Ties sets the ways to tie a network side by side.
type Ties struct {
	Source    string   `json:"source"`
	TiePoints []string `json:"tie_points"`
	// Observations counts those between points.
	Observations int          `json:"observations"`
	M0Apriori    float64      `json:"m0_apriori"`
	Variants     []TieVariant `json:"variants"`
	// PValue is the chance of so much disagreement if the ties were exact. It and
	// Bearable are absent if the network cannot be adjusted free.
	PValue   *float64  `json:"p_value,omitempty"`
	Bearable *Bearable `json:"bearable,omitempty"`
	Caveats
}

// Bearable is how many ties keep the stated errors above the share Shrinkage of the free ones.
type Bearable struct {
	Shrinkage          float64 `json:"shrinkage"`
	FixedConditions    float64 `json:"fixed_conditions"`
	FixedPoints        int     `json:"fixed_points"`
	WeightedConditions float64 `json:"weighted_conditions"`
	WeightedPoints     int     `json:"weighted_points"`
}

// TieVariant is the adjustment with one kind of ties. What does not apply to it is absent.
type TieVariant struct {
	Ties string  `json:"ties"`
	M0   float64 `json:"m0"`
	DOF  int     `json:"dof"`
	// Conditions are the degrees of freedom that the ties add.
	Conditions int `json:"conditions"`
	// The ratios are means of an observation's variance after the adjustment over that before.
	PredictedRatio *float64 `json:"predicted_ratio,omitempty"`
	FoundRatio     float64  `json:"found_ratio"`
	// The shrinkages set an adjusted observation's stated error against the free one.
	PredictedShrinkage *float64     `json:"predicted_shrinkage,omitempty"`
	FoundShrinkage     *float64     `json:"found_shrinkage,omitempty"`
	Terms              *TieTerms    `json:"terms,omitempty"`
	Points             []PointError `json:"points"`
}

// TieTerms are Hermanowski's sums, in the square of m0's unit, and the three terms of m0² that they give.
type TieTerms struct {
	VV          float64 `json:"vv"`
	TwiceVDelta float64 `json:"twice_v_delta"`
	DeltaDelta  float64 `json:"delta_delta"`
	DD          float64 `json:"dd"`
	Free        float64 `json:"free"`
	Dilution    float64 `json:"dilution"`
	Strain      float64 `json:"strain"`
}

// NewTies converts a study that was made for this shrinkage.
func NewTies(source string, s *accuracy.TieStudy, shrinkage float64) *Ties {
	first := s.Variants[0]
	t := &Ties{
		Source:       source,
		TiePoints:    List(s.Points),
		Observations: s.Observations,
		M0Apriori:    first.Epoch.M0Apriori,
		Caveats:      NewCaveats(s.Findings...),
	}
	if first.Ties == adjust.TiesFree {
		t.PValue = &s.Disagreement
		t.Bearable = &Bearable{
			Shrinkage: shrinkage, FixedConditions: s.BearableFixed.Conditions, FixedPoints: s.BearableFixed.Points, WeightedConditions: s.BearableWeighted.Conditions, WeightedPoints: s.BearableWeighted.Points,
		}
	}

	for _, v := range s.Variants {
		variant := TieVariant{
			Ties:               v.Ties.String(),
			M0:                 v.Epoch.M0,
			DOF:                v.Epoch.DOF,
			Conditions:         v.Conditions,
			PredictedRatio:     positive(v.PredictedRatio),
			FoundRatio:         v.FoundRatio,
			PredictedShrinkage: positive(v.PredictedShrinkage),
			FoundShrinkage:     positive(v.FoundShrinkage),
			Points:             NewCoordinates(v.Epoch, v.Blocks).Points,
		}

		if t.Bearable != nil && v.Epoch.DOF > 0 {
			terms := &TieTerms{VV: v.Sums.VV, TwiceVDelta: v.Sums.TwiceVDelta, DeltaDelta: v.Sums.DeltaDelta, DD: v.Sums.DD}
			terms.Free, terms.Dilution, terms.Strain = v.Sums.Terms(float64(first.Epoch.DOF), float64(v.Conditions))
			variant.Terms = terms
		}

		t.Variants = append(t.Variants, variant)
	}

	return t
}

// positive returns nil for a value that was not found, which is zero.
func positive(v float64) *float64 {
	if v > 0 {
		return &v
	}
	return nil
}

// Document implements Result.
func (t *Ties) Document() Document {
	d := Document{
		Facts: []Fact{
			{"File", t.Source}, {"Tie points", prose.List(t.TiePoints)},
			{"Network", fmt.Sprintf("%s between points; m0 is %.4g a priori", prose.Count(t.Observations, "observation"), t.M0Apriori)},
		},
		Tables:   []Table{t.variantTable(), t.termTable(), t.pointTable()},
		Warnings: t.Warnings,
		Notes: []string{
			"Ratio: the mean variance of an observation after the adjustment over that before.",
			"Shrinkage: the stated error of an adjusted observation over that in the free network.",
		},
	}

	if b := t.Bearable; b != nil {
		bears := fmt.Sprintf("%.2f fixed tie conditions (%s) or %.2f weighted (%s) before its errors shrink to %.4g %%",
			b.FixedConditions, prose.Count(b.FixedPoints, "point"),
			b.WeightedConditions, prose.Count(b.WeightedPoints, "point"), 100*b.Shrinkage)
		d.Facts = append(d.Facts, Fact{"Bears", bears})
	}

	if t.PValue != nil && t.Variants[1].Conditions > 0 {
		verdict := either(t.Noted().Has("ties-disagree"), "DISAGREE", "agree")
		d.Facts = append(d.Facts, Fact{"Fixed ties", verdict + " with the observations (" + pValueWords(*t.PValue) + ")"})
	}

	return d
}

func (t *Ties) variantTable() Table {
	table := Table{Columns: []Column{
		{"ties", "Ties"}, {"conditions", "Conditions"}, {"dof", "Freedom"}, {"m0", "m0"},
		{"predicted_ratio", "Ratio predicted"}, {"found_ratio", "found"},
		{"predicted_shrinkage", "Shrinkage predicted"}, {"found_shrinkage", "found"},
	}}

	for _, v := range t.Variants {
		var conditions, m0 Cell
		if t.Bearable != nil {
			conditions = integerCell(v.Conditions)
		}
		if v.DOF > 0 {
			m0 = numberCell(v.M0, 4)
		}

		table.Rows = append(table.Rows, []Cell{
			textCell(v.Ties), conditions, integerCell(v.DOF), m0, optionalCell(v.PredictedRatio, 3),
			numberCell(v.FoundRatio, 3),
			optionalCell(v.PredictedShrinkage, 3), optionalCell(v.FoundShrinkage, 3),
		})
	}

	return table
}

func (t *Ties) termTable() Table {
	table := Table{Title: "m0² = free + dilution + strain", Columns: []Column{
		{"ties", "Ties"}, {"vv", "[vv]"}, {"twice_v_delta", "2[vδ]"}, {"delta_delta", "[δδ]"}, {"dd", "[dd]"},
		{"free", "Free"}, {"dilution", "Dilution"}, {"strain", "Strain"}, {"m0_squared", "m0²"},
	}}

	for _, v := range t.Variants {
		if s := v.Terms; s != nil {
			row := []Cell{textCell(v.Ties)}
			for _, value := range []float64{s.VV, s.TwiceVDelta, s.DeltaDelta, s.DD, s.Free, s.Dilution, s.Strain, v.M0 * v.M0} {
				row = append(row, numberCell(value, 4))
			}
			table.Rows = append(table.Rows, row)
		}
	}

	return table
}

// pointTable lists the points of the first variant, which all the others have too.
func (t *Ties) pointTable() Table {
	table := Table{Title: "Position errors in mm, each by its own m0", Columns: []Column{{"id", "Point"}}}
	for _, p := range t.Variants[0].Points {
		table.Rows = append(table.Rows, []Cell{textCell(p.ID)})
	}

	for _, v := range t.Variants {
		errors := make(map[string]Cell, len(v.Points))
		for _, p := range v.Points {
			errors[p.ID] = numberCell(p.position(), 2)
		}
		for i, row := range table.Rows {
			table.Rows[i] = append(row, errors[row[0].Shown])
		}
		table.Columns = append(table.Columns, Column{v.Ties, v.Ties})
	}

	return table
}
