package service

import (
	"context"
	"errors"
	"maps"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/epochs/kinematic"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/memory"
	"deformation-monitor/internal/report"
	"deformation-monitor/storage"
	"deformation-monitor/stransform"
)

// Trends gives every point's velocity, steps and verdict from all the epochs of a query together.
// The fit is kept, so another datum reads no epoch again.
func (s *Service) Trends(ctx context.Context, siteName string, q Query) (*report.Trends, error) {
	st, err := s.resolveRecord(ctx, siteName, q)
	if err != nil {
		return nil, err
	}
	if !st.last.Header.Time.After(st.first.Header.Time) {
		if q.From == "" && q.To == "" {
			return nil, fault.Conflictf("site %s has no epoch after its baseline, epoch %d: a trend needs two", siteName, st.first.Number)
		}
		return nil, fault.Invalidf("epoch %d is not later than epoch %d: a trend needs two", st.last.Number, st.first.Number)
	}

	network, err := s.network(ctx, st)
	if err != nil {
		return nil, err
	}

	found, err := fault.Compute(func() (*kinematic.Trends, error) { return network.InDatum(st.opts.Datum, st.opts.Fixed...) })
	if err != nil {
		return nil, err
	}

	trends := report.NewTrends(st.span(), found, st.opts.Alpha)
	trends.Note(st.findings...)
	return trends, s.noteCommonMotion(ctx, st, trends)
}

// noteCommonMotion says if all points moved together as delivered, which no velocity in a datum of theirs can show.
func (s *Service) noteCommonMotion(ctx context.Context, st *stretch, trends *report.Trends) error {
	if st.opts.Datum != compare.Auto {
		return nil
	}

	opts := st.opts
	opts.Stable = trends.Datum.Fixed
	ends, err := s.compare(ctx, st.first, st.last, opts)
	if fault.IsPermanent(err) {
		// The two ends need not share enough points.
		return nil
	}
	if err != nil {
		return err
	}

	for _, f := range ends.Findings {
		if f.Code == "common-motion" {
			trends.Note(f)
		}
	}
	return nil
}

// network returns the fit of the stretch, which is the same for every datum but Given.
func (s *Service) network(ctx context.Context, st *stretch) (*kinematic.Network, error) {
	opts := kinematic.NetworkOptions{Options: st.opts, Plain: st.plain, Loads: st.loads, Steps: st.steps, FitTo: st.fitTo}
	if opts.Datum != compare.Given {
		opts.Datum = compare.Auto
		opts.Fixed = nil
	}

	between, err := s.store.EpochsDigest(ctx, st.site.ID, st.first.Header.Time, st.last.Header.Time)
	if err != nil {
		return nil, err
	}

	key, err := s.cacheKey(st.first, st.last, []any{"network", between, opts})
	if err != nil {
		return nil, err
	}

	encoded, err := s.store.KeptResult(ctx, key[:])
	if errors.Is(err, storage.ErrNotFound) {
		encoded, err = s.once(ctx, key, st.fitMemory(), func(ctx context.Context) ([]byte, error) { return s.fitNetwork(ctx, key, st, opts) })
	}
	if err != nil {
		return nil, err
	}

	network := &kinematic.Network{}
	return network, network.UnmarshalBinary(encoded)
}

// fitMemory estimates what a fit of the stretch needs. The numbers of its ends give a rough count of its epochs.
func (st *stretch) fitMemory() memory.Bytes {
	count := max(st.last.Number-st.first.Number, st.first.Number-st.last.Number) + 1
	return ComparisonMemory(st.first, st.last) + memory.Series(count*st.last.PointCount)
}

const (
	// A fit of fewer readings than worthKeeping is done in a moment, and one of more bytes than mostKept would burden the database.
	worthKeeping = 2000
	mostKept     = 16 << 20
)

// fitNetwork returns the encoded fit.
func (s *Service) fitNetwork(ctx context.Context, key cacheKey, st *stretch, opts kinematic.NetworkOptions) ([]byte, error) {
	records, err := s.store.EpochsBetween(ctx, st.site.ID, st.first.Header.Time, st.last.Header.Time, 0)
	if err != nil {
		return nil, err
	}

	all, err := s.loadRecord(ctx, records)
	if err != nil {
		return nil, err
	}

	network, err := fault.Compute(func() (*kinematic.Network, error) { return kinematic.FitNetwork(all, opts) })
	if err != nil {
		return nil, err
	}

	encoded, err := network.MarshalBinary()
	if err == nil && len(records)*st.last.PointCount >= worthKeeping && len(encoded) <= mostKept {
		s.keep(ctx, key, encoded)
	}
	return encoded, err
}

const (
	// wholeRecordCofactors is how many cofactors are read for the whole of a record: 16 MB. A longer record gives a sample.
	wholeRecordCofactors = 2e6
	// sampledEpochs show the geometry, which changes little. Of a network with more than largeOrder coordinates, the two ends must do.
	sampledEpochs = 8
	largeOrder    = 1000
)

// loadRecord reads the points of every epoch, and the cofactors of as many as is cheap.
func (s *Service) loadRecord(ctx context.Context, records []storage.Record) ([]*epochs.Epoch, error) {
	all := make([]*epochs.Epoch, len(records))
	err := inBatches(ctx, len(records), func(ctx context.Context, from, to int) error {
		loaded, err := s.store.Positions(ctx, records[from:to])
		copy(all[from:], loaded)
		return err
	})
	if err != nil {
		return nil, err
	}

	cofactors := 0
	order := 0
	for _, e := range all {
		own := stransform.Offsets(e.Points)[len(e.Points)]
		cofactors += own * own
		order = max(order, own)
	}

	if cofactors <= wholeRecordCofactors {
		return all, inBatches(ctx, len(records), func(ctx context.Context, from, to int) error {
			loaded, err := s.store.LoadAmong(ctx, records[from:to], pointNames(all[from:to]))
			copy(all[from:], loaded)
			return err
		})
	}

	for _, n := range sampleOf(all, order) {
		all[n], err = s.store.Load(ctx, records[n])
		if err != nil {
			return nil, err
		}
	}

	return all, nil
}

// inBatches calls work for one stretch of the epochs after another, on all cores.
func inBatches(ctx context.Context, count int, work func(ctx context.Context, from, to int) error) error {
	const batch = 500
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(min(runtime.GOMAXPROCS(0)+1, 4))
	for from := 0; from < count; from += batch {
		group.Go(func() error { return work(ctx, from, min(from+batch, count)) })
	}
	return group.Wait()
}

func pointNames(all []*epochs.Epoch) []string {
	names := map[string]bool{}
	for _, e := range all {
		for _, p := range e.Points {
			names[p.ID] = true
		}
	}
	return slices.Collect(maps.Keys(names))
}

// sampleOf returns the places of a few epochs that are spread evenly, and of the last epoch of each point that those lack.
func sampleOf(all []*epochs.Epoch, order int) (places []int) {
	count := min(sampledEpochs, len(all))
	if order > largeOrder {
		count = min(2, len(all))
	}

	covered := map[string]bool{}
	take := func(n int) {
		places = append(places, n)
		for _, p := range all[n].Points {
			covered[p.ID] = true
		}
	}

	for k := range count {
		take(k * (len(all) - 1) / max(count-1, 1))
	}
	for n, e := range slices.Backward(all) {
		if slices.ContainsFunc(e.Points, func(p epochs.Point) bool { return !covered[p.ID] }) {
			take(n)
		}
	}

	return places
}
