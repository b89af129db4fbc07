package service

import (
	"cmp"
	"context"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"slices"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/assembly"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/parallel"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// inHand is how many epochs of one import are in memory at once.
const inHand = 4

// batch takes pieces of files to stored epochs of one site, in one transaction.
type batch struct {
	*Service
	siteName string
	opts     ImportOptions
	reading  config.Reading

	// splits and findings tell of the files, and go into the result.
	splits   []report.Split
	findings epochs.Findings
	// refuse, if set, is told of an epoch that cannot be stored, and the batch goes on without it.
	refuse func(*assembly.Bundle, error)
}

func (s *Service) newBatch(siteName string, opts ImportOptions) *batch {
	site := s.Settings(siteName).Reading
	if opts.OwnReading {
		site = config.Reading{}
	}

	return &batch{Service: s, siteName: siteName, opts: opts, reading: opts.Reading.Over(site).ForImport()}
}

func (b *batch) joinWithin() time.Duration { return b.Settings(b.siteName).JoinWithin.Duration }

// inTurn keeps two stations that deliver at the same moment from each missing the other's cycle.
func (b *batch) inTurn(ctx context.Context, work func() error) error {
	if b.joinWithin() == 0 {
		return work()
	}
	return b.store.Exclusively(ctx, "join "+b.siteName, true, work)
}

// plan sorts the pieces into epochs, among those that the site has.
func (b *batch) plan(ctx context.Context, pieces []*assembly.Piece, rules assembly.Rules) (*assembly.Plan, error) {
	rules.JoinWithin = b.joinWithin()
	if err := b.examine(ctx, pieces); err != nil {
		return nil, err
	}

	plan := &assembly.Plan{Rules: rules}
	if err := b.recall(ctx, plan, pieces); err != nil {
		return nil, err
	}

	return plan, plan.Add(pieces)
}

// examine reads the pieces whose time or stations the plan needs. What is read is not kept, to save memory.
func (b *batch) examine(ctx context.Context, pieces []*assembly.Piece) error {
	examine := func(i int) error {
		p := pieces[i]
		if b.joinWithin() == 0 && (!p.Start.IsZero() || len(pieces) == 1) {
			return nil
		}

		leave, err := b.enterToRead(ctx, p)
		if err != nil {
			return err
		}
		defer leave()

		p.Examine()
		return nil
	}

	for _, err := range parallel.Ordered(len(pieces), inHand, examine) {
		if err != nil {
			return err
		}
	}

	return nil
}

// recall tells the plan of the stored epochs around the pieces' times.
func (b *batch) recall(ctx context.Context, plan *assembly.Plan, pieces []*assembly.Piece) error {
	var times []time.Time
	for _, p := range pieces {
		if !p.Start.IsZero() {
			times = append(times, p.Start, p.End)
		}
	}

	db := b.store
	site, err := db.Site(ctx, b.siteName)
	if errors.Is(err, storage.ErrNotFound) || len(times) == 0 {
		return nil
	}
	if err != nil {
		return err
	}

	reach := assembly.LongPast + plan.JoinWithin
	from := slices.MinFunc(times, time.Time.Compare).Add(-reach)
	to := slices.MaxFunc(times, time.Time.Compare).Add(reach)
	origins, err := db.Origins(ctx, site.ID, from, to)
	if err != nil {
		return err
	}

	for _, origin := range origins {
		plan.Know(origin.Number, origin.Excluded, partsOf(origin))
	}

	plan.Sources = func(number int) (files []analysis.File, err error) {
		stored, err := db.FilesOf(ctx, site.ID, number)
		for _, file := range stored {
			files = append(files, analysis.File{Name: file.Name, Content: file.Content})
		}
		return files, err
	}

	return nil
}

// partsOf returns what an epoch was made from. One that does not say came from one whole file.
func partsOf(origin store.Origin) []assembly.Part {
	var settings storedSettings
	if json.Unmarshal(origin.Settings, &settings) != nil || len(settings.Parts) == 0 {
		whole := assembly.Part{File: origin.SourceName, Start: origin.Time, End: origin.Time, SHA256: hex.EncodeToString(origin.SourceSHA256)}
		settings.Parts = []assembly.Part{whole}
	}

	for i := range settings.Parts {
		settings.Parts[i].Inherit(settings.Options)
	}

	return settings.Parts
}

// outcome is a bundle's epoch, or why there is none. Both are nil for a bundle that is stored already.
type outcome struct {
	*arrival
	err error
}

// commit adjusts and stores the bundles. finish, if it is not nil, works in the same transaction.
func (b *batch) commit(ctx context.Context, bundles []*assembly.Bundle, finish func(*intake) error) (*report.Import, error) {
	outcomes := b.adjust(ctx, bundles)

	return b.importing(ctx, b.siteName, func(in *intake) error {
		in.result.Splits = b.splits
		in.result.Note(b.findings...)

		for i, o := range outcomes {
			err := cmp.Or(o.err, ctx.Err())
			if err == nil {
				err = in.take(ctx, bundles[i], o.arrival)
			}

			switch {
			case err == nil:
			case !fault.IsPermanent(err):
				return err
			case b.refuse == nil:
				return blame(bundles[i], err)
			default:
				b.refuse(bundles[i], err)
			}
		}

		if finish == nil {
			return nil
		}
		return finish(in)
	})
}

func blame(bundle *assembly.Bundle, err error) error {
	if len(bundle.Pieces) == 1 {
		return bundle.Pieces[0].Blame(err)
	}
	return fmt.Errorf("the joined cycles of %s: %w", prose.When(bundle.Start()), err)
}

// adjust yields the outcome of each bundle. A few are adjusted at once, before the site is locked.
// Many would not fit in memory, so they are adjusted while the earlier ones are stored.
func (b *batch) adjust(ctx context.Context, bundles []*assembly.Bundle) iter.Seq2[int, outcome] {
	changed := 0
	for _, bundle := range bundles {
		if bundle.Changed {
			changed++
		}
	}

	if changed <= inHand {
		return slices.All(b.adjustFew(ctx, bundles, changed))
	}

	prepare := func(i int) outcome { return b.prepare(ctx, bundles[i], nil) }

	return func(yield func(int, outcome) bool) {
		for i, o := range parallel.Ordered(len(bundles), inHand, prepare) {
			b.progress(float64(i) / float64(len(bundles)))
			if !yield(i, o) {
				return
			}
		}
	}
}

func (b *batch) adjustFew(ctx context.Context, bundles []*assembly.Bundle, changed int) []outcome {
	outcomes := make([]outcome, len(bundles))
	finished := 0.0
	for i, bundle := range bundles {
		if !bundle.Changed {
			continue
		}

		outcomes[i] = b.prepare(ctx, bundle, func(share float64) { b.progress((finished + share) / float64(changed)) })
		finished++
	}

	return outcomes
}

func (b *batch) progress(share float64) {
	if b.opts.Progress != nil {
		b.opts.Progress(share)
	}
}
