package epochs_test

import (
	"slices"
	"testing"

	"deformation-monitor/epochs"
)

var (
	remark = epochs.Remarkf("left-out", "Point %s is left out.", "A")
	doubt  = epochs.Doubtf("m0-too-large", "m0 is %d times too large.", 3)
)

func TestFindingsHoldEachSentenceOnce(t *testing.T) {
	var list epochs.Findings
	if list.Texts() == nil {
		t.Error("the texts of an empty list are nil, which JSON writes as null")
	}

	list.Add(remark, doubt, remark)

	want := epochs.Findings{
		{Code: "left-out", Weight: epochs.Remark, Text: "Point A is left out."},
		{Code: "m0-too-large", Weight: epochs.Doubt, Text: "m0 is 3 times too large."},
	}
	if !slices.Equal(list, want) {
		t.Errorf("got %v, want %v", list, want)
	}
	if !list.Has("left-out") || list.Has("left") {
		t.Error("Has does not go by the whole code")
	}
}

func TestPrefixedLeavesTheOriginalAlone(t *testing.T) {
	list := epochs.Findings{remark}
	got := list.Prefixed("a.xml: ")[0]

	if got.Text != "a.xml: "+remark.Text || got.Code != remark.Code || list[0] != remark {
		t.Errorf("got %v from %v", got, list)
	}
}

func TestNoteFillsFindingsAndWarnings(t *testing.T) {
	var survey epochs.Survey
	survey.Note(remark, doubt, remark)

	var e epochs.Epoch
	e.Note(survey.Noted()...)

	want := epochs.Findings{remark, doubt}
	if !slices.Equal(e.Findings, want) || !slices.Equal(e.Warnings, want.Texts()) {
		t.Errorf("findings %v and warnings %q, want %v", e.Findings, e.Warnings, want)
	}
}

func TestNotedFollowsWarningsThatACallerChanged(t *testing.T) {
	var e epochs.Epoch
	e.Note(doubt, remark)
	e.Warnings = []string{remark.Text, "100% by hand."}

	want := epochs.Findings{remark, {Code: "unclassified", Weight: epochs.Doubt, Text: "100% by hand."}}
	if got := e.Noted(); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestCopiesOfAnEpochDoNotShareNewFindings(t *testing.T) {
	first := epochs.Epoch{Warnings: make([]string, 0, 4), Findings: make(epochs.Findings, 0, 4)}
	second := first

	first.Note(remark)
	second.Note(doubt)

	if got := first.Noted(); !slices.Equal(got, epochs.Findings{remark}) {
		t.Errorf("the first epoch has %v", got)
	}
}
