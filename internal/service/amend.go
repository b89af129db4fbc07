package service

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// Reason says who makes a change, and why. Either may be empty.
type Reason struct {
	By, Note string
}

// amendment returns the record of an action that is taken for this reason.
func (r Reason) amendment(action store.Action, epoch int, now time.Time) (store.Amendment, error) {
	if len(r.By) > maxNameLength || utf8.RuneCountInString(r.Note) > maxNoteLength {
		return store.Amendment{}, fault.Invalidf("a name may have up to %d characters, and a note up to %d", maxNameLength, maxNoteLength)
	}

	by := cmp.Or(strings.TrimSpace(r.By), "local user")
	return store.Amendment{Epoch: epoch, Action: action, By: by, Note: strings.TrimSpace(r.Note), Time: now}, nil
}

// Exclude leaves an epoch out of all results. If it was the baseline, the earliest epoch left takes its place.
func (s *Service) Exclude(ctx context.Context, siteName, epoch string, why Reason) (*report.Epoch, error) {
	return s.amend(ctx, siteName, epoch, store.Excluded, why, func(tx *store.Store, site storage.Site, record storage.Record) error {
		if site.BaselineID == record.ID {
			if err := tx.SetBaseline(ctx, site.ID, 0); err != nil {
				return err
			}
		}
		return tx.SetExcluded(ctx, record.ID, true, why.Note)
	})
}

// Include takes an excluded epoch back in.
func (s *Service) Include(ctx context.Context, siteName, epoch string, why Reason) (*report.Epoch, error) {
	return s.amend(ctx, siteName, epoch, store.Included, why, func(tx *store.Store, site storage.Site, record storage.Record) error {
		same, err := tx.EpochsAt(ctx, site.ID, record.Header.Time)
		if err != nil {
			return err
		}
		if !same[0].Excluded && same[0].ID != record.ID {
			return fault.Conflictf("epoch %d has the same time as epoch %d: exclude it first", same[0].Number, record.Number)
		}
		return tx.SetExcluded(ctx, record.ID, false, "")
	})
}

// SetBaseline makes an epoch the one that displacements and alerts start from.
func (s *Service) SetBaseline(ctx context.Context, siteName, epoch string, why Reason) (*report.Epoch, error) {
	return s.amend(ctx, siteName, epoch, store.MadeBaseline, why, func(tx *store.Store, site storage.Site, record storage.Record) error {
		if record.Excluded {
			return fault.Conflictf("epoch %d is excluded: include it first", record.Number)
		}
		return tx.SetBaseline(ctx, site.ID, record.ID)
	})
}

// amend changes an epoch's standing, records who did so and why, and has the site's alerts judged again.
func (s *Service) amend(ctx context.Context, siteName, epoch string, action store.Action, why Reason,
	change func(*store.Store, storage.Site, storage.Record) error,
) (*report.Epoch, error) {
	_, record, err := s.siteAndEpoch(ctx, siteName, epoch)
	if err != nil {
		return nil, err
	}

	amendment, err := why.amendment(action, record.Number, s.Now())
	if err != nil {
		return nil, err
	}

	var before int64
	err = s.store.WithSite(ctx, siteName, func(tx *store.Store, site storage.Site) error {
		record, err = tx.EpochByNumber(ctx, site.ID, record.Number)
		if err != nil {
			return err
		}

		before, err = baselineID(ctx, tx, site)
		if err != nil {
			return err
		}

		if err := change(tx, site, record); err != nil {
			return err
		}
		if err := tx.AddAmendment(ctx, site.ID, amendment); err != nil {
			return err
		}

		return tx.JudgeLatestAgain(ctx, site.ID)
	})
	if err != nil {
		return nil, err
	}

	amended, err := s.Epoch(ctx, siteName, fmt.Sprint(record.Number))
	if err == nil && amended.Excluded && before == record.ID {
		amended.Note(epochs.Remarkf("baseline-changed",
			"This was the baseline. Displacements now start from the earliest epoch left."))
	}

	return amended, err
}

// retire excludes the epoch that an arrival replaces, and records who did so and why.
func (in *intake) retire(ctx context.Context, old storage.Record, a *arrival) error {
	amendment, err := a.reason.amendment(store.Replaced, old.Number, in.now)
	if err != nil {
		return err
	}

	if err := in.tx.SetExcluded(ctx, old.ID, true, "replaced by "+a.draft.SourceName); err != nil {
		return err
	}
	return in.tx.AddAmendment(ctx, in.site.ID, amendment)
}

// addAmendments gives each of a site's epochs its own.
func (s *Service) addAmendments(ctx context.Context, site storage.Site, described []report.Epoch) error {
	numbers := make([]int, len(described))
	for i := range described {
		numbers[i] = described[i].Number
	}

	amendments, err := s.store.Amendments(ctx, site.ID, numbers...)
	for _, a := range amendments {
		e := &described[slices.Index(numbers, a.Epoch)]
		e.Amendments = append(e.Amendments, report.Amendment(a))
	}

	return err
}
