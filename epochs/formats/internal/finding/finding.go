// Package finding makes the findings that several readers share.
package finding

import (
	"deformation-monitor/epochs"
	"deformation-monitor/internal/prose"
)

// BentCode is the code of the finding that Bent makes.
const BentCode = "bent-by-ties"

// Bent tells of a result that was tied to more coordinates than its datum needs.
func Bent(ties, needed int) epochs.Finding {
	return epochs.Doubtf(BentCode, "This result was adjusted on %d fixed or observed coordinates, where the datum needs %d. "+
		"The network was bent to fit them and no change of datum undoes that: a movement of those points does not show "+
		"there but in their neighbours, and the errors are too small. Prefer the observations, or a free adjustment.", ties, needed)
}

// PrecisionAssumed lists the rules that stood in for a file's own standard deviations.
func PrecisionAssumed(rules []string) epochs.Finding {
	return epochs.Remarkf("precision-assumed", "Where the file gives no standard deviation, it was taken as %s.", prose.List(rules))
}

// EncodingGuessed turns the warnings of text.Decode, which tell of nothing else, into findings.
func EncodingGuessed(warnings []string) epochs.Findings {
	var findings epochs.Findings
	for _, warning := range warnings {
		findings.Add(epochs.Remarkf("encoding-guessed", "%s", warning))
	}
	return findings
}

// RemarkOnLines makes a remark if there are any lines, and names them in place of the format's first verb.
func RemarkOnLines(s *epochs.Survey, lines []int, code, format string, args ...any) {
	if len(lines) > 0 {
		s.Note(epochs.Remarkf(code, format, withLines(lines, args)...))
	}
}

// DoubtLines is RemarkOnLines for a doubt.
func DoubtLines(s *epochs.Survey, lines []int, code, format string, args ...any) {
	if len(lines) > 0 {
		s.Note(epochs.Doubtf(code, format, withLines(lines, args)...))
	}
}

func withLines(lines []int, args []any) []any { return append([]any{prose.Lines(lines)}, args...) }
