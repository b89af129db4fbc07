package epochs

import (
	"cmp"
	"math"
)

// Widening is what was done to variances that were too hopeful: a covariance C
// became Scale·C, and CentringMM² was then added in x and in y. A field that is
// zero stands for a step that was not taken.
type Widening struct {
	Scale      float64 `json:"covariance_scale,omitempty"`
	CentringMM float64 `json:"centring_mm,omitempty"`
}

// Widening returns all that the epoch's findings say was done to its variances,
// or to those of the observations that it was adjusted from.
func (e *Epoch) Widening() Widening {
	var total Widening
	for _, f := range e.Noted() {
		step := f.Widening
		if step.Scale != 0 {
			total.Scale = cmp.Or(total.Scale, 1) * step.Scale
			total.CentringMM *= math.Sqrt(step.Scale)
		}
		total.CentringMM = math.Hypot(total.CentringMM, step.CentringMM)
	}

	return total
}
