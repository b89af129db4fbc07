package service

import (
	"context"
	"errors"
	"slices"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// Zeros finds where the points start that the first epoch of a span lacks. A point's zero is the first
// epoch that has it on its present mark, and in which it kept still while it was measured.
type Zeros struct {
	Store       *store.Store
	First, Last storage.Record
	// Known gives the numbers of zeros that were found before. Those that are found now are added to it.
	Known map[string]int
}

// AddLate adds such points to a result. It names those that have a zero, but cannot be compared with it.
// before and after are the span's ends, with at least the columns of the datum's points.
func (z Zeros) AddLate(ctx context.Context, result *compare.Result, before, after *epochs.Epoch, opts compare.Options) (uncompared []string, err error) {
	groups, err := z.find(ctx, result.OnlyNew, opts)
	if err != nil {
		return nil, err
	}

	for _, group := range groups {
		left, err := z.addGroup(ctx, result, group, before, after, opts)
		if err != nil {
			return nil, err
		}
		uncompared = append(uncompared, left...)
	}

	return uncompared, nil
}

// addGroup is AddLate for the points of one zero.
func (z Zeros) addGroup(ctx context.Context, result *compare.Result, group zeroGroup, before, after *epochs.Epoch, opts compare.Options) (uncompared []string, err error) {
	zero, err := z.Store.LoadColumns(ctx, group.record, result.Datum.Fixed)
	if err == nil {
		_, err = fault.Compute(func() (any, error) { return nil, result.AddLate(before, zero, after, opts, group.points) })
	}
	if err != nil && !fault.IsPermanent(err) {
		return nil, err
	}

	for _, id := range group.points {
		if slices.Contains(result.OnlyNew, id) {
			uncompared = append(uncompared, id)
		}
	}
	return uncompared, nil
}

// zeroGroup is the points that start at one epoch.
type zeroGroup struct {
	record storage.Record
	points []string
}

// find returns the zeros in the order of their numbers. A point that starts at the last epoch has none.
func (z Zeros) find(ctx context.Context, points []string, opts compare.Options) ([]zeroGroup, error) {
	groups, unknown, err := z.known(ctx, points, opts)
	if err != nil {
		return nil, err
	}

	for after := z.First.Header.Time; len(unknown) > 0; {
		sighting, err := z.Store.FirstSighting(ctx, z.First.SiteID, unknown, after, z.Last.Header.Time)
		if errors.Is(err, storage.ErrNotFound) {
			break
		}
		if err != nil {
			return nil, err
		}

		group, err := z.group(ctx, sighting.Number, sighting.Points, opts)
		if err != nil {
			return nil, err
		}

		for _, id := range group.points {
			z.Known[id] = sighting.Number
		}

		groups = append(groups, group)
		unknown = slices.DeleteFunc(unknown, func(id string) bool { return slices.Contains(group.points, id) })
		after = group.record.Header.Time
	}

	groups = slices.DeleteFunc(groups, func(g zeroGroup) bool { return len(g.points) == 0 })
	slices.SortStableFunc(groups, func(a, b zeroGroup) int { return a.record.Number - b.record.Number })
	return groups, nil
}

// known returns the known zeros that still hold, and the other points.
func (z Zeros) known(ctx context.Context, points []string, opts compare.Options) (groups []zeroGroup, unknown []string, err error) {
	byNumber := map[int][]string{}
	for _, id := range points {
		if number, found := z.Known[id]; found {
			byNumber[number] = append(byNumber[number], id)
		}
	}

	unknown = slices.Clone(points)
	for number, ids := range byNumber {
		group, err := z.group(ctx, number, ids, opts)
		if err != nil {
			return nil, nil, err
		}

		groups = append(groups, group)
		unknown = slices.DeleteFunc(unknown, func(id string) bool { return slices.Contains(group.points, id) })
	}

	return groups, unknown, nil
}

// group returns an epoch, with those of the points for which it is a good zero.
func (z Zeros) group(ctx context.Context, number int, points []string, opts compare.Options) (zeroGroup, error) {
	record, err := z.Store.EpochByNumber(ctx, z.First.SiteID, number)

	good := slices.DeleteFunc(points, func(id string) bool {
		_, unsteady := record.Header.Fieldwork.Unsteady[id]
		return unsteady || !opts.SameMark(id, &record.Header, &z.Last.Header)
	})

	return zeroGroup{record, good}, err
}

// FirstWith returns the first epoch between the span's ends that is a good zero for both points of a difference,
// cut to those two. It is nil if there is none.
func (z Zeros) FirstWith(ctx context.Context, d alerts.Difference, opts compare.Options) (*epochs.Epoch, error) {
	record, err := z.findShared(ctx, d, opts)
	if errors.Is(err, storage.ErrNotFound) {
		return nil, nil //nolint:nilnil // As alerts.Epochs asks.
	}
	if err != nil {
		return nil, err
	}

	loaded, err := z.Store.LoadAmong(ctx, []storage.Record{record}, []string{d.From, d.To})
	if err != nil {
		return nil, err
	}
	return loaded[0], nil
}

// findShared returns the record of that epoch, or storage.ErrNotFound.
func (z Zeros) findShared(ctx context.Context, d alerts.Difference, opts compare.Options) (storage.Record, error) {
	// No point's name has a line end.
	key := d.From + "\n" + d.To
	if number, known := z.Known[key]; known {
		group, err := z.group(ctx, number, []string{d.From, d.To}, opts)
		if err != nil || len(group.points) == 2 {
			return group.record, err
		}
	}

	// The point that an epoch lacks is sought next, which skips the time before it came.
	sought := []string{d.From, d.To}
	for after := z.First.Header.Time; ; {
		sighting, err := z.Store.FirstSighting(ctx, z.First.SiteID, sought[:1], after, z.Last.Header.Time)
		if err != nil {
			return storage.Record{}, err
		}

		group, err := z.group(ctx, sighting.Number, slices.Clone(sought), opts)
		if err != nil {
			return storage.Record{}, err
		}

		points, err := z.Store.Points(ctx, group.record)
		if err != nil {
			return storage.Record{}, err
		}

		hasOther := slices.ContainsFunc(points, func(p epochs.Point) bool { return p.ID == sought[1] })
		if hasOther && len(group.points) == 2 {
			z.Known[key] = sighting.Number
			return group.record, nil
		}

		slices.Reverse(sought)
		after = group.record.Header.Time
	}
}
