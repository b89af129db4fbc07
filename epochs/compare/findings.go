package compare

import (
	"fmt"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/prose"
	"deformation-monitor/stransform"
)

const (
	// weakLeverage is the magnification of the fixed points' errors that earns a
	// warning: the baseline is then roughly a fifteenth of the network.
	weakLeverage = 15
	// fewStable points have so few checks among them that they can agree by chance.
	fewStable = 3
)

// warnAboutDatum says everything that should make an engineer doubt the datum.
func (p *pairing) warnAboutDatum(datum *stransform.Transform, used DatumUsed, analysis *Analysis) {
	stability := &analysis.Stability
	switch used.Kind {
	case Auto:
		p.warnAboutSearch(stability)
	case Fixed, All:
		p.warnAboutMovedDatum(used, analysis)
	case Given:
	}

	p.warnAboutChoice(datum)
}

// warnAboutChoice says what is amiss with the points that the user named.
func (p *pairing) warnAboutChoice(datum *stransform.Transform) {
	if datum != nil {
		if leverage := datum.Leverage(); leverage > weakLeverage {
			p.doubtf("short-baseline", "The baseline is very short for this network: 1 mm at a fixed point becomes up to %.0f mm elsewhere. "+
				"Fix points that lie further apart.", leverage)
		}
	}

	for _, pattern := range p.Reference {
		if len(p.matching([]string{pattern})) == 0 {
			p.doubtf("reference-unmatched", "The reference %q matches no point that is compared.", pattern)
		}
	}

	for _, pattern := range p.Ignore {
		matches := func(id string) bool { return epochs.Matches([]string{pattern}, id) }
		if !strings.ContainsAny(pattern, "*?") && !slices.ContainsFunc(p.ignored, matches) {
			p.remarkf("ignore-unmatched", "There is no point %q to ignore.", pattern)
		}
	}
}

func (p *pairing) warnAboutSearch(s *Stability) {
	switch {
	case !s.Found:
		p.doubtf("no-stable-set", "No stable set was found: no group of candidates kept its shape. The datum rests on all of them, "+
			"so every displacement is relative to points that moved.")
		return
	case s.Congruence.Rank == 0:
		p.doubtf("datum-unchecked",
			"The reference points %s are just enough for the datum, so nothing checks that they stayed put.", prose.List(s.Stable))
	case len(s.Stable) <= fewStable && len(s.Moved) > len(s.Stable):
		p.doubtf("few-stable-points",
			"Only %s kept their places relative to each other. So few points can agree by chance.", prose.List(s.Stable))
	case s.Congruence.Significant:
		p.doubtf("stable-set-deformed", "Taken together the stable points changed more than their errors explain (p = %.2g): "+
			"small movements may remain among them, or the stated precision is too good.", s.Congruence.PValue)
	}

	if s.Rival != nil {
		p.doubtf("rival-stable-set",
			"Another stable set explains the data almost as well. The one used is %s, with %s moved; the other is %s, with %s moved. "+
				"Name the points that are founded safely as the reference.",
			prose.List(s.Stable), prose.List(s.Moved), prose.List(s.Rival.Stable), prose.List(s.Rival.Moved))
	}

	if s.MovedAsOne {
		p.doubtf("moved-as-block",
			"%s kept their shape and moved as one block against %s. The survey cannot tell which group stood still: "+
				"name the points that are founded safely as the reference.",
			prose.List(s.Moved), prose.List(s.Stable))
	}
}

func (p *pairing) warnAboutMovedDatum(used DatumUsed, analysis *Analysis) {
	if len(analysis.Stability.Stable) == 0 {
		return
	}

	if !analysis.Stability.Found {
		p.doubtf("no-stable-set", "No group of points kept its shape, so nothing confirms that the fixed points stayed put.")
		return
	}

	moved := analysis.MovedAmong(used.Fixed)
	if len(moved) == 0 {
		return
	}

	subject := "Fixed point " + moved[0] + " has"
	if len(moved) > 1 {
		subject = "Fixed points " + prose.List(moved) + " have"
	}

	if !analysis.Overrules(used.Fixed) {
		p.doubtf("fixed-point-in-doubt",
			"%s moved against %s, or those points have moved together. The survey cannot tell which stood still.",
			subject, prose.List(analysis.Stability.Stable))
		return
	}

	advice := "Use the automatic datum."
	if len(analysis.Pairs) > 0 {
		advice = fmt.Sprintf("A better pair is %s,%s; or use the automatic datum.", analysis.Pairs[0].P, analysis.Pairs[0].R)
	}

	p.doubtf("fixed-point-moved",
		"%s moved against the stable points, which distorts every displacement in this datum. %s", subject, advice)
}

// distanceCorrections are the findings by which a reader tells that it has changed the distances.
var distanceCorrections = []struct{ code, cause string }{
	{"prism-constants-added", "prism constants"},
	{"weather-applied", "the weather"},
}

// warnAboutCorrections doubts a movement between two epochs that were not corrected alike.
func (p *pairing) warnAboutCorrections(before, after *epochs.Epoch, points []Displacement) {
	if !slices.ContainsFunc(points, func(d Displacement) bool { return d.Significant }) {
		return
	}

	for _, c := range distanceCorrections {
		if before.Findings.Has(c.code) != after.Findings.Has(c.code) {
			p.doubtf("corrections-differ",
				"Only one of the epochs had its distances corrected for %s. If both or neither need that, the difference shows as movement: "+
					"read both with the same settings.", c.cause)
		}
	}
}

func (p *pairing) remarkf(code, format string, args ...any) {
	p.findings.Add(epochs.Remarkf(code, format, args...))
}

func (p *pairing) doubtf(code, format string, args ...any) {
	p.findings.Add(epochs.Doubtf(code, format, args...))
}
