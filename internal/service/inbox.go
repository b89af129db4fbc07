package service

import (
	"context"
	"encoding/json"
	"errors"
	"slices"

	"deformation-monitor/internal/assembly"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// byInbox is who replaces an epoch when its file changes.
const byInbox = "the inbox"

// ImportFromInbox stores the epoch of a file that holds one, and the record that the file was read, in one transaction.
// A file that was rewritten with other figures for the same time replaces the epoch that it made before.
func (s *Service) ImportFromInbox(ctx context.Context, siteName string, whole *assembly.Piece, file storage.InboxFile) (*report.Import, error) {
	rewritten := Reason{By: byInbox, Note: file.Name + " was rewritten with other figures"}
	b := s.newBatch(siteName, ImportOptions{Reason: rewritten})
	o := b.adjustFew(ctx, []*assembly.Bundle{{Pieces: []*assembly.Piece{whole}, Changed: true}}, 1)[0]
	if o.err != nil {
		return nil, o.err
	}

	return s.importing(ctx, siteName, func(in *intake) error {
		replace, err := in.corrects(ctx, o.arrival, file.Epoch)
		if err != nil {
			return err
		}

		record, err := in.add(ctx, o.arrival, replace)
		if err != nil {
			return err
		}

		file.Epoch = record.Number
		return in.saveRead(ctx, LogReading{File: file})
	})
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

	if earlier.Excluded || !earlier.Header.Time.Equal(a.epoch.Time) {
		return false, nil
	}

	same, err := in.sameFigures(ctx, earlier, a.epoch)
	if err != nil || same {
		return false, err
	}

	twin, err := in.tx.EpochBySource(ctx, in.site.ID, a.draft.SourceSHA256)
	if errors.Is(err, storage.ErrNotFound) {
		return true, nil
	}
	return twin.Excluded, err
}

// LogReading is what a scan has read of a file with cycles.
type LogReading struct {
	File storage.InboxFile
	// Bookmark says how to go on when the file grows. It may be nil.
	Bookmark json.RawMessage
	// FromLine is where the reading began. The pieces stand for all of the file from there on.
	FromLine int
	Pieces   []*assembly.Piece
}

func (in *intake) saveRead(ctx context.Context, read LogReading) error {
	if err := in.tx.SaveInboxFile(ctx, in.site.ID, read.File); err != nil {
		return err
	}
	return in.tx.SaveLogPosition(ctx, in.site.ID, read.File.Name, read.Bookmark, read.FromLine)
}

// Taken is what became of the cycles of some logs.
type Taken struct {
	*report.Import
	Failed []store.FailedCycle
}

// TakeCycles stores the epochs that the cycles make, together with those that were held back before.
// It holds back a cycle that is not finished or waits for another station, and records one that cannot
// be stored, with the circumstances. One transaction does all that, and records how far each log was read.
func (s *Service) TakeCycles(ctx context.Context, site storage.Site, logs []LogReading, circumstances string) (*Taken, error) {
	taken := &Taken{}
	b := s.newBatch(site.Name, ImportOptions{Reason: Reason{By: byInbox}})
	b.refuse = func(bundle *assembly.Bundle, cause error) {
		for _, p := range bundle.Fresh() {
			taken.Failed = append(taken.Failed, store.FailedCycle{File: p.File, Line: p.Line, Failure: p.Blame(cause).Error()})
		}
	}

	err := b.inTurn(ctx, func() error {
		pieces, err := s.withHeld(ctx, site, logs)
		if err != nil {
			return err
		}

		plan, err := b.plan(ctx, pieces, assembly.Rules{Corrections: true})
		if err != nil {
			return err
		}

		ready, held, err := s.holdBack(plan)
		if err != nil {
			return err
		}

		taken.Import, err = b.commit(ctx, ready, func(in *intake) error {
			for _, read := range logs {
				if err := in.saveRead(ctx, read); err != nil {
					return err
				}
			}
			if err := in.tx.HoldCycles(ctx, site.ID, held); err != nil {
				return err
			}
			return in.tx.AddFailedCycles(ctx, site.ID, taken.Failed, circumstances)
		})
		return err
	})

	return taken, err
}

// withHeld returns the pieces of the logs, after those that were held back and have not been read again.
// So a cycle is not lost if its log is rotated away while it waits.
func (s *Service) withHeld(ctx context.Context, site storage.Site, logs []LogReading) ([]*assembly.Piece, error) {
	held, err := s.store.HeldCycles(ctx, site.ID)
	if err != nil {
		return nil, err
	}

	var fresh []*assembly.Piece
	for _, read := range logs {
		fresh = append(fresh, read.Pieces...)
	}

	var pieces []*assembly.Piece
	for _, cycle := range held {
		p := &assembly.Piece{}
		if err := json.Unmarshal(cycle.Piece, p); err != nil {
			return nil, err
		}

		readAgain := slices.ContainsFunc(fresh, func(q *assembly.Piece) bool { return q.Supersedes(p) })
		if p.Source != nil && !readAgain {
			pieces = append(pieces, p)
		}
	}

	return append(pieces, fresh...), nil
}

// holdBack parts a plan's new epochs into those that are ready, and the cycles of those that wait.
func (s *Service) holdBack(plan *assembly.Plan) (ready []*assembly.Bundle, held []store.HeldCycle, err error) {
	for _, bundle := range plan.Bundles() {
		if !bundle.Changed {
			continue
		}

		waits, err := plan.Waits(bundle, s.Now())
		if err != nil {
			return nil, nil, err
		}
		if !waits {
			ready = append(ready, bundle)
			continue
		}

		for _, p := range bundle.Fresh() {
			// A cycle that cannot be read yet is held only so that its file is looked at again.
			if p.Err != nil {
				p.Source = nil
			}

			encoded, err := json.Marshal(p)
			if err != nil {
				return nil, nil, err
			}
			held = append(held, store.HeldCycle{File: p.File, Piece: encoded})
		}
	}

	return ready, held, nil
}
