package service

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/axis"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// Query chooses two of a site's epochs and a datum. From and To are a number,
// a time, "baseline" or "latest"; empty, they are the baseline and the latest.
type Query struct {
	From, To string
	config.Choice
	Fitting
}

// stretch is a query resolved against a site.
type stretch struct {
	site        storage.Site
	first, last storage.Record
	choice      config.Choice
	opts        compare.Options
	// The model is set only for a series or trends.
	model
	findings epochs.Findings
	// noise is set only for results on two epochs. A series learns its own.
	noise recordNoise
	// axis is set only for results that show it, and is nil if the site has none.
	axis *axis.Axis
}

func (st *stretch) span() report.Span {
	return report.Span{Site: st.site.Name, From: Ref(st.first), To: Ref(st.last)}
}

func (st *stretch) zeros(db *store.Store) Zeros {
	return Zeros{Store: db, First: st.first, Last: st.last, Known: map[string]int{}}
}

// resolveSite leaves the ends of the stretch open.
func (s *Service) resolveSite(ctx context.Context, siteName string, q Query) (st *stretch, err error) {
	site, err := s.site(ctx, siteName)
	if err != nil {
		return nil, err
	}

	settings := s.Settings(siteName)
	st = &stretch{site: site, choice: q.Over(settings.Choice)}
	st.opts, err = settings.Options(st.choice)
	if err != nil {
		return nil, fault.Invalid(err)
	}

	return st, nil
}

func (s *Service) resolve(ctx context.Context, siteName string, q Query) (*stretch, error) {
	st, err := s.resolveSite(ctx, siteName, q)
	if err != nil {
		return nil, err
	}

	st.first, st.last, err = s.selectEnds(ctx, st.site, q.From, q.To)
	if err != nil {
		return nil, err
	}

	return st, s.addRecord(ctx, st)
}

// resolveTwo is resolve for a result that needs two different epochs.
func (s *Service) resolveTwo(ctx context.Context, siteName string, q Query) (*stretch, error) {
	st, err := s.resolve(ctx, siteName, q)
	switch {
	case err != nil:
		return nil, err
	case st.first.ID != st.last.ID:
		return st, s.addNoise(ctx, st)
	case q.From == "" && q.To == "":
		return nil, fault.Conflictf("site %s has no epoch after its baseline, epoch %d: a comparison needs two", siteName, st.first.Number)
	}
	return nil, fault.Invalidf("both ends are epoch %d: a comparison needs two", st.first.Number)
}

// Displacements compares two stored epochs. For a fixed pair it reads O(n) of each.
func (s *Service) Displacements(ctx context.Context, siteName string, q Query) (*report.Comparison, error) {
	st, err := s.resolveTwo(ctx, siteName, q)
	if err != nil {
		return nil, err
	}

	result, err := s.compareEnds(ctx, st)
	if err != nil {
		return nil, err
	}

	if err := s.addAxis(ctx, st, st.first); err != nil {
		return nil, err
	}

	comparison := analysis.NewComparison(st.span(), result)
	comparison.Note(st.findings...)
	if st.axis != nil {
		comparison.SetAxis(st.axis, result.Points)
	}

	if st.noise.Epochs > 0 {
		comparison.UsedRecord(st.noise.Epochs, len(st.noise.Excess))
	} else if strings.EqualFold(st.choice.Variance, config.RecordVariance) {
		comparison.Note(epochs.Remarkf("record-too-short", "The site has too few epochs to show its noise, so the stated precision is used."))
	}

	if st.noise.Untidy && len(comparison.Moved()) > 0 {
		comparison.Note(epochs.Doubtf("readings-may-be-wild",
			"This site has wild readings, and one in either of the two epochs looks like a movement here. The trends show which movements last."))
	}

	for _, r := range []storage.Record{st.first, st.last} {
		if r.Excluded {
			comparison.Note(excludedButNamed(r))
		}
	}

	if len(st.choice.Groups) > 0 {
		groups, err := cached(ctx, s, st.first, st.last, []any{"groups", st.opts, st.choice.Groups}, func(i analysis.Interval) (analysis.GroupTests, error) {
			return i.TestGroups(st.opts, st.choice.Groups), nil
		})
		if err != nil {
			return nil, err
		}
		groups.AddTo(comparison)
	}

	return comparison, nil
}

func excludedButNamed(r storage.Record) epochs.Finding {
	return epochs.Doubtf("epoch-excluded", "Epoch %d is excluded, and is used here only because it was named.", r.Number)
}

// addLate adds the points that came after the first epoch, each from its own zero.
func (s *Service) addLate(ctx context.Context, st *stretch, result *compare.Result) error {
	zeros := st.zeros(s.store)
	if groups, err := zeros.find(ctx, result.OnlyNew, st.opts); err != nil || len(groups) == 0 {
		return err
	}

	leave, err := s.gate.Enter(ctx, ComparisonMemory(st.first, st.last))
	if err != nil {
		return err
	}
	defer leave()

	before, after, err := s.loadEnds(ctx, st.first, st.last, result.Datum.Fixed)
	if err != nil {
		return err
	}

	_, err = zeros.AddLate(ctx, result, before, after, st.opts)
	return err
}

// mostFixed is the most fixed points for which reading their columns beats keeping the result.
const mostFixed = 16

// isLight reports whether a datum needs only a few columns of Q.
func isLight(opts compare.Options) bool {
	return opts.Datum == compare.Given || (opts.Datum == compare.Fixed && len(opts.Fixed) <= mostFixed)
}

// compare reads the whole matrices only the first time that they are needed.
func (s *Service) compare(ctx context.Context, first, last storage.Record, opts compare.Options) (*compare.Result, error) {
	if !isLight(opts) {
		return s.compareWhole(ctx, first, last, opts)
	}

	whole, err := s.analyse(ctx, first, last, opts)
	if err != nil {
		return nil, err
	}

	if err := s.switches.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer s.switches.Release(1)

	before, after, err := s.loadEnds(ctx, first, last, opts.Fixed)
	if err != nil {
		return nil, err
	}

	return fault.Compute(func() (*compare.Result, error) { return compare.Switch(before, after, opts, whole) })
}

// compareWhole is compare for a datum of many points. The caller may add points and findings to the result.
func (s *Service) compareWhole(ctx context.Context, first, last storage.Record, opts compare.Options) (*compare.Result, error) {
	result, err := shared(ctx, s, first, last, []any{"result", opts}, func(i analysis.Interval) (compare.Result, error) {
		computed, err := compare.Compare(i.Old, i.New, opts)
		if err != nil {
			return compare.Result{}, err
		}
		return *computed, nil
	})
	if err != nil {
		return nil, err
	}

	result.Points = slices.Clone(result.Points)
	result.OnlyNew = slices.Clone(result.OnlyNew)
	result.Findings = slices.Clone(result.Findings)
	result.Datum.Fixed = slices.Clone(result.Datum.Fixed)
	return &result, nil
}

// loadEnds reads two epochs at once, each with the columns of the fixed points.
func (s *Service) loadEnds(ctx context.Context, first, last storage.Record, fixed []string) (before, after *epochs.Epoch, err error) {
	var loading errgroup.Group
	loading.Go(func() (err error) {
		before, err = s.loadForSwitch(ctx, first, fixed)
		return err
	})

	after, err = s.loadForSwitch(ctx, last, fixed)
	err = cmp.Or(loading.Wait(), err)
	return before, after, err
}

// Pairs ranks at most limit fixed pairs by their stability between two epochs and by their precision.
func (s *Service) Pairs(ctx context.Context, siteName string, q Query, limit int) (*report.Pairs, error) {
	st, err := s.resolveTwo(ctx, siteName, q)
	if err != nil {
		return nil, err
	}

	pairs, err := cached(ctx, s, st.first, st.last, []any{"pairs", st.opts, limit}, func(i analysis.Interval) (*report.Pairs, error) {
		return i.RankPairs(st.opts, limit)
	})
	if err != nil {
		return nil, err
	}

	pairs.Span = st.span()
	return pairs, nil
}

// Change is Interval.Change for two stored epochs.
func (s *Service) Change(ctx context.Context, siteName string, q Query, kind string, points []string) (*report.Change, error) {
	st, err := s.resolveTwo(ctx, siteName, q)
	if err != nil {
		return nil, err
	}

	leave, err := s.gate.Enter(ctx, ComparisonMemory(st.first, st.last))
	if err != nil {
		return nil, err
	}
	defer leave()

	interval, err := s.loadInterval(ctx, st.first, st.last)
	if err != nil {
		return nil, err
	}

	interval.Span = st.span()
	return interval.Change(st.choice, kind, points)
}
