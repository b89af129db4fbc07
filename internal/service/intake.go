package service

import (
	"bytes"
	"context"
	"errors"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// intake adds epochs to a site within one transaction.
type intake struct {
	tx     *store.Store
	site   storage.Site
	now    time.Time
	result *report.Import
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

		if err := work(in); err != nil {
			return err
		}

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

func (in *intake) add(ctx context.Context, a *arrival, replace bool) (storage.Record, error) {
	name := a.draft.SourceName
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

	same, err := in.tx.EpochsAt(ctx, in.site.ID, a.epoch.Time)
	if err != nil {
		return twin, err
	}

	if len(same) > 0 && !same[0].Excluded && !replace {
		if bytes.Equal(same[0].Fingerprint, storage.Fingerprint(a.epoch)) {
			return in.passOver(a, same[0]), nil
		}
		return twin, fault.Conflictf("%s: its time, %s, is already that of epoch %d (%s); give it its own time, or use --replace",
			name, prose.When(a.epoch.Time), same[0].Number, same[0].SourceName)
	}

	if err := in.checkBelongs(ctx, a); err != nil {
		return twin, err
	}

	return in.store(ctx, a, append(same, twin))
}

// store adds the epoch in place of those of the others that are in use.
func (in *intake) store(ctx context.Context, a *arrival, others []storage.Record) (record storage.Record, err error) {
	name := a.draft.SourceName
	wasBaseline := false
	replaced := int64(0)
	for _, other := range others {
		if other.ID == 0 || other.Excluded || other.ID == replaced {
			continue
		}

		if err := in.retire(ctx, other, a); err != nil {
			return record, err
		}

		wasBaseline = wasBaseline || other.ID == in.site.BaselineID
		replaced = other.ID
		in.result.Note(epochs.Remarkf("epoch-replaced", "%s replaces epoch %d, which is now excluded.", name, other.Number))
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

	in.result.Epochs = append(in.result.Epochs, report.Imported{Epoch: describe(record, 0)})
	in.result.Note(a.epoch.Noted().Prefixed(name + ": ")...)

	if (alerts.Arrival{Measured: a.epoch.Time, Imported: in.now}).Misdated() {
		in.result.Note(epochs.Doubtf("time-in-future", "%s is dated %s, which is in the future.", name, prose.When(a.epoch.Time)))
	}
	if wasBaseline {
		err = in.setBaseline(ctx, record.ID)
	}
	if err == nil && replaced != 0 {
		err = in.tx.JudgeLatestAgain(ctx, in.site.ID)
	}

	return record, err
}

func (in *intake) setBaseline(ctx context.Context, epochID int64) error {
	in.site.BaselineID = epochID
	return in.tx.SetBaseline(ctx, in.site.ID, epochID)
}

func (in *intake) passOver(a *arrival, twin storage.Record) storage.Record {
	in.result.Epochs = append(in.result.Epochs, report.Imported{Epoch: describe(twin, 0), Duplicate: true})
	if twin.Excluded && !a.draft.Excluded {
		in.result.Note(epochs.Remarkf("duplicate-excluded", "%s is epoch %d, which is excluded and stays so.", a.draft.SourceName, twin.Number))
	} else if a.undated == nil && !a.epoch.Time.Equal(twin.Header.Time) {
		in.result.Note(epochs.Doubtf("duplicate-content",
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

// corrects reports whether an arrival is a correction of the epoch with that number, which the same
// file made before. It is one if it has the same time and other figures, and no epoch in use came from it.
func (in *intake) corrects(ctx context.Context, a *arrival, number int) (bool, error) {
	if number == 0 {
		return false, nil
	}

	earlier, err := in.tx.EpochByNumber(ctx, in.site.ID, number)
	if err != nil {
		return false, err
	}

	sameTime := earlier.Header.Time.Equal(a.epoch.Time)
	sameFigures := bytes.Equal(earlier.Fingerprint, storage.Fingerprint(a.epoch))
	if earlier.Excluded || !sameTime || sameFigures {
		return false, nil
	}

	twin, err := in.tx.EpochBySource(ctx, in.site.ID, a.draft.SourceSHA256)
	if errors.Is(err, storage.ErrNotFound) {
		return true, nil
	}
	return twin.Excluded, err
}
