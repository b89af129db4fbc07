package service

import (
	"context"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"

	"github.com/pelletier/go-toml/v2"

	"deformation-monitor/epochs/formats/epochfile"
	"deformation-monitor/epochs/formats/text"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

func readManifest(dir string) (m manifest, err error) {
	name := filepath.Join(dir, manifestName)
	content, err := os.ReadFile(name)
	if err != nil {
		return m, err
	}

	content, _, err = text.Decode(content, "")
	if err == nil {
		err = toml.Unmarshal(content, &m)
	}
	if err != nil {
		return m, fault.Invalidf("%s: %w", name, err)
	}
	if m.Format != firstFormat && m.Format != secondFormat {
		return m, fault.Invalidf("%s: the format is %q, and this version of monitor reads %q and %q", name, m.Format, firstFormat, secondFormat)
	}

	return m, nil
}

// ExportAt returns the folder of the export that a path names, by that folder or by its manifest.
func ExportAt(name string) (dir string, found bool) {
	if filepath.Base(name) == manifestName {
		name = filepath.Dir(name)
	}
	_, err := os.Stat(filepath.Join(name, manifestName))
	return name, err == nil
}

// Restore imports an export whole, with its sources, exclusions, baseline, loads and settings.
// In a new site the epochs keep their numbers.
func (s *Service) Restore(ctx context.Context, siteName, dir string) (*report.Import, error) {
	m, err := readManifest(dir)
	if err != nil {
		return nil, err
	}

	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, err
	}
	defer root.Close()

	return s.importing(ctx, siteName, func(in *intake) error {
		for _, entry := range m.Epochs {
			a, err := fault.Compute(func() (*arrival, error) { return entry.read(root) })
			if err != nil {
				return fmt.Errorf("%s: %w", filepath.Join(dir, entry.File), err)
			}

			record, err := in.restore(ctx, a, entry.Amendments)
			if err == nil && entry.Number == m.Baseline && in.site.BaselineID == 0 && !record.Excluded {
				err = in.setBaseline(ctx, record.ID)
			}
			if err != nil {
				return err
			}
		}

		for _, entry := range m.Pictures {
			if err := entry.restore(ctx, in, root); err != nil {
				return fmt.Errorf("%s: %w", dir, err)
			}
		}

		if m.Settings != "" {
			if err := s.restoreSettings(ctx, in, root, m.Settings); err != nil {
				return fmt.Errorf("%s: %w", dir, err)
			}
		}

		if err := in.restoreNotes(ctx, root, m.Notes); err != nil {
			return fmt.Errorf("%s: %w", dir, err)
		}

		for _, entry := range m.Loads {
			if err := entry.restore(ctx, in, root); err != nil {
				return fmt.Errorf("%s: %w", dir, err)
			}
		}

		return nil
	})
}

func (entry manifestEpoch) read(root *os.Root) (*arrival, error) {
	a := &arrival{draft: storage.Record{Excluded: entry.Excluded, ExclusionNote: entry.ExclusionNote, Origin: storage.Origin{
		SourceName: entry.SourceName, SourceFormat: entry.SourceFormat, TimeSource: entry.TimeSource,
		Settings: json.RawMessage(entry.Settings), ProgramVersion: entry.ProgramVersion, ImportedAt: entry.ImportedAt,
	}}}

	for _, name := range entry.Sources {
		content, err := root.ReadFile(name)
		if err != nil {
			return nil, err
		}
		a.files = append(a.files, analysis.File{Name: path.Base(name), Content: content})
	}

	a.draft.SourceSHA256 = a.files.Sum()
	if hex.EncodeToString(a.draft.SourceSHA256) != entry.SourceSHA256 {
		return nil, fmt.Errorf("its source %s has changed since the export", entry.SourceName)
	}

	content, err := root.ReadFile(entry.File)
	if err == nil {
		content, _, err = text.Decode(content, "")
	}
	if err == nil {
		a.epoch, err = epochfile.Read(content, text.Dates{})
	}
	if err == nil && (a.epoch.Time.IsZero() || !json.Valid(a.draft.Settings)) {
		err = errors.New("its time or its settings are missing")
	}

	return a, err
}

// restore differs from add in that one source may have made several epochs, all but one of them excluded.
func (in *intake) restore(ctx context.Context, a *arrival, amendments []store.Amendment) (storage.Record, error) {
	same, err := in.tx.EpochsAt(ctx, in.site.ID, a.epoch.Time)
	if err != nil {
		return storage.Record{}, err
	}

	for _, r := range same {
		if !r.ImportedAt.Equal(a.draft.ImportedAt) {
			continue
		}

		restored, err := in.sameFigures(ctx, r, a.epoch)
		if err != nil {
			return storage.Record{}, err
		}
		if restored {
			return in.passOver(a, r), nil
		}
	}

	if !a.draft.Excluded && len(same) > 0 && !same[0].Excluded {
		return in.add(ctx, a, false)
	}

	record, err := in.store(ctx, a, nil)
	if err != nil {
		return record, err
	}

	for _, amendment := range amendments {
		amendment.Epoch = record.Number
		if err := in.tx.AddAmendment(ctx, in.site.ID, amendment); err != nil {
			return record, err
		}
	}

	return record, nil
}
