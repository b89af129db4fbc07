package analysis

import (
	"maps"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
)

// Interval is two epochs to compare, from files or from the store.
type Interval struct {
	Span     report.Span
	Old, New *epochs.Epoch
	// Findings concern the two epochs together. Every result repeats them.
	Findings epochs.Findings
}

// NewInterval pairs two files' epochs.
func NewInterval(before, after *Loaded) Interval {
	return Interval{Span: report.Span{From: before.ref(), To: after.ref()}, Old: before.Epoch, New: after.Epoch}
}

// Options returns the options that a choice stands for.
func Options(choice config.Choice) (compare.Options, error) {
	opts, err := choice.Comparison()
	return opts, fault.Invalid(err)
}

// Compare returns the displacements, and tests the choice's groups.
func (i Interval) Compare(choice config.Choice) (*report.Comparison, error) {
	if strings.EqualFold(choice.Variance, config.RecordVariance) {
		return nil, fault.Invalidf("two files have no record to take the noise from: use the variance pooled or apriori, or import them into a site")
	}

	opts, err := Options(choice)
	if err != nil {
		return nil, err
	}

	result, err := fault.Compute(func() (*compare.Result, error) { return compare.Compare(i.Old, i.New, opts) })
	if err != nil {
		return nil, err
	}

	comparison := NewComparison(i.Span, result)
	comparison.Note(i.Findings...)

	groups := i.TestGroups(opts, choice.Groups)
	groups.AddTo(comparison)
	return comparison, nil
}

// NewComparison returns the report of a result, and warns of epochs in the wrong order.
func NewComparison(span report.Span, result *compare.Result) *report.Comparison {
	c := report.NewComparison(span, result)
	if !span.To.Time.IsZero() && span.To.Time.Before(span.From.Time) {
		c.Note(epochs.Doubtf("epochs-reversed",
			"The new epoch is earlier than the old one, so every sign is the reverse of the true movement."))
	}
	return c
}

// GroupTests are the groups that could be tested, and a warning for each of the others.
type GroupTests struct {
	Groups []report.Group
	report.Caveats
}

// TestGroups tests each group of points as one block.
func (i Interval) TestGroups(opts compare.Options, groups map[string][]string) (tests GroupTests) {
	for _, name := range slices.Sorted(maps.Keys(groups)) {
		shift, err := fault.Compute(func() (*compare.GroupShift, error) { return compare.Group(i.Old, i.New, opts, groups[name]) })
		if err != nil {
			tests.Note(epochs.Doubtf("group-not-tested", "The group %s was not tested: %v.", name, err))
			continue
		}
		tests.Groups = append(tests.Groups, report.NewGroup(name, shift))
		tests.Note(shift.Findings...)
	}
	return tests
}

// AddTo puts the tests into a comparison.
func (g GroupTests) AddTo(c *report.Comparison) {
	c.Groups = g.Groups
	c.Note(g.Findings...)
}

// Pairs ranks at most limit fixed pairs.
func (i Interval) Pairs(choice config.Choice, limit int) (*report.Pairs, error) {
	opts, err := Options(choice)
	if err != nil {
		return nil, err
	}
	return i.RankPairs(opts, limit)
}

// RankPairs is Pairs for options.
func (i Interval) RankPairs(opts compare.Options, limit int) (*report.Pairs, error) {
	return fault.Compute(func() (*report.Pairs, error) {
		ranking, err := compare.RankPairs(i.Old, i.New, opts, limit)
		if err != nil {
			return nil, err
		}

		pairs := report.NewPairs(i.Span, ranking)
		pairs.Note(i.Findings...)
		return pairs, nil
	})
}

// Change returns a change that needs no datum: the "distance" or "dh" between
// two points, or the "tilt" or "strain" over several.
func (i Interval) Change(choice config.Choice, kind string, points []string) (*report.Change, error) {
	choice.Fixed = nil
	choice.Datum = ""
	opts, err := Options(choice)
	if err != nil {
		return nil, err
	}

	if err := CheckChange(kind, points); err != nil {
		return nil, err
	}

	change, err := fault.Compute(func() (*compare.Change, error) {
		switch kind {
		case "distance":
			return compare.Distance(i.Old, i.New, opts, points[0], points[1])
		case "dh":
			return compare.Settlement(i.Old, i.New, opts, points[0], points[1])
		case "tilt":
			if len(points) == 2 {
				return compare.Settlement(i.Old, i.New, opts, points[0], points[1])
			}
			return compare.Tilt(i.Old, i.New, opts, points)
		default:
			return compare.PlaneStrain(i.Old, i.New, opts, points)
		}
	})
	if err != nil {
		return nil, err
	}

	result := report.NewChange(i.Span, kind, change)
	result.Note(i.Findings...)
	return result, nil
}

// ChangeKinds lists the kinds that Change takes.
func ChangeKinds() []string { return []string{"distance", "dh", "tilt", "strain"} }

// CheckChange refuses an unknown kind of change, or the wrong number of points for it.
func CheckChange(kind string, points []string) error {
	switch {
	case !slices.Contains(ChangeKinds(), kind):
		return fault.Invalidf("unknown change %q: use distance, dh, tilt or strain", kind)
	case (kind == "distance" || kind == "dh") && len(points) != 2:
		return fault.Invalidf("%s takes two points, not %d", kind, len(points))
	case len(points) == 0:
		return fault.Invalidf("%s takes points or patterns", kind)
	}
	return nil
}
