package epochs_test

import (
	"testing"

	"deformation-monitor/epochs"
)

func TestSentencesOfTheFirstReleaseGetTheirCodes(t *testing.T) {
	for _, want := range []epochs.Finding{
		epochs.Remarkf("left-out", "Left out because point X is not declared: distance A to X (line 7)."),
		epochs.Remarkf("sigma-unit-assumed", "The standard deviations name no unit and were read in millimetres, as their size suggests; if that is wrong, set --sigma-unit."),
		epochs.Remarkf("sigma-unit-assumed", `Column "sd" names no unit for angles and was read in cc; if that is wrong, set --sigma-unit.`),
		epochs.Remarkf("line-lengths-assumed", `Column "dist" was taken as the lengths of levelled lines; head it "hd" if it holds measured distances.`),
		epochs.Doubtf("m0-too-large", "m0 is 3.1 times its a priori value: the observations are less precise than stated, or hold blunders, or disagree with the ties."),
		epochs.Doubtf("unclassified", "Column 3 of the bridge was hit by a lorry."),
		epochs.Doubtf("unclassified", "The file's variances were multiplied by 1e999."),
	} {
		if got := epochs.Classify([]string{want.Text}, nil); len(got) != 1 || got[0] != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestAKnownFindingOutranksItsWording(t *testing.T) {
	want := epochs.Doubtf("other", "Left out because of rain: A.")
	if got := epochs.Classify([]string{want.Text}, epochs.Findings{want}); len(got) != 1 || got[0] != want {
		t.Errorf("got %+v", got)
	}
}
