package service

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/assembly"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
)

// errOnlyTried takes back the transaction of a preview. So a preview runs the very checks of an import, and stores nothing.
var errOnlyTried = errors.New("it was only a preview")

// mostDescribed is how many files of one upload have their columns described.
const mostDescribed = 20

// PreviewImport says how [Service.Import] would read the sources, and stores nothing. A fault in them is part of the result.
// All cycles are found, but only a few are adjusted, so the import may still meet a fault in another.
func (s *Service) PreviewImport(ctx context.Context, siteName string, sources []analysis.Source, opts ImportOptions) (*report.UploadPreview, error) {
	if err := s.LoadSettings(ctx, siteName); err != nil {
		return nil, err
	}

	b := s.newBatch(siteName, opts)
	preview := &report.UploadPreview{Site: siteName}
	for i, source := range sources {
		file := report.PreviewedFile{Source: filepath.Base(source.Name())}
		for _, companion := range source[1:] {
			file.Companions = append(file.Companions, filepath.Base(companion.Name))
		}

		if i < mostDescribed {
			var err error
			file.Layout, err = b.describe(ctx, source)
			if err != nil {
				return nil, err
			}
		}

		preview.Files = append(preview.Files, file)
	}

	err := b.try(ctx, sources, preview)
	preview.Splits = b.splits
	preview.Note(b.findings...)
	return preview, noteProblem(preview, err)
}

func (b *batch) describe(ctx context.Context, source analysis.Source) (formats.Layout, error) {
	leave, err := b.enterToRead(ctx, &assembly.Piece{Source: source})
	if err != nil {
		return formats.Layout{}, err
	}
	defer leave()

	// The reading tells of bad options, and a file that cannot be described may still be stored.
	layout, _ := fault.Compute(func() (formats.Layout, error) { return formats.Describe(source[0].Content, b.reading.Options) })
	return layout, nil
}

func (b *batch) try(ctx context.Context, sources []analysis.Source, preview *report.UploadPreview) error {
	pieces, err := b.cutAll(sources)
	if err != nil {
		return err
	}

	bundles, err := b.bundle(ctx, pieces)
	if err != nil {
		return err
	}

	for _, bundle := range bundles {
		preview.AddTime(bundle.Start())
		switch {
		case !bundle.Changed:
			preview.Known++
		case bundle.Number != 0:
			preview.Replacing++
		default:
			preview.New++
		}
	}

	sample := bundlesToTry(bundles)
	_, err = b.commit(ctx, sample, func(in *intake) error {
		if err := in.show(ctx, sample, preview); err != nil {
			return err
		}
		return errOnlyTried
	})

	if errors.Is(err, errOnlyTried) {
		return nil
	}
	return err
}

// bundlesToTry returns the first and the last bundle that would be stored, and the first that meets a stored epoch.
// If the site has them all, it returns the last.
func bundlesToTry(bundles []*assembly.Bundle) (sample []*assembly.Bundle) {
	changed := slices.DeleteFunc(slices.Clone(bundles), func(b *assembly.Bundle) bool { return !b.Changed })
	if len(changed) == 0 {
		return bundles[max(0, len(bundles)-1):]
	}

	rival := slices.IndexFunc(changed, func(b *assembly.Bundle) bool { return b.Number != 0 })
	for i, bundle := range changed {
		if i == 0 || i == rival || i == len(changed)-1 {
			sample = append(sample, bundle)
		}
	}

	return sample
}

// show tells a preview what became of the sample, which has given one epoch for each bundle.
func (in *intake) show(ctx context.Context, sample []*assembly.Bundle, preview *report.UploadPreview) error {
	var own epochs.Findings
	for i, e := range in.result.Epochs {
		switch {
		case !e.Duplicate || !sample[i].Changed:
		case sample[i].Number != 0:
			preview.Replacing--
			preview.Known++
		default:
			preview.New--
			preview.Known++
		}

		own.Add(e.Noted()...)
		preview.AddTime(e.Time)
		preview.Note(e.Noted().Prefixed(e.Source + ": ")...)

		record, err := in.tx.EpochByNumber(ctx, in.site.ID, e.Number)
		if err != nil {
			return err
		}

		points, err := in.tx.Points(ctx, record)
		if err != nil {
			return err
		}

		preview.Tried = append(preview.Tried, report.NewTriedEpoch(e.Epoch, points))
	}

	// An import says an epoch's own findings again for each cycle.
	for _, f := range slices.Concat(in.result.Noted(), in.remarks.findings()) {
		if !slices.ContainsFunc(own, func(o epochs.Finding) bool { return o.Code == f.Code && strings.HasSuffix(f.Text, o.Text) }) {
			preview.Note(f)
		}
	}

	return nil
}

// PreviewLoads is [Service.PreviewImport] for [Service.ImportLoads].
func (s *Service) PreviewLoads(ctx context.Context, siteName string, files []analysis.File, opts LoadOptions) (*report.UploadPreview, error) {
	if err := s.LoadSettings(ctx, siteName); err != nil {
		return nil, err
	}

	preview := &report.UploadPreview{Site: siteName}
	for _, file := range files {
		preview.Files = append(preview.Files, report.PreviewedFile{Source: filepath.Base(file.Name), Layout: formats.Layout{Format: "table"}})
	}

	_, err := s.importing(ctx, siteName, func(in *intake) error {
		if err := s.addLoadFiles(ctx, in, files, opts); err != nil {
			return err
		}

		preview.Loads = in.result.Loads
		preview.Note(in.result.Noted()...)
		return errOnlyTried
	})

	if errors.Is(err, errOnlyTried) {
		return preview, nil
	}
	return preview, noteProblem(preview, err)
}

// noteProblem puts a fault of the files into the preview, and returns any other error.
func noteProblem(preview *report.UploadPreview, err error) error {
	if !errors.Is(err, fault.ErrInvalid) && !errors.Is(err, fault.ErrConflict) {
		return err
	}

	preview.Problem = err.Error()
	return nil
}
