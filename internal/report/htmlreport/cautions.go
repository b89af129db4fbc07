package htmlreport

import (
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/prose"
)

// plainDoubts say to a client what the doubts with these codes mean. The gravest come first.
var plainDoubts = []struct {
	sentence string
	codes    []string
}{
	{"The two surveys are in the wrong order, so every direction is the reverse of the true one.", []string{"epochs-reversed"}},
	{
		"Some of the points that are taken to stand still have moved, or may have. That would distort every figure.",
		[]string{"fixed-point-moved", "fixed-point-in-doubt", "no-stable-set", "stable-set-deformed"},
	},
	{
		"It is not certain which points stood still, so other points than those named may be the ones that moved.",
		[]string{"rival-stable-set", "moved-as-block", "few-stable-points", "datum-unchecked", "datum-not-checked", "reference-unmatched"},
	},
	{"All the points may have moved together, which these figures would not show.", []string{"common-motion"}},
	{"The latest reading of a point is far from its earlier course. The next survey will show whether that lasts.", []string{"latest-reading-departs"}},
	{"The surveys are too weak to show small movements reliably.", []string{"few-degrees-of-freedom", "short-baseline", "untestable-change"}},
	{
		"Some measurements disagree with one another, or are less precise than they should be.",
		[]string{
			"m0-too-large", "precision-differs", "blunder-not-located", "outliers-needed", "outliers-kept", "point-lost",
			"last-readings-rejected", "faces-contradict", "faces-disagree", "repeats-disagree", "readings-may-be-wild",
		},
	},
	{
		"Part of what looks like movement may come from the weather, the instrument, or the way in which a survey was computed.",
		[]string{"effect-suspected", "prism-constant", "corrections-differ", "weather-missing", "mixed-verticals", "ties-kept", "bent-by-ties"},
	},
	{"The first reading of a point looks faulty, which makes the size of its movement uncertain.", []string{"old-reading-wild", "old-reading-may-be-wild"}},
	{"A mark may have been rebuilt, which would look like a movement.", []string{"mark-may-be-rebuilt"}},
	{"One of the two surveys had been set aside as unfit for use.", []string{"epoch-excluded"}},
	{"Some surveys could not be used in the histories of the points.", []string{"epochs-not-compared", "no-series"}},
	{"A part of this report could not be made.", []string{"report-part-missing", "difference-not-followed"}},
	{"The course of some points over time is not well explained.", []string{"trend-fits-poorly", "load-not-used", "load-missing", "load-outside-range"}},
	{"Some surveys have not yet been checked against the limits, so an alert may be still to come.", []string{"epochs-not-judged"}},
	{"The site is not being watched as it was set up, so an alert may be missing.", []string{"setting-not-in-force", "site-archived"}},
	{"The messages about some alerts have not reached everyone who should get them.", []string{"delivery-failing"}},
}

// unnamedDoubt stands for a doubt with any other code, so that none is ever hidden.
const unnamedDoubt = "The checks raised a technical doubt, which a surveyor should look at before these figures are relied on."

// cautions are the doubts in plain words, and what the report cannot speak of.
func (r *Report) cautions() (sentences []string) {
	left := slices.DeleteFunc(slices.Clone(r.AllCaveats().Noted()), func(f epochs.Finding) bool {
		// The verdict itself says which points are speeding up.
		return f.Weight != epochs.Doubt || f.Code == speedingUpCode
	})

	for _, plain := range plainDoubts {
		before := len(left)
		left = slices.DeleteFunc(left, func(f epochs.Finding) bool { return slices.Contains(plain.codes, f.Code) })
		if len(left) < before {
			sentences = append(sentences, plain.sentence)
		}
	}

	if len(left) > 0 {
		sentences = append(sentences, unnamedDoubt)
	}
	if missing := r.Comparison.OnlyOld; len(missing) > 0 {
		sentences = append(sentences, "The later survey gives no result for "+prose.List(missing)+", so nothing is known of any movement there.")
	}

	return sentences
}
