package service

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/assembly"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/memory"
	"deformation-monitor/internal/prose"
	"deformation-monitor/storage"
)

// storedSettings are kept with each epoch.
type storedSettings struct {
	config.Reading
	Simulated bool `json:"simulated,omitempty"`
	// Parts say where its source files stood, in their order.
	Parts []assembly.Part `json:"parts,omitempty"`
}

// arrival is an epoch ready to be stored.
type arrival struct {
	epoch *epochs.Epoch
	draft storage.Record
	files analysis.Source
	// undated is why it has no time. That matters only if it is new.
	undated error
	// reason and mustBelong are as in ImportOptions.
	reason     Reason
	mustBelong bool
	// cycle says that it is one of the many epochs of its file.
	cycle bool
	// insisted says that it replaces even an epoch with the same results. The cycles of a long log never do.
	insisted bool
	// rival is the number of a stored epoch of the same cycle, whose time may differ, or zero.
	rival int
}

// label names the arrival in findings.
func (a *arrival) label() string {
	if a.cycle {
		return a.draft.SourceName + " at " + prose.When(a.epoch.Time)
	}
	return a.draft.SourceName
}

// prepare reads and adjusts a bundle, unless it is stored already. It does not use the database.
func (b *batch) prepare(ctx context.Context, bundle *assembly.Bundle, progress func(share float64)) outcome {
	if !bundle.Changed {
		return outcome{}
	}

	files, err := b.read(ctx, bundle)
	if err != nil {
		return outcome{err: err}
	}

	size := expectedSize(files)
	if err := b.gate.checkComparable(bundle.Pieces[0].Source.Name(), size); err != nil {
		return outcome{err: err}
	}

	leave, err := b.gate.EnterFirst(ctx, size.adjustment())
	if err != nil {
		return outcome{err: err}
	}
	defer leave()

	loaded, err := analysis.LoadFiles(files, b.reading, progress)
	if err != nil {
		return outcome{err: err}
	}

	a, err := b.newArrival(bundle, loaded)
	return outcome{a, err}
}

// enterToRead waits until the pieces may be parsed. Their size is only a rough guide, so it refuses nothing.
func (b *batch) enterToRead(ctx context.Context, pieces ...*assembly.Piece) (leave func(), err error) {
	size := 0
	for _, p := range pieces {
		for _, file := range p.Source {
			size += len(file.Content)
		}
	}

	return b.gate.EnterFirst(ctx, min(memory.Reading(size), b.gate.Most()))
}

func (b *batch) read(ctx context.Context, bundle *assembly.Bundle) ([]*formats.File, error) {
	leave, err := b.enterToRead(ctx, bundle.Pieces...)
	if err != nil {
		return nil, err
	}
	defer leave()

	files := make([]*formats.File, len(bundle.Pieces))
	for i, p := range bundle.Pieces {
		files[i], err = p.Read()
		if err != nil {
			return nil, err
		}
	}

	return files, nil
}

func (b *batch) newArrival(bundle *assembly.Bundle, loaded *analysis.Loaded) (a *arrival, err error) {
	first := bundle.Pieces[0]
	a = &arrival{epoch: loaded.Epoch, cycle: !first.Whole() || len(bundle.Pieces) > 1, rival: bundle.Number}
	a.insisted = b.opts.Replace && !a.cycle
	a.mustBelong = b.opts.MustBelong
	a.reason = b.opts.Reason
	if !b.opts.Replace {
		a.reason.Note = cmp.Or(a.reason.Note, "its cycle was completed, corrected, or joined by another station's")
	}

	timeSource := loaded.File.TimeSource
	if a.cycle || b.opts.Time != "" {
		a.epoch.Time = bundle.Start()
		timeSource = cmp.Or(timeSource, "the file")
	}
	if b.opts.Time != "" {
		timeSource = "the user"
	}

	a.epoch.Time = a.epoch.Time.Truncate(time.Microsecond)
	if a.epoch.Time.IsZero() {
		cause := cmp.Or(loaded.File.TimeError, errors.New("it has no time: give one with --time, or put a date such as 2025-06-30 in its name"))
		a.undated = fault.Invalidf("%s: %w", first.Source.Name(), cause)
	}

	var names []string
	settings := storedSettings{Reading: b.reading, Simulated: b.opts.Simulated}
	for _, p := range bundle.Pieces {
		for _, file := range p.Source {
			file.Name = filepath.Base(file.Name)
			a.files = append(a.files, file)
		}

		part := p.Stored(b.reading.Options)
		if part.Start.IsZero() {
			part.Start, part.End = a.epoch.Time, a.epoch.Time
		}

		settings.Parts = append(settings.Parts, part)
		names = append(names, filepath.Base(p.File))
		a.epoch.Note(p.Findings...)
	}

	a.draft.Origin = storage.Origin{
		SourceName: strings.Join(slices.Compact(names), " + "), SourceSHA256: a.files.Sum(), SourceFormat: loaded.File.Format,
		TimeSource: timeSource, ProgramVersion: b.version, ImportedAt: b.Now(),
	}

	a.draft.Settings, err = json.Marshal(settings)
	return a, err
}
