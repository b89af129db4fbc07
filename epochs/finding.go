package epochs

import (
	"fmt"
	"slices"
)

// Weight says how much a finding matters.
type Weight string

// The weights.
const (
	// Remark tells what was done or assumed. It is routine.
	Remark Weight = "remark"
	// Doubt is a reason to distrust the result until someone has looked.
	Doubt Weight = "doubt"
)

// Finding is something that a reader of a result should know. Programs go by
// its Code, which stays the same from release to release. The Text may change.
type Finding struct {
	Code   string `json:"code"`
	Weight Weight `json:"weight"`
	Text   string `json:"text"`
	// Widening is set in a finding that tells of one. See Epoch.Widening.
	Widening Widening `json:"widening,omitzero"`
}

// Remarkf returns a routine finding.
func Remarkf(code, format string, args ...any) Finding {
	return Finding{Code: code, Weight: Remark, Text: fmt.Sprintf(format, args...)}
}

// Doubtf returns a finding that puts the result in doubt.
func Doubtf(code, format string, args ...any) Finding {
	return Finding{Code: code, Weight: Doubt, Text: fmt.Sprintf(format, args...)}
}

// Findings is a list in which no sentence stands twice.
type Findings []Finding

// Add appends those of the findings that the list does not hold yet.
func (list *Findings) Add(findings ...Finding) {
	for _, f := range findings {
		if !slices.Contains(*list, f) {
			*list = append(slices.Clip(*list), f)
		}
	}
}

// Has reports whether any finding has the code.
func (list Findings) Has(code string) bool {
	return slices.ContainsFunc(list, func(f Finding) bool { return f.Code == code })
}

// Texts returns the sentences. It is never nil.
func (list Findings) Texts() []string {
	texts := make([]string, len(list))
	for i, f := range list {
		texts[i] = f.Text
	}
	return texts
}

// Prefixed returns the findings with some words before each text, such as the name of a file.
func (list Findings) Prefixed(prefix string) Findings {
	prefixed := slices.Clone(list)
	for i := range prefixed {
		prefixed[i].Text = prefix + prefixed[i].Text
	}
	return prefixed
}

// Classify returns a finding for each warning. A warning that is not among the
// known findings may be a sentence of the first release, which had no codes.
// Nothing says that any other is harmless, so it is a doubt with the code "unclassified".
func Classify(warnings []string, known Findings) Findings {
	var list Findings
	for _, text := range warnings {
		if i := slices.IndexFunc(known, func(f Finding) bool { return f.Text == text }); i >= 0 {
			list.Add(known[i])
		} else if f, ok := firstReleaseFinding(text); ok {
			list.Add(f)
		} else {
			list.Add(Doubtf("unclassified", "%s", text))
		}
	}
	return list
}

// Note records findings with the epoch, in both Findings and Warnings.
func (e *Epoch) Note(findings ...Finding) { note(&e.Findings, &e.Warnings, findings) }

// Note records findings with the survey, in both Findings and Warnings.
func (s *Survey) Note(findings ...Finding) { note(&s.Findings, &s.Warnings, findings) }

// Noted returns a finding for each of the epoch's Warnings.
func (e *Epoch) Noted() Findings { return Classify(e.Warnings, e.Findings) }

// Noted returns a finding for each of the survey's Warnings.
func (s *Survey) Noted() Findings { return Classify(s.Warnings, s.Findings) }

func note(list *Findings, warnings *[]string, findings []Finding) {
	for _, f := range findings {
		if !slices.Contains(*warnings, f.Text) {
			*warnings = append(slices.Clip(*warnings), f.Text)
			list.Add(f)
		}
	}
}
