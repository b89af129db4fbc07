package report

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
)

// Series is one point through a site's epochs, in one datum.
type Series struct {
	Site       string   `json:"site"`
	Point      string   `json:"point"`
	Baseline   EpochRef `json:"baseline"`
	Datum      Datum    `json:"datum"`
	Axes       string   `json:"axes"`
	Convention string   `json:"convention"`
	Alpha      float64  `json:"alpha"`

	Epochs []Reading `json:"epochs"`
	// Trend is left out for a held point, or with only one epoch.
	Trend *Trend `json:"trend,omitempty"`
	Caveats

	// originals gives, for a finding taken from a comparison, that comparison's own.
	originals map[epochs.Finding]epochs.Finding
}

// Reading is the displacement from the baseline at one epoch. Its test stands
// alone, with no allowance for other points or epochs.
type Reading struct {
	Number int       `json:"number"`
	Time   time.Time `json:"time"`
	Shift
	// DOF are the errors' degrees of freedom; 0 means that they are taken as known.
	DOF         int     `json:"dof"`
	PValue      float64 `json:"p_value"`
	Significant bool    `json:"significant"`
	// Fitted is the trend's displacement in x, y and z at this time.
	Fitted *[3]float64 `json:"fitted_mm,omitempty"`
}

// NewSeries converts one point's readings, of which there is at least one, with their epochs' numbers.
func NewSeries(readings []compare.Reading, numbers []int, trend *compare.Trend, axes epochs.Axes) *Series {
	point := readings[0].Point
	s := &Series{Point: point.ID, Axes: axes.String(), Epochs: make([]Reading, len(readings))}
	dim := point.Dim
	for i := range readings {
		r := &readings[i]
		s.Epochs[i] = Reading{
			Number:      numbers[i],
			Time:        r.Time,
			Shift:       newShift(r.Shift, r.Covariance, r.Point.Dim),
			DOF:         r.DOF,
			PValue:      r.PValue,
			Significant: r.Significant,
		}

		dim |= r.Point.Dim
		if trend != nil {
			fitted := trend.At(r.Time)
			s.Epochs[i].Fitted = &[3]float64{fitted[0] * mm, fitted[1] * mm, fitted[2] * mm}
		}
	}

	s.Convention = Convention("epoch minus baseline", axes, dim)
	if trend != nil {
		s.Trend = newTrend(trend, dim)
		s.Note(trend.Findings...)
	}

	return s
}

// SharedFindings are those that hold for every point's series at a site.
type SharedFindings struct {
	Own epochs.Findings
	// Compared come from the comparison of the epochs numbered From and To.
	Compared epochs.Findings
	From, To int
}

// NoteShared adds the shared findings. Those of the comparison name its epochs.
func (s *Series) NoteShared(shared SharedFindings) {
	s.Note(shared.Own...)

	s.originals = map[epochs.Finding]epochs.Finding{}
	prefix := fmt.Sprintf("Epoch %d against epoch %d: ", shared.To, shared.From)
	for i, f := range shared.Compared.Prefixed(prefix) {
		s.Note(f)
		s.originals[f] = shared.Compared[i]
	}
}

// FindingsBeyond returns the findings of the series that repeat none of the known ones.
func (s *Series) FindingsBeyond(known epochs.Findings) epochs.Findings {
	return slices.DeleteFunc(slices.Clone(s.Noted()), func(f epochs.Finding) bool {
		return slices.Contains(known, cmp.Or(s.originals[f], f))
	})
}

// Document implements Result.
func (s *Series) Document() Document {
	t := Table{Columns: slices.Concat(
		[]Column{{"number", "Epoch"}, {"time", "Time"}},
		shiftColumns,
		[]Column{{"p_value", "p"}, {"significant", ""}},
	)}

	for i := range s.Epochs {
		r := &s.Epochs[i]
		t.Rows = append(t.Rows, slices.Concat(
			[]Cell{integerCell(r.Number), timeCell(r.Time)},
			r.cells(),
			[]Cell{probabilityCell(r.PValue), flagCell(r.Significant, "")},
		))
	}

	d := Document{
		Facts: []Fact{
			{"Site", s.Site}, {"Point", s.Point}, {"Baseline", s.Baseline.String()}, {"Datum", s.Datum.String()},
			{"Signs", s.Convention},
		},
		Tables:   []Table{t},
		Warnings: s.Warnings,
	}

	if s.Trend != nil {
		d.Tables = append(d.Tables, s.Trend.table())
		d.Notes = s.Trend.notes()
	}

	return d
}
