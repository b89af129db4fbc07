package formats

import (
	"deformation-monitor/epochs/formats/internal/finding"

	"deformation-monitor/epochs"
	"deformation-monitor/stransform"
)

// checkTies doubts an epoch in which more coordinates have no error than any datum could hold.
func checkTies(e *epochs.Epoch) {
	fixed := 0
	for i := range e.Q.SymmetricDim() {
		if e.Q.At(i, i) == 0 {
			fixed++
		}
	}

	all := make([]int, len(e.Points))
	for i := range all {
		all[i] = i
	}

	datum, err := stransform.Set(e.Points, e.Free, all)
	if err == nil && fixed > datum.Defect() && !e.Noted().Has(finding.BentCode) {
		e.Note(finding.Bent(fixed, datum.Defect()))
	}
}
