package service

import (
	"cmp"
	"context"
	"errors"
	"math/bits"
	"slices"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs"
	"deformation-monitor/internal/assembly"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// intake adds epochs to a site within one transaction.
type intake struct {
	tx      *store.Store
	site    storage.Site
	now     time.Time
	result  *report.Import
	remarks remarks
	// stored counts the new epochs.
	stored int
}

func (s *Service) importing(ctx context.Context, siteName string, work func(*intake) error) (*report.Import, error) {
	if err := config.ValidateSiteName(siteName); err != nil {
		return nil, fault.Invalid(err)
	}
	if err := s.CheckSiteName(ctx, siteName); err != nil {
		return nil, err
	}

	in := &intake{now: s.Now(), result: &report.Import{Site: siteName, Epochs: []report.Imported{}}}
	err := s.store.Transact(ctx, func(tx *store.Store) (err error) {
		if err := tx.AddSite(ctx, siteName, in.now); err != nil {
			return err
		}

		in.tx = tx
		in.site, err = tx.LockSite(ctx, siteName)
		if err != nil {
			return err
		}

		// This also takes back a site that was just added, which a limited caller may not make.
		if reach := reachOf(ctx); !reach.has(in.site) {
			return reach.unknownSite(siteName)
		}

		if err := cmp.Or(store.CheckChangeable(in.site), checkNotFormer(ctx, tx, siteName)); err != nil {
			return err
		}

		if err := work(in); err != nil {
			return err
		}

		in.result.Note(in.remarks.findings()...)
		simulated, err := tx.IsSimulated(ctx, in.site.ID)
		if err != nil {
			return err
		}
		if simulated {
			in.result.Note(epochs.Doubtf("simulated-site", SimulatedNote, siteName))
		}

		return in.markBaseline(ctx)
	})
	if err != nil {
		return nil, err
	}

	return in.result, nil
}

// take stores a bundle's epoch. With none, the site has the bundle already.
func (in *intake) take(ctx context.Context, bundle *assembly.Bundle, a *arrival) error {
	if a != nil {
		_, err := in.add(ctx, a, bundle.Replaces)
		return err
	}

	twin, err := in.tx.EpochByNumber(ctx, in.site.ID, bundle.Number)
	if err != nil {
		return err
	}

	a = &arrival{epoch: &twin.Header, cycle: !bundle.Pieces[0].Whole()}
	a.draft.SourceName = twin.SourceName
	in.passOver(a, twin)
	return nil
}

func (in *intake) add(ctx context.Context, a *arrival, replace bool) (storage.Record, error) {
	twin, err := in.findTwin(ctx, a, replace)
	switch {
	case errors.Is(err, storage.ErrNotFound):
	case err != nil:
		return twin, err
	case !replace:
		return in.passOver(a, twin), nil
	case a.undated != nil:
		a.epoch.Time = twin.Header.Time
		a.draft.TimeSource = twin.TimeSource
		a.undated = nil
	}

	if a.undated != nil {
		return twin, a.undated
	}

	same, err := in.rivals(ctx, a)
	if err != nil {
		return twin, err
	}

	if len(same) > 0 && a.mayRepeat(same[0], replace) {
		repeats, err := in.sameFigures(ctx, same[0], a.epoch)
		if err != nil {
			return twin, err
		}
		if repeats {
			return in.passOver(a, same[0]), nil
		}
	}
	if len(same) > 0 && !same[0].Excluded && !replace {
		return twin, errTimeTaken(a, same[0])
	}

	if err := in.checkBelongs(ctx, a); err != nil {
		return twin, err
	}

	return in.store(ctx, a, append(same, twin))
}

// mayRepeat reports whether a stored epoch with the same figures makes the arrival needless. An excluded
// cycle stays out when its log is merely saved again, but a file of its own is taken as a new try.
func (a *arrival) mayRepeat(stored storage.Record, replace bool) bool {
	if stored.Excluded && (replace || !a.cycle) {
		return false
	}
	return !a.insisted && stored.Header.Time.Equal(a.epoch.Time)
}

// rivals returns the epochs that have the arrival's time, after the one that came from its cycle. One in use comes first.
func (in *intake) rivals(ctx context.Context, a *arrival) ([]storage.Record, error) {
	rivals, err := in.tx.EpochsAt(ctx, in.site.ID, a.epoch.Time)
	if err != nil {
		return nil, err
	}

	if a.rival != 0 && !slices.ContainsFunc(rivals, func(r storage.Record) bool { return r.Number == a.rival }) {
		rival, err := in.tx.EpochByNumber(ctx, in.site.ID, a.rival)
		if err != nil {
			return nil, err
		}
		if !rival.Excluded {
			rivals = slices.Insert(rivals, 0, rival)
		}
	}

	return rivals, nil
}

func errTimeTaken(a *arrival, by storage.Record) error {
	advice := "give it its own time, or use --replace"
	if a.cycle {
		advice = "if it corrects that epoch, use --replace; if it is another station's, set join_within"
	}

	return fault.Conflictf("%s: its time, %s, is already that of epoch %d (%s); %s",
		a.draft.SourceName, prose.When(a.epoch.Time), by.Number, by.SourceName, advice)
}

// store adds the epoch in place of those of the others that are in use.
func (in *intake) store(ctx context.Context, a *arrival, others []storage.Record) (record storage.Record, err error) {
	name := a.label()
	wasBaseline := false
	var replaced []int64
	for _, other := range others {
		if other.ID == 0 || other.Excluded || slices.Contains(replaced, other.ID) {
			continue
		}

		if err := in.retire(ctx, other, a); err != nil {
			return record, err
		}

		wasBaseline = wasBaseline || other.ID == in.site.BaselineID
		replaced = append(replaced, other.ID)
		in.remarks.add(other.Number, "", epochs.Remarkf("epoch-replaced", "%s replaces epoch %d, which is now excluded.", name, other.Number))
	}

	files := make([]storage.File, len(a.files))
	for i, file := range a.files {
		files[i] = storage.File{Name: file.Name, Content: file.Content}
	}

	a.draft.SiteID = in.site.ID
	record, err = in.tx.AddEpoch(ctx, a.draft, a.epoch, files)
	if err != nil {
		return record, err
	}

	if err := in.countStored(ctx); err != nil {
		return record, err
	}

	in.result.Epochs = append(in.result.Epochs, report.Imported{Epoch: describe(record, 0)})
	in.remarks.add(record.Number, name+": ", a.epoch.Noted()...)

	if (alerts.Arrival{Measured: a.epoch.Time, Imported: in.now}).Misdated() {
		in.remarks.add(record.Number, "", epochs.Doubtf("time-in-future",
			"%s is dated %s, which is in the future.", a.draft.SourceName, prose.When(a.epoch.Time)))
	}
	if wasBaseline {
		err = in.setBaseline(ctx, record.ID)
	}
	if err == nil && len(replaced) > 0 {
		err = in.tx.JudgeLatestAgain(ctx, in.site.ID)
	}

	return record, err
}

// countStored keeps a long import from slowing down, by refreshing the statistics each time that it has doubled.
func (in *intake) countStored(ctx context.Context) error {
	const first = 256

	in.stored++
	if in.stored < first || bits.OnesCount(uint(in.stored)) != 1 {
		return nil
	}
	return in.tx.RefreshStatistics(ctx)
}

func (in *intake) setBaseline(ctx context.Context, epochID int64) error {
	in.site.BaselineID = epochID
	return in.tx.SetBaseline(ctx, in.site.ID, epochID)
}

func (in *intake) passOver(a *arrival, twin storage.Record) storage.Record {
	in.result.Epochs = append(in.result.Epochs, report.Imported{Epoch: describe(twin, 0), Duplicate: true})
	if twin.Excluded && !a.draft.Excluded {
		in.remarks.add(twin.Number, "", epochs.Remarkf("duplicate-excluded", "%s is epoch %d, which is excluded and stays so.", a.label(), twin.Number))
	} else if a.undated == nil && !a.epoch.Time.Equal(twin.Header.Time) {
		in.remarks.add(twin.Number, "", epochs.Doubtf("duplicate-content",
			"%s has the same content as epoch %d of %s, so it is no new survey and was not stored. To change that epoch's time, use --replace.",
			a.draft.SourceName, twin.Number, prose.When(twin.Header.Time)))
	}
	return twin
}

func (in *intake) markBaseline(ctx context.Context) error {
	base, err := in.tx.Baseline(ctx, in.site)
	if errors.Is(err, storage.ErrNotFound) {
		return nil
	}
	for i := range in.result.Epochs {
		in.result.Epochs[i].Baseline = in.result.Epochs[i].Number == base.Number
	}
	return err
}
