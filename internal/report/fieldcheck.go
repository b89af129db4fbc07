package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/accuracy"
	"deformation-monitor/internal/prose"
)

// FieldCheck is what a survey's observations say of each other.
type FieldCheck struct {
	Source string `json:"source"`
	// Factor times a misclosure's mean error is its tolerance.
	Factor float64 `json:"factor"`
	// Failed counts the closures beyond their tolerance, and Unchecked the observations that are in none.
	Failed    int       `json:"failed"`
	Unchecked int       `json:"unchecked"`
	Closures  []Closure `json:"closures"`
	Suspects  []Suspect `json:"suspects"`
	Caveats

	// All lists every closure in the document, however many there are.
	All bool `json:"-"`
}

// Closure is a sum of observations whose true value is known.
type Closure struct {
	Figure string   `json:"figure"`
	Points []string `json:"points"`
	// Lines are those of its observations in the file.
	Lines      []int   `json:"lines"`
	Misclosure float64 `json:"misclosure"`
	Sigma      float64 `json:"sigma"`
	Tolerance  float64 `json:"tolerance"`
	// Unit is "mm" or "cc".
	Unit   string `json:"unit"`
	Failed bool   `json:"failed"`
}

// Suspect is an observation that failing closures share.
type Suspect struct {
	Observation string `json:"observation"`
	Line        int    `json:"line,omitempty"`
	// Blunder is how much too large it seems, in Unit.
	Blunder  float64 `json:"blunder"`
	Unit     string  `json:"unit"`
	Failures int     `json:"failures"`
	// Alternatives would explain those closures about as well.
	Alternatives []string `json:"alternatives"`
}

// NewFieldCheck converts a check.
func NewFieldCheck(source string, found *accuracy.FieldCheck) *FieldCheck {
	c := &FieldCheck{
		Source:    source,
		Factor:    found.Factor,
		Unchecked: found.Unchecked,
		Closures:  []Closure{},
		Suspects:  []Suspect{},
		Caveats:   NewCaveats(found.Findings...),
	}

	for _, f := range found.Closures {
		c.Closures = append(c.Closures, newClosure(&f))
		if f.Failed() {
			c.Failed++
		}
	}

	for _, s := range found.Suspects {
		scale, name := s.Observation.Kind.ErrorUnit()
		c.Suspects = append(c.Suspects, Suspect{
			Observation: s.Observation.String(), Line: s.Observation.Line, Blunder: s.Blunder * scale, Unit: name, Failures: s.Failures, Alternatives: labels(s.Alternatives),
		})
	}

	if c.Failed > 0 {
		c.Note(epochs.Doubtf("tolerance-exceeded",
			"The tolerance is exceeded by %d of %s.", c.Failed, prose.Count(len(c.Closures), "misclosure")))
	} else if len(c.Closures) == 0 {
		c.Note(epochs.Doubtf("nothing-checked",
			"Nothing closes in a simple figure, so nothing was checked: use monitor adjust, which tests all observations together."))
	}

	return c
}

func newClosure(f *accuracy.Closure) Closure {
	lines := []int{}
	for _, o := range f.Observations {
		if o.Line > 0 && !slices.Contains(lines, o.Line) {
			lines = append(lines, o.Line)
		}
	}

	u := unitsOf(f.Angular, false).sigma
	return Closure{
		Figure: f.Figure, Points: f.Points, Lines: lines, Misclosure: f.Misclosure * u.scale, Sigma: f.Sigma * u.scale, Tolerance: f.Tolerance * u.scale, Unit: u.name, Failed: f.Failed(),
	}
}

// Of more than maxClosures, only the worstClosures are shown.
const (
	maxClosures   = 40
	worstClosures = 20
)

// Document implements Result. A long list is cut to the closures that come nearest to failing, or fail worst.
func (c *FieldCheck) Document() Document {
	d := Document{Warnings: c.Warnings, Facts: []Fact{
		{"File", c.Source},
		{"Closures", fmt.Sprintf("%d, of which %d beyond tolerance; %s in none",
			len(c.Closures), c.Failed, prose.Count(c.Unchecked, "observation"))},
		{"Tolerance", fmt.Sprintf("%.3g times a misclosure's mean error", c.Factor)},
	}}

	shown := c.Closures
	if !c.All && len(shown) > maxClosures {
		share := func(f Closure) float64 { return math.Abs(f.Misclosure) / f.Tolerance }
		worstFirst := func(a, b Closure) int { return cmp.Compare(share(b), share(a)) }
		shown = slices.SortedStableFunc(slices.Values(shown), worstFirst)[:worstClosures]
		d.Notes = append(d.Notes, fmt.Sprintf("The %d worst closures are shown; --all lists every one.", len(shown)))
	}

	d.Tables = []Table{closureTable(shown), suspectTable(c.Suspects)}
	return d
}

func closureTable(shown []Closure) Table {
	closures := Table{Columns: []Column{
		{"figure", "Figure"}, {"points", "Points"}, {"lines", ""}, {"misclosure", "Misclosure"},
		{"sigma", "±"}, {"tolerance", "Tolerance"},
		{"unit", " "}, {"failed", "Verdict"},
	}}

	for _, f := range shown {
		points := textCell(joinFirst(f.Points, 8, " "))
		points.Exact = strings.Join(f.Points, " ")

		lines := make([]string, len(f.Lines))
		for i, line := range f.Lines {
			lines[i] = strconv.Itoa(line)
		}

		closures.Rows = append(closures.Rows, []Cell{
			textCell(f.Figure), points, textCell(strings.Join(lines, " ")), numberCell(f.Misclosure, 2),
			numberCell(f.Sigma, 2), numberCell(f.Tolerance, 2),
			textCell(f.Unit), flagCell(f.Failed, either(f.Failed, "FAILS", "ok")),
		})
	}

	return closures
}

func suspectTable(found []Suspect) Table {
	suspects := Table{Title: "What the failing closures share", Columns: []Column{
		{"observation", "Observation"}, {"line", "Line"}, {"blunder", "Out by"}, {"unit", " "},
		{"failures", "Closures"}, {"alternatives", "Or else"},
	}}

	for _, s := range found {
		suspects.Rows = append(suspects.Rows, []Cell{
			textCell(s.Observation), lineCell(s.Line), numberCell(s.Blunder, 1), textCell(s.Unit),
			integerCell(s.Failures), textCell(joinFirst(s.Alternatives, 2, ", ")),
		})
	}

	return suspects
}
