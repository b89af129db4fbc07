package service

import (
	"context"
	"path/filepath"

	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/assembly"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
)

// ImportOptions add to a site's own settings.
type ImportOptions struct {
	// Time is when the one file was measured, in any usual spelling. It overrides the file's own.
	Time string
	// Replace excludes an epoch of the same time or from the same file, and stores this one instead.
	Replace bool
	// Reason is recorded with an epoch that is replaced.
	Reason Reason
	// MustBelong refuses a survey that shares no point with the site. Otherwise it is stored, with a doubt.
	MustBelong bool
	Reading    config.Reading
	// OwnReading takes Reading in place of the site's settings, and not over them.
	OwnReading bool
	// Remember stores what the reading changes as the site's settings, except where monitor.toml sets them.
	Remember bool
	// Progress hears how far the import is. It may be nil.
	Progress func(share float64)
	// Simulated marks the epochs of the demonstration.
	Simulated bool
}

// SimulatedNote is the warning for whoever gives a simulated site real work.
const SimulatedNote = "Site %s was made by monitor demo, so its alerts are sent to nobody. Give real surveys a site of another name."

// Import stores the sources as epochs of a site, which is made if it is new. A file of many cycles
// gives many epochs. All of them are stored, or none. What the site has already is passed over.
func (s *Service) Import(ctx context.Context, siteName string, sources []analysis.Source, opts ImportOptions) (*report.Import, error) {
	if err := s.LoadSettings(ctx, siteName); err != nil {
		return nil, err
	}

	b := s.newBatch(siteName, opts)
	pieces, err := b.cutAll(sources)
	if err != nil {
		return nil, err
	}

	var result *report.Import
	err = b.inTurn(ctx, func() error {
		bundles, err := b.bundle(ctx, pieces)
		if err != nil {
			return err
		}

		result, err = b.commit(ctx, bundles, func(in *intake) error { return b.remember(ctx, in) })
		return err
	})

	return result, err
}

// cutAll splits the sources into their cycles.
func (b *batch) cutAll(sources []analysis.Source) (pieces []*assembly.Piece, err error) {
	if b.opts.Time != "" && len(sources) > 1 {
		return nil, fault.Invalidf("one time cannot serve %d files: import them one by one, or put a date in each name", len(sources))
	}

	for _, source := range sources {
		more, err := b.cut(source)
		if err != nil {
			return nil, err
		}

		pieces = append(pieces, more...)
		if len(pieces) > mostCycles {
			return nil, fault.Invalidf("%s: the files hold more than %d cycles, which is the limit for one import", source.Name(), mostCycles)
		}
	}

	return pieces, nil
}

// bundle sorts the pieces into epochs. What is known to be bad is refused before the long work begins.
func (b *batch) bundle(ctx context.Context, pieces []*assembly.Piece) ([]*assembly.Bundle, error) {
	plan, err := b.plan(ctx, pieces, assembly.Rules{Replace: b.opts.Replace})
	if err != nil {
		return nil, err
	}

	for _, p := range pieces {
		if p.Err != nil {
			return nil, p.Blame(p.Err)
		}
	}

	return plan.Bundles(), nil
}

// mostCycles bounds the memory for one import's list of results, which takes some kB for each.
const mostCycles = 200_000

// cut splits a source into its cycles.
func (b *batch) cut(source analysis.Source) ([]*assembly.Piece, error) {
	record, err := assembly.Split(source, b.reading.Options)
	if err != nil {
		return nil, err
	}

	if !record.Whole {
		name := filepath.Base(source.Name())
		b.splits = append(b.splits, report.Split{Source: name, Cycles: record.Count, Summary: record.Summary})
		b.findings.Add(record.Findings.Prefixed(name + ": ")...)
	}

	pieces, err := assembly.Cut(record, source, b.reading.Options)
	if err != nil {
		return nil, err
	}

	for _, p := range pieces {
		p.File = filepath.Base(p.File)
	}

	if b.opts.Time == "" {
		return pieces, nil
	}
	if len(pieces) != 1 {
		return nil, fault.Invalidf("%s: one time cannot serve its %d cycles: leave the time out, or keep the file as one epoch with --cycle-gap none",
			source.Name(), len(pieces))
	}

	dates, _ := b.reading.Dates() // Split has validated them.
	pieces[0].Start, err = dates.Parse(b.opts.Time)
	pieces[0].End = pieces[0].Start
	return pieces, fault.Invalid(err)
}
