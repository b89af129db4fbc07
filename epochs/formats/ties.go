package formats

import (
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/phrase"
	"deformation-monitor/stransform"
)

// warnOfTies warns if more coordinates have no error than any datum could hold.
func warnOfTies(e *epochs.Epoch) {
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
	if err == nil && fixed > datum.Defect() && !slices.ContainsFunc(e.Warnings, phrase.IsBent) {
		e.Warnings = append(e.Warnings, phrase.Bent(fixed, datum.Defect()))
	}
}
