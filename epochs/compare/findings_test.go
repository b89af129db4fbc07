package compare

import (
	"slices"
	"testing"

	"deformation-monitor/epochs"
)

func TestFindingsMatchTheWarningsAndKeepAnEpochsCodes(t *testing.T) {
	before := benchmarks(0, 0, 0, 0, 0)
	before.Note(epochs.Remarkf("assumed", "Something was assumed."))
	after := benchmarks(50, 0, 0, 0, 0)
	after.Warnings = []string{"From an older file."}

	r := must(Compare(before, after, Options{Fixed: []string{before.Points[0].ID}, Ignore: []string{"absent"}}))
	if !slices.Equal(r.Findings.Texts(), r.Warnings) {
		t.Errorf("the findings %v differ from the warnings %q", r.Findings, r.Warnings)
	}

	var got []string
	for _, f := range r.Findings {
		got = append(got, f.Code+" "+string(f.Weight))
	}

	want := []string{"common-motion remark", "fixed-point-in-doubt doubt", "ignore-unmatched remark", "assumed remark", "unclassified doubt"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
