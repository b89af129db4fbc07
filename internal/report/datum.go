package report

import (
	"fmt"
	"strings"

	"deformation-monitor/epochs/compare"
)

// Datum says what was held.
type Datum struct {
	// Kind is auto, all, given or fixed.
	Kind  string   `json:"kind"`
	Fixed []string `json:"fixed"`
	// Free lists the open motions besides the shifts.
	Free []string `json:"free"`
	Held string   `json:"held"`
	// Basis says why the points were trusted: settings, file, rules, record or geometry.
	Basis string `json:"basis,omitempty"`
}

// NewDatum converts a datum.
func NewDatum(d compare.DatumUsed) Datum {
	return Datum{Kind: string(d.Kind), Fixed: List(d.Fixed), Free: d.Free.Names(), Held: d.Held, Basis: string(d.Basis)}
}

// String says in one line what was held, against which motions, and how an automatic datum was chosen.
func (d Datum) String() string {
	if d.Kind == string(compare.Given) {
		return "holds " + d.Held
	}

	text := fmt.Sprintf("holds %s (open motions: %s)", d.Held, strings.Join(append([]string{"shifts"}, d.Free...), ", "))
	if d.Kind == string(compare.Auto) && d.Basis != "" {
		text += "; " + compare.Basis(d.Basis).Words()
	}

	return text
}

// Holding says what the errors of one survey are reckoned from.
type Holding struct {
	Datum Datum `json:"datum"`
	// Ties is how its observations were tied. It is absent for an epoch that was adjusted before.
	Ties string `json:"ties,omitempty"`
}

// NewHolding converts a datum. Where that transforms nothing, held says what the adjustment held.
func NewHolding(d compare.DatumUsed, ties, held string) Holding {
	h := Holding{NewDatum(d), ties}
	if d.Kind == compare.Given && ties != "" {
		h.Datum.Held = either(held != "", held, "the file's own tie points, if any")
	}
	return h
}

func (h Holding) fact() Fact {
	if h.Ties == "" {
		return Fact{"Datum", h.Datum.String()}
	}
	return Fact{"Datum", h.Datum.String() + "; ties " + h.Ties}
}
