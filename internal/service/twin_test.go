package service_test

import (
	"errors"
	"testing"

	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/service/servicetest"
)

func TestEpochWhoseMatrixWasNotKeptIsRecognised(t *testing.T) {
	t.Parallel()
	st := servicetest.New(t)
	table := analysis.Source{{Name: "heights.csv", Content: []byte("id,z\nA,100\nB,101\n")}}
	matrix := analysis.File{Name: "q.txt", Content: []byte("9\n1 9\n")}

	// The first release read the matrix from the options, and hashed the table alone.
	opts := service.ImportOptions{Time: "2025-01-01"}
	opts.Reading.Cofactors = matrix.Content
	must(st.Import(t.Context(), "pier", []analysis.Source{table}, opts))

	sources := []analysis.Source{table.With(analysis.Cofactors, matrix)}
	for _, when := range []string{"2025-01-01", "2025-02-01", ""} {
		again := must(st.Import(t.Context(), "pier", sources, service.ImportOptions{Time: when}))
		if !again.Epochs[0].Duplicate {
			t.Errorf("with the time %q it was stored again", when)
		}
	}

	matrix.Content = []byte("9\n2 9\n")
	sources = []analysis.Source{table.With(analysis.Cofactors, matrix)}
	_, err := st.Import(t.Context(), "pier", sources, service.ImportOptions{Time: "2025-01-01"})
	if !errors.Is(err, fault.ErrConflict) {
		t.Errorf("another matrix gives %v, want a conflict", err)
	}
}
