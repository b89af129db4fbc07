package epochs

import (
	"cmp"
	"regexp"
	"strconv"
)

// The first release stored and exported warnings as bare sentences. This file
// is the only place that knows a warning by its wording. It describes what that
// release wrote, so it stays as it is when a warning is reworded or added.

// firstReleaseFinding returns the finding that a sentence of the first release stands for.
func firstReleaseFinding(sentence string) (Finding, bool) {
	if widening, ok := firstReleaseWidening(sentence); ok {
		return Finding{Code: "variances-widened", Weight: Remark, Text: sentence, Widening: widening}, true
	}

	return Finding{}, false
}

var wideningSentence = regexp.MustCompile(
	`^The file's variances were (?:multiplied by (\d[\d.e+-]*))?(?: and )?(?:increased by a centring error of (\d[\d.e+-]*) mm)?\.$`)

// firstReleaseWidening reads the figures back. They were written with all their digits.
func firstReleaseWidening(sentence string) (Widening, bool) {
	match := wideningSentence.FindStringSubmatch(sentence)
	if match == nil {
		return Widening{}, false
	}

	scale, scaleErr := strconv.ParseFloat(cmp.Or(match[1], "0"), 64)
	centring, centringErr := strconv.ParseFloat(cmp.Or(match[2], "0"), 64)
	return Widening{Scale: scale, CentringMM: centring}, scaleErr == nil && centringErr == nil
}
