package service

import (
	"context"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/stats"
)

const (
	// witnessEpochs on either side of the old epoch are looked at, since a station misses some points in most cycles.
	witnessEpochs = 4
	// witnessTime is how near to it they must be. Over a longer time the ground may well have moved.
	witnessTime = 72 * time.Hour
	// agreeingSigmas bounds the distance between two readings that agree, in mean errors.
	agreeingSigmas = 4
	// largestWild is the largest wild reading that is reckoned with, in metres, as for alerts.
	largestWild = 0.025
)

// strayZero is a point whose reading in the old epoch stands apart from its next two, which agree.
type strayZero struct {
	Point string
	// Size is how far apart it stands, in metres. Next is the number of the first of those epochs.
	Size float64
	Next int
	// Spike says that the reading before it agrees with them too. Otherwise there is none.
	Spike bool
}

// compareEnds compares the two ends of a stretch, with the points that came later. A point whose
// old reading was wild is left out of the stretch's options, and counted from its next reading.
func (s *Service) compareEnds(ctx context.Context, st *stretch) (*compare.Result, error) {
	strays, err := s.strayZeros(ctx, st)
	if err != nil {
		return nil, err
	}

	wild := slices.DeleteFunc(slices.Clone(strays), func(z strayZero) bool { return !st.mayPassOver(z) })
	without := *st
	for _, z := range wild {
		without.opts.Ignore = slices.Concat(without.opts.Ignore, []string{z.Point})
	}

	result, err := s.compareWithLate(ctx, &without)
	if err == nil && len(wild) > 0 {
		err = s.addFromNext(ctx, st, result, wild)
	}

	// The datum may need those points. They are then compared as they are, and only named.
	if len(wild) > 0 && fault.IsPermanent(err) {
		wild = nil
		result, err = s.compareWithLate(ctx, st)
	} else {
		st.opts = without.opts
	}
	if err != nil {
		return nil, err
	}

	for _, z := range strays {
		result.Findings = slices.Concat(result.Findings, epochs.Findings{z.finding(st.first.Number, slices.Contains(wild, z))})
	}
	return result, nil
}

func (s *Service) compareWithLate(ctx context.Context, st *stretch) (*compare.Result, error) {
	result, err := s.compare(ctx, st.first, st.last, st.opts)
	if err != nil {
		return nil, err
	}
	return result, s.addLate(ctx, st, result)
}

// mayPassOver reports whether a stray reading is taken as wild. With no reading before it, it could
// also be a movement, so it may be at most twice the largest wild reading that the site has shown.
func (st *stretch) mayPassOver(z strayZero) bool {
	likely := z.Spike || z.Size <= min(largestWild, 2*st.noise.Wildest)
	readsAsPattern := strings.ContainsAny(z.Point, "*?")
	return likely && !readsAsPattern && !slices.Contains(st.opts.Fixed, z.Point)
}

func (z strayZero) finding(old int, passedOver bool) epochs.Finding {
	size := report.Decimal(1000*z.Size, 1)
	switch {
	case !passedOver:
		return epochs.Doubtf("old-reading-may-be-wild",
			"The reading of %s in epoch %d lies %s mm from its next two, which agree. If it was wild, then so much of what rests on it is no movement.",
			z.Point, old, size)
	case z.Spike:
		return epochs.Doubtf("old-reading-wild",
			"The reading of %s in epoch %d is wild: it lies %s mm from those before and after it. The point is counted from epoch %d.",
			z.Point, old, size, z.Next)
	}

	return epochs.Doubtf("old-reading-wild",
		"The reading of %s in epoch %d lies %s mm from its next two, which agree. It is taken as wild, and the point is counted from epoch %d. "+
			"If the point did move by that much just then, this is not included.",
		z.Point, old, size, z.Next)
}

// addFromNext puts the points that a result has ignored back in their places, each counted from its next reading.
func (s *Service) addFromNext(ctx context.Context, st *stretch, result *compare.Result, wild []strayZero) error {
	leave, err := s.gate.Enter(ctx, ComparisonMemory(st.first, st.last))
	if err != nil {
		return err
	}
	defer leave()

	before, after, err := s.loadEnds(ctx, st.first, st.last, result.Datum.Fixed)
	if err != nil {
		return err
	}

	byNext := map[int][]string{}
	for _, z := range wild {
		byNext[z.Next] = append(byNext[z.Next], z.Point)
		result.Ignored = slices.DeleteFunc(slices.Clone(result.Ignored), func(id string) bool { return id == z.Point })
		result.OnlyNew = slices.Concat(result.OnlyNew, []string{z.Point})
	}

	zeros := st.zeros(s.store)
	for _, next := range slices.Sorted(maps.Keys(byNext)) {
		record, err := s.store.EpochByNumber(ctx, st.site.ID, next)
		if err != nil {
			return err
		}

		uncompared, err := zeros.addGroup(ctx, result, zeroGroup{record, byNext[next]}, before, after, st.opts)
		if err != nil {
			return err
		}
		if len(uncompared) > 0 {
			return fault.Invalidf("point %s cannot be counted from epoch %d", uncompared[0], next)
		}
	}

	// A point that the old epoch lacks has the place 0, and so comes last.
	places := map[string]int{}
	for n, p := range before.Points {
		places[p.ID] = n - len(before.Points)
	}
	slices.SortStableFunc(result.Points, func(a, b compare.Displacement) int { return places[a.Point.ID] - places[b.Point.ID] })
	return nil
}

// strayZeros looks for them only on a site whose single readings cannot be believed. The answer is the same in every datum, and is kept.
func (s *Service) strayZeros(ctx context.Context, st *stretch) ([]strayZero, error) {
	if !st.noise.Untidy || !st.first.Header.Time.Before(st.last.Header.Time) {
		return nil, nil
	}

	earlier, later, err := s.store.EpochsBeside(ctx, st.site.ID, st.first.Header.Time, witnessEpochs)
	if err != nil {
		return nil, err
	}

	opts := st.opts
	opts.Fixed = nil
	opts.Stable = nil
	opts.Moved = nil
	if opts.Datum != compare.Given {
		opts.Datum = compare.Auto
	}

	return cached(ctx, s, st.first, st.last, []any{"stray zeros", opts, earlier, later}, func(i analysis.Interval) (strays []strayZero, err error) {
		ctx := context.WithoutCancel(ctx)
		before, err := s.witnesses(ctx, st.site.ID, i.Old, earlier, opts)
		if err != nil {
			return nil, err
		}

		after, err := s.witnesses(ctx, st.site.ID, i.Old, later, opts)
		if err != nil {
			return nil, err
		}

		for _, p := range i.New.Points {
			// If there are earlier epochs, only they can tell a wild reading from a step that came just after it.
			next := after[p.ID]
			if len(next) < 2 || (len(earlier) > 0 && len(before[p.ID]) == 0) || !opts.SameMark(p.ID, i.Old, i.New) {
				continue
			}

			spike := len(earlier) > 0
			stray := agree(next[0], next[1]) && (!spike || agree(next[0], before[p.ID][0]))
			if stray && next[0].time.Before(i.New.Time) {
				strays = append(strays, strayZero{Point: p.ID, Size: lengthOf(next[0].Shift), Next: next[0].epoch, Spike: spike})
			}
		}
		return strays, nil
	})
}

// witness is a point's displacement from the old epoch to one close by.
type witness struct {
	compare.Displacement
	epoch int
	time  time.Time
}

// witnesses returns each point's, in the order of the epochs' numbers as they are given.
func (s *Service) witnesses(ctx context.Context, siteID int64, old *epochs.Epoch, numbers []int, opts compare.Options) (map[string][]witness, error) {
	byPoint := map[string][]witness{}
	for _, number := range numbers {
		record, err := s.store.EpochByNumber(ctx, siteID, number)
		if err != nil {
			return nil, err
		}
		if record.Header.Time.Sub(old.Time).Abs() > witnessTime {
			break
		}

		e, err := s.store.Load(ctx, record)
		if err != nil {
			return nil, err
		}

		result, err := fault.Compute(func() (*compare.Result, error) { return compare.Compare(old, e, opts) })
		if err != nil {
			continue
		}

		for _, d := range result.Points {
			byPoint[d.Point.ID] = append(byPoint[d.Point.ID], witness{d, number, e.Time})
		}
	}
	return byPoint, nil
}

// agree reports whether two readings both stand apart from the old one, and lie together: within
// their errors, and within half of that distance. Under a steady creep the second lies twice as far.
func agree(a, b witness) bool {
	if !a.Significant || !b.Significant || a.NewSetUp {
		return false
	}

	var between [3]float64
	for axis := range between {
		between[axis] = a.Shift[axis] - b.Shift[axis]
	}

	apart := lengthOf(between)
	return apart < min(lengthOf(a.Shift), lengthOf(b.Shift))/2 && apart <= agreeingSigmas*stats.ErrorAlong(a.Covariance, between)
}

func lengthOf(v [3]float64) float64 { return math.Hypot(math.Hypot(v[0], v[1]), v[2]) }
