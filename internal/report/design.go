package report

import (
	"cmp"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/accuracy"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/stransform"
)

// Design is the accuracy that a planned survey will have.
type Design struct {
	Source string `json:"source"`
	// Added names the file of candidates.
	Added string `json:"added,omitempty"`
	Holding
	Axes string `json:"axes"`
	UnitError
	// Alpha is the chance of any false movement, for the detectable displacements.
	Alpha  float64       `json:"alpha,omitempty"`
	Target *Target       `json:"target,omitempty"`
	Points []DesignPoint `json:"points"`
	// Observations are absent for an epoch that was adjusted before.
	Observations []Reliability `json:"observations,omitempty"`
	// Candidates are each taken alone, the best first. Chosen are those that
	// meet a target, each counting those before it. There is only one of the two lists.
	Candidates []Candidate `json:"candidates,omitempty"`
	Chosen     []Candidate `json:"chosen,omitempty"`
	Caveats

	// Listed is "observations" or "candidates" to put that table first in the document, and whole.
	Listed string `json:"-"`
}

// Target is the position error that no point should exceed.
type Target struct {
	Position float64 `json:"sp_mm"`
	Met      bool    `json:"met"`
}

// DesignPoint is a point with its foreseen errors.
type DesignPoint struct {
	PointError
	// Total is the position error, and Before is that without the candidates.
	Total  float64  `json:"sp_mm"`
	Before *float64 `json:"sp_before_mm,omitempty"`
	// Detectable is the smallest displacement between two such surveys that is
	// found four times in five, in the weakest direction. A held point has none.
	Detectable *float64 `json:"detectable_mm,omitempty"`
}

// Reliability says how well the others will check an observation.
type Reliability struct {
	Observation string  `json:"observation"`
	Line        int     `json:"line,omitempty"`
	Sigma       float64 `json:"sigma"`
	// Redundancy is the share of an error in it that will show in its own residual.
	Redundancy float64 `json:"redundancy"`
	// Detectable is the smallest blunder that is found four times in five. It is absent where nothing checks it.
	Detectable *float64 `json:"detectable,omitempty"`
	// Unit is "mm" or "cc".
	Unit string `json:"unit"`
}

// Candidate is one or more observations that could be added.
type Candidate struct {
	Observations []string `json:"observations"`
	NewPoints    []string `json:"new_points"`
	// Gain is the share that it takes from the variances of the points already there.
	Gain float64 `json:"gain"`
	// Worst is the largest position error with it, at WorstPoint.
	Worst      float64 `json:"worst_mm"`
	WorstPoint string  `json:"worst_point,omitempty"`
	// Problem says why it cannot be added.
	Problem string `json:"problem,omitempty"`
}

// NewDesign converts an epoch, given each point's cofactors.
func NewDesign(e *epochs.Epoch, blocks []stransform.Block) *Design {
	c := NewCoordinates(e, blocks)
	d := &Design{Axes: c.Axes, UnitError: c.UnitError, Caveats: c.Caveats}
	for _, p := range c.Points {
		d.Points = append(d.Points, DesignPoint{PointError: p, Total: p.position()})
	}
	return d
}

// NewReliability converts what a design found of its observations.
func NewReliability(found []adjust.Residual) []Reliability {
	list := make([]Reliability, len(found))
	for i, r := range NewResiduals(found) {
		list[i] = Reliability{
			Observation: found[i].Observation.String(), Line: r.Line, Sigma: r.Sigma, Redundancy: r.Redundancy, Detectable: r.Detectable, Unit: r.SigmaUnit,
		}
	}
	return list
}

// SetDetectable takes the detectable displacements from a comparison of the design with itself.
func (d *Design) SetDetectable(twice *compare.Result) {
	d.Alpha = twice.Alpha
	for i, p := range twice.Points {
		d.Points[i].Detectable = positive(p.Detectable * mm)
	}
}

// Extend records how the design came from an earlier one.
func (d *Design) Extend(before *Design, source string, candidates []accuracy.Candidate, chosen bool) {
	earlier := make(map[string]*float64, len(before.Points))
	for _, p := range before.Points {
		earlier[p.ID] = &p.Total
	}

	for i, p := range d.Points {
		d.Points[i].Before = earlier[p.ID]
	}

	d.Added = source
	d.Datum.Kind = before.Datum.Kind
	var unusable []string
	for _, c := range candidates {
		candidate := Candidate{
			Observations: labels(c.Observations), NewPoints: List(c.NewPoints), Gain: c.Gain, Worst: c.Worst * mm, WorstPoint: c.WorstPoint,
		}
		if c.Err != nil {
			candidate.Problem = c.Err.Error()
			unusable = append(unusable, candidate.Observations[0]+": "+c.Err.Error())
		}
		d.Candidates = append(d.Candidates, candidate)
	}

	if len(unusable) > 0 {
		d.Note(epochs.Remarkf("candidate-unusable",
			"Some candidates cannot be added. %s.", joinFirst(unusable, 3, "; ")))
	}

	if chosen {
		d.Chosen = d.Candidates
		d.Candidates = nil
	}
}

// Worst returns the point with the largest position error.
func (d *Design) Worst() DesignPoint {
	return slices.MaxFunc(d.Points, func(a, b DesignPoint) int { return cmp.Compare(a.Total, b.Total) })
}

// SetTarget records a target in metres, and whether the design meets it.
func (d *Design) SetTarget(target float64, met bool) {
	d.Target = &Target{Position: target * mm, Met: met}
	if met {
		return
	}

	worst := d.Worst()
	lead := either(d.Added == "", "is not met:", "cannot be met: even with every candidate,")
	d.Note(epochs.Doubtf("target-not-met",
		"The target of %.4g mm %s point %s has a position error of %.2f mm.", d.Target.Position, lead, worst.ID, worst.Total))
}
