package service

import (
	"bytes"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"time"

	"github.com/pelletier/go-toml/v2"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/epochfile"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

const (
	// manifestName is the file of an export that holds what its epoch files cannot.
	manifestName = "site.toml"
	// An export has the oldest format that holds all of it, so that no release reads only a part.
	firstFormat  = "monitor-export/1"
	secondFormat = "monitor-export/2"
)

type manifest struct {
	Format string `toml:"format"`
	Site   string `toml:"site"`
	// Baseline is an epoch's number, or zero for the earliest.
	Baseline int             `toml:"baseline,omitempty"`
	Epochs   []manifestEpoch `toml:"epochs"`
	Loads    []manifestLoad  `toml:"loads,omitempty"`

	Pictures []manifestPicture `toml:"pictures,omitempty"`
	// Settings names the file of the stored settings, if there are any.
	Settings string `toml:"settings,omitempty"`
	// Notes names the file of the notes, if there are any.
	Notes string `toml:"notes,omitempty"`
}

func (m *manifest) hasMoreThanEpochs() bool {
	amended := slices.ContainsFunc(m.Epochs, func(e manifestEpoch) bool { return len(e.Amendments) > 0 })
	return amended || len(m.Loads) > 0 || len(m.Pictures) > 0 || m.Settings != "" || m.Notes != ""
}

// ExportOptions are the choices of an export.
type ExportOptions struct {
	// FullQ writes every element of Q, for programs that cannot read its sparse form.
	FullQ bool
}

type manifestEpoch struct {
	Number         int       `toml:"number"`
	File           string    `toml:"file"`
	Sources        []string  `toml:"sources"`
	SourceName     string    `toml:"source_name"`
	SourceSHA256   string    `toml:"source_sha256"`
	SourceFormat   string    `toml:"source_format"`
	TimeSource     string    `toml:"time_source"`
	Settings       string    `toml:"settings"`
	ProgramVersion string    `toml:"program_version"`
	ImportedAt     time.Time `toml:"imported_at"`
	Excluded       bool      `toml:"excluded,omitempty"`
	ExclusionNote  string    `toml:"exclusion_note,omitempty"`

	Amendments []store.Amendment `toml:"amendments,omitempty"`
}

// Export writes a site's epochs, their source files, its loads and its stored settings into a folder, from which Restore takes them back.
func (s *Service) Export(ctx context.Context, siteName, dir string, opts ExportOptions) (*report.Export, error) {
	site, err := s.site(ctx, siteName)
	if err != nil {
		return nil, err
	}

	records, err := s.store.Epochs(ctx, site.ID, storage.Page{})
	if err != nil {
		return nil, err
	}

	if old, err := readManifest(dir); err == nil && old.Site != siteName {
		return nil, fault.Conflictf("%s holds an export of site %s: choose another folder", dir, old.Site)
	} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}

	slices.SortFunc(records, func(a, b storage.Record) int { return a.Number - b.Number })
	out := &exporter{Export: report.Export{Site: siteName, Folder: dir, Epochs: len(records)}, opts: opts}
	m := manifest{Format: firstFormat, Site: siteName}
	for _, r := range records {
		entry, err := out.epoch(ctx, s.store, r)
		if err != nil {
			return nil, err
		}
		m.Epochs = append(m.Epochs, entry)
		if r.ID == site.BaselineID {
			m.Baseline = r.Number
		}
	}

	m.Loads, err = out.loads(ctx, s.store, site.ID)
	if err != nil {
		return nil, err
	}

	m.Pictures, err = out.pictures(ctx, s.store, site.ID)
	if err != nil {
		return nil, err
	}

	m.Settings, err = out.settings(ctx, s.store, site.ID)
	if err != nil {
		return nil, err
	}

	m.Notes, err = out.notes(ctx, s.store, site.ID)
	if err != nil {
		return nil, err
	}

	if out.sparse || m.hasMoreThanEpochs() {
		m.Format = secondFormat
	}

	content, err := toml.Marshal(m)
	if err != nil {
		return nil, err
	}

	return &out.Export, out.write(manifestName, content)
}

type exporter struct {
	report.Export
	opts ExportOptions
	// sparse says that an epoch was written in the sparse form.
	sparse bool
}

func (x *exporter) write(name string, content []byte) error {
	full := filepath.Join(x.Folder, filepath.FromSlash(name))
	if err := os.MkdirAll(filepath.Dir(full), 0o777); err != nil {
		return err
	}
	x.Files = append(x.Files, name)
	return os.WriteFile(full, content, 0o666)
}

// epoch puts an excluded epoch in a folder of its own, so that importing *.json gives the same answers too.
func (x *exporter) epoch(ctx context.Context, db *store.Store, r storage.Record) (entry manifestEpoch, err error) {
	name := fmt.Sprintf("epoch-%05d.json", r.Number)
	entry = manifestEpoch{
		Number: r.Number, File: name, SourceName: r.SourceName, SourceSHA256: hex.EncodeToString(r.SourceSHA256),
		SourceFormat: r.SourceFormat, TimeSource: r.TimeSource, Settings: string(r.Settings), ProgramVersion: r.ProgramVersion,
		ImportedAt: r.ImportedAt, Excluded: r.Excluded, ExclusionNote: r.ExclusionNote,
	}

	stale := path.Join("excluded", name)
	if r.Excluded {
		entry.File, stale = stale, name
	}

	if err := os.Remove(filepath.Join(x.Folder, stale)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return entry, err
	}

	entry.Amendments, err = db.Amendments(ctx, r.SiteID, r.Number)
	if err != nil {
		return entry, err
	}

	e, err := db.Load(ctx, r)
	if err != nil {
		return entry, err
	}

	write := epochfile.Write
	if r.Sparse() && (!x.opts.FullQ || r.PointCount > epochs.MaxPoints) {
		write = epochfile.WriteSparse
		x.sparse = true
	}

	var content bytes.Buffer
	if err := write(&content, e); err != nil {
		return entry, err
	}
	if err := x.write(entry.File, content.Bytes()); err != nil {
		return entry, err
	}

	files, err := db.Files(ctx, r.ID)
	for n, base := range portableNames(files) {
		entry.Sources = append(entry.Sources, fmt.Sprintf("sources/%05d/%s", r.Number, base))
		if err := x.write(entry.Sources[n], files[n].Content); err != nil {
			return entry, err
		}
	}

	return entry, err
}
