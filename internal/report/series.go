package report

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/epochs/kinematic"
	"deformation-monitor/internal/stats"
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
	// Errors says where each epoch's own errors and test come from: "stated" or "record".
	Errors string `json:"errors"`
	// Axis and the place on it are left out if the site has none, or the point has no chainage.
	Axis *Axis `json:"axis,omitempty"`
	AxisPlace

	Epochs []Reading `json:"epochs"`
	// Trend is left out for a held point, or with only one epoch.
	Trend *Trend `json:"trend,omitempty"`
	Caveats

	// originals gives, for a finding taken from a comparison, that comparison's own.
	originals map[epochs.Finding]epochs.Finding
	// whole has all the readings, if Epochs is only an excerpt.
	whole []Reading
}

// Excerpt returns the series with only some of its readings. Its zero and its trend stay.
func (s *Series) Excerpt(readings []Reading) *Series {
	part := *s
	part.whole = s.record()
	part.Epochs = readings
	return &part
}

// record returns all the readings, also of an excerpt.
func (s *Series) record() []Reading {
	if s.whole != nil {
		return s.whole
	}
	return s.Epochs
}

// InPlan reports whether the point was ever measured in plan.
func (s *Series) InPlan() bool {
	return slices.ContainsFunc(s.record(), func(r Reading) bool { return r.DX != nil })
}

// InHeight reports whether the point was ever measured in height.
func (s *Series) InHeight() bool {
	return slices.ContainsFunc(s.record(), func(r Reading) bool { return r.DZ != nil })
}

// CountSince returns how many of all the point's readings lie at a time or later.
func (s *Series) CountSince(since time.Time) int {
	before, _ := slices.BinarySearchFunc(s.record(), since, func(r Reading, at time.Time) int { return r.Time.Compare(at) })
	return len(s.record()) - before
}

// Reading is the displacement from the baseline at one epoch. Its test stands
// alone, with no allowance for other points or epochs.
type Reading struct {
	Number int       `json:"number"`
	Time   time.Time `json:"time"`
	Shift
	AxisShift
	// DOF are the errors' degrees of freedom; 0 means that they are taken as known.
	DOF         int     `json:"dof"`
	PValue      float64 `json:"p_value"`
	Significant bool    `json:"significant"`
	// Fitted is the whole model's displacement in x, y and z at this time, and FittedSigma the
	// mean error of one reading about it. Both are left out where a load is missing.
	Fitted      *[3]float64 `json:"fitted_mm,omitempty"`
	FittedSigma *[3]float64 `json:"fitted_sigma_mm,omitempty"`
	// FittedOnAxis and FittedOnAxisSigma are the same along and across the axis.
	FittedOnAxis      *[2]float64 `json:"fitted_on_axis_mm,omitempty"`
	FittedOnAxisSigma *[2]float64 `json:"fitted_on_axis_sigma_mm,omitempty"`
	// FromLoads is the part of Fitted that the loads explain, about its mean.
	FromLoads *[3]float64 `json:"loads_mm,omitempty"`
	// Wild says that the trend leaves the reading out.
	Wild bool `json:"wild,omitempty"`
}

// Fit is what was made of one point's readings.
type Fit struct {
	// Model is nil if the point has no trend, and Surge unless it is speeding up.
	Model *kinematic.Model
	Surge *kinematic.Surge
	// WildTimes are those of the readings that the model leaves out.
	WildTimes []time.Time
	// RecordNoise says that the readings' own errors come from the model's noise.
	RecordNoise bool
}

func (f Fit) isWild(at time.Time) bool {
	_, found := slices.BinarySearchFunc(f.WildTimes, at, time.Time.Compare)
	return found
}

// NewSeries converts one point's readings, of which there is at least one, with their epochs' numbers.
func NewSeries(readings []compare.Reading, numbers []int, fit Fit, axes epochs.Axes) *Series {
	point := readings[0].Point
	s := &Series{Point: point.ID, Axes: axes.String(), Errors: either(fit.RecordNoise, "record", "stated"), Epochs: make([]Reading, len(readings))}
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
		if fit.Model != nil {
			s.Epochs[i].setFitted(fit)
		}
	}

	s.Convention = Convention("epoch minus baseline", axes, dim)
	if fit.Model != nil {
		s.Trend = newTrend(&fit.Model.Summary, newOutlook(fit.Surge, readings[len(readings)-1].Time), dim)
		s.Note(fit.Model.Findings...)
	}
	if zero := s.Epochs[0]; zero.Wild && zero.Fitted != nil {
		s.Note(epochs.Doubtf("zero-reading-wild", "%s starts from a reading that is taken as wild, so all its displacements are off by about %s mm. Its trend is not.",
			point.ID, Decimal(stats.PositionError(zero.Fitted[:]...), 1)))
	}
	if fit.Model != nil && fit.Surge != nil {
		s.Trend.Legs = newLegs(readings, fit, dim)
	}

	return s
}

func (r *Reading) setFitted(fit Fit) {
	r.Wild = fit.isWild(r.Time)
	p := fit.Model.Predict(r.Time)
	if p.Missing {
		return
	}

	r.Fitted = inMM(p.Value)
	r.FittedSigma = inMM(p.Covariance.Errors(1))
	if len(fit.Model.Loads) > 0 {
		r.FromLoads = inMM(p.Loads)
	}
}

// fittedColumns appear only in CSV.
var fittedColumns = []Column{
	{"fitted_x_mm", ""}, {"fitted_y_mm", ""}, {"fitted_z_mm", ""}, {"fitted_sx_mm", ""}, {"fitted_sy_mm", ""}, {"fitted_sz_mm", ""},
}

func (r *Reading) fittedCells() []Cell {
	cells := make([]Cell, len(fittedColumns))
	for axis, measured := range []*float64{r.DX, r.DY, r.DZ} {
		if measured != nil && r.Fitted != nil {
			cells[axis] = Cell{Exact: Decimal(r.Fitted[axis], 4), Numeric: true}
			cells[3+axis] = Cell{Exact: Decimal(r.FittedSigma[axis], 4), Numeric: true}
		}
	}
	return cells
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

func (s *Series) readingsTable() Table {
	t := Table{Columns: slices.Concat(
		[]Column{{"number", "Epoch"}, {"time", "Time"}},
		shiftColumns,
		[]Column{{"p_value", "p"}, {"significant", ""}, {"wild", "Note"}},
		fittedColumns,
	)}

	for i := range s.Epochs {
		r := &s.Epochs[i]
		t.Rows = append(t.Rows, slices.Concat(
			[]Cell{integerCell(r.Number), timeCell(r.Time)},
			r.cells(),
			[]Cell{probabilityCell(r.PValue), flagCell(r.Significant, ""), flagCell(r.Wild, either(r.Wild, "wild", ""))},
			r.fittedCells(),
		))
	}

	return t
}

// Document implements Result.
func (s *Series) Document() Document {
	d := Document{
		Facts: []Fact{
			{"Site", s.Site}, {"Point", s.Point}, {"Baseline", s.Baseline.String()}, {"Datum", s.Datum.String()},
			{"Signs", s.Convention},
		},
		Tables:   []Table{s.readingsTable()},
		Warnings: s.Warnings,
	}

	if s.Axis != nil {
		s.addAxis(&d)
	}
	if s.Trend != nil {
		d.Facts = append(d.Facts, s.Trend.Facts()...)
		d.Tables = append(d.Tables, s.Trend.tables()...)
		d.Notes = s.Trend.notes("The point")
	}

	return d
}
