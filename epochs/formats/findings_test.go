package formats_test

import (
	"slices"
	"testing"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats"
)

// findings returns those of a file, having checked that they and its warnings are the same sentences.
func findings(t *testing.T, f *formats.File) epochs.Findings {
	t.Helper()
	var list epochs.Findings
	var warnings []string
	if f.Epoch != nil {
		list, warnings = f.Epoch.Findings, f.Epoch.Warnings
	} else {
		list, warnings = f.Survey.Findings, f.Survey.Warnings
	}

	if !slices.Equal(list.Texts(), warnings) {
		t.Errorf("the findings %q differ from the warnings %q", list.Texts(), warnings)
	}
	return list
}

func TestTheExamplesRaiseNoDoubt(t *testing.T) {
	for name := range examples {
		for _, f := range findings(t, mustRead(t, name, string(example(t, name)), formats.Options{})) {
			if f.Weight != epochs.Remark {
				t.Errorf("%s: got %+v", name, f)
			}
		}
	}
}

func TestFindingsHaveTheirCodesAndWeights(t *testing.T) {
	for _, c := range []struct {
		content, code string
		weight        epochs.Weight
	}{
		{"id,z\nPil\xed\xf8,1\n", "encoding-guessed", epochs.Remark},
		{"id,x,y\nA,1,2\n", "axes-assumed", epochs.Remark},
		{"from,to,dh\nA,B,1\n", "precision-assumed", epochs.Remark},
		{"date: 2025-03-04\nid,z\nA,1\n", "dates-disagree", epochs.Doubt},
		{"id,z,sz [mm]\nA,1,0\nB,2,0\nC,3,1\n", "bent-by-ties", epochs.Doubt},
		{`{"format": "monitor-epoch/1", "points": [{"id": "A", "x": 1, "y": 2}], "q": [[1], [0, 1]]}`, "free-not-stated", epochs.Doubt},
	} {
		list := findings(t, mustRead(t, "2020-01-01.dat", c.content, formats.Options{}))
		if !slices.ContainsFunc(list, func(f epochs.Finding) bool { return f.Code == c.code && f.Weight == c.weight }) {
			t.Errorf("%q: got %+v, want the %s %s", c.content, list, c.weight, c.code)
		}
	}
}
