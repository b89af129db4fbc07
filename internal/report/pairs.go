package report

import (
	"slices"

	"deformation-monitor/epochs/compare"
)

// Span says which two epochs a result is about.
type Span struct {
	Site string   `json:"site,omitempty"`
	From EpochRef `json:"from"`
	To   EpochRef `json:"to"`
}

func (s Span) facts() []Fact {
	facts := []Fact{{"Site", s.Site}, {"Old", s.From.String()}, {"New", s.To.String()}}
	if s.Site == "" {
		return facts[1:]
	}
	return facts
}

// Pairs ranks fixed pairs, the best first.
type Pairs struct {
	Span
	Pairs []Pair `json:"pairs"`
	Caveats
}

// Pair says how well two points would serve as the fixed pair.
type Pair struct {
	P string `json:"p"`
	R string `json:"r"`
	// Stable says that neither moved and that they agree with each other.
	Stable bool `json:"stable"`
	// InDoubt says that a pair is not Stable only because another datum, or an earlier epoch, has one of them moved.
	InDoubt bool    `json:"in_doubt,omitempty"`
	PValue  float64 `json:"p_value"`
	Length  float64 `json:"length_m,omitempty"`
	// MeanError and WorstError are over all points' displacements in this datum.
	MeanError  float64 `json:"mean_error_mm"`
	WorstError float64 `json:"worst_error_mm"`
}

// NewPairs converts a ranking.
func NewPairs(span Span, ranking *compare.Ranking) *Pairs {
	return &Pairs{Span: span, Pairs: newPairs(ranking.Pairs), Caveats: NewCaveats(ranking.Findings...)}
}

func newPairs(ranks []compare.PairRank) []Pair {
	pairs := make([]Pair, len(ranks))
	for i, r := range ranks {
		pairs[i] = Pair{
			P: r.P, R: r.R, Stable: r.Stable, InDoubt: r.InDoubt, PValue: r.PValue, Length: r.Length,
			MeanError: r.MeanError * mm, WorstError: r.WorstError * mm,
		}
	}
	return pairs
}

// Document implements Result.
func (p *Pairs) Document() Document {
	t := Table{Columns: []Column{
		{"p", "P"}, {"r", "R"}, {"length_m", "Length m"}, {"mean_error_mm", "Mean ± mm"}, {"worst_error_mm", "Worst ± mm"},
		{"p_value", "p"}, {"stable", "Verdict"},
	}}

	for _, pair := range p.Pairs {
		length := Cell{}
		if pair.Length > 0 {
			length = numberCell(pair.Length, 1)
		}
		t.Rows = append(t.Rows, []Cell{
			textCell(pair.P), textCell(pair.R), length, numberCell(pair.MeanError, 2), numberCell(pair.WorstError, 2),
			probabilityCell(pair.PValue), flagCell(pair.Stable, either(pair.Stable, "stable", either(pair.InDoubt, "IN DOUBT", "NOT STABLE"))),
		})
	}

	note := "Stable pairs come first, ordered by the errors that they give; those with p under alpha follow the rest."
	if !slices.ContainsFunc(p.Pairs, func(pair Pair) bool { return pair.Stable }) {
		note = "No pair can be recommended: each has a point that has moved, or that may have."
	}

	return Document{Facts: p.facts(), Tables: []Table{t}, Warnings: p.Warnings, Notes: []string{note}}
}
