package service_test

import (
	"bytes"
	"errors"
	"slices"
	"testing"

	"deformation-monitor/epochs/formats/epochfile"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/service/servicetest"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/storage"
	"deformation-monitor/stransform"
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

// The first release kept every Q whole, and its arithmetic gave other last bits.
func TestAnEpochStoredWholeIsRecognisedAndComparesWithSparseOnes(t *testing.T) {
	s := servicetest.New(t)
	truth := simulate.Grid(1, 120, stransform.Plane)
	first := servicetest.File(t, 0, simulate.Plane(1, truth))
	later := servicetest.File(t, 1, simulate.Plane(2, simulate.Moved(truth, [3]float64{15}, "P60")))

	whole := must(first.Load(config.Reading{}.ForImport(), nil)).Epoch
	whole.Q = linalg.Copy(whole.Q)
	whole.Points[0].X += 1e-10

	var content bytes.Buffer
	must(0, epochfile.Write(&content, whole))
	must(s.Import(t.Context(), "dam", []analysis.Source{{{Name: "whole.json", Content: content.Bytes()}}}, service.ImportOptions{}))
	must(s.Import(t.Context(), "dam", []analysis.Source{first, later}, service.ImportOptions{}))

	site := must(s.Store().Site(t.Context(), "dam"))
	records := must(s.Store().Epochs(t.Context(), site.ID, storage.Page{}))
	if len(records) != 2 || records[0].Sparse() || !records[1].Sparse() {
		t.Fatalf("the site has %d epochs, want one whole and then one sparse", len(records))
	}
	if moved := must(s.Displacements(t.Context(), "dam", service.Query{})).Moved(); !slices.Equal(moved, []string{"P60"}) {
		t.Errorf("%v moved", moved)
	}

	// Other cofactors make it another epoch, whose time is taken.
	linalg.Pack(whole.Q).Add(7, 7, 0.001*whole.Q.At(7, 7))
	content.Reset()
	must(0, epochfile.Write(&content, whole))
	if _, err := s.Import(t.Context(), "dam", []analysis.Source{{{Name: "other.json", Content: content.Bytes()}}}, service.ImportOptions{}); err == nil {
		t.Error("an epoch with other cofactors passed for the same")
	}
}
