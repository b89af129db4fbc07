// Package analysis works on files, with no database: it reads them, adjusts
// them and compares them, and returns the results that the commands print.
//
// Start with [ReadSource]. [Source.Load] gives an epoch, and two of them make an [Interval].
package analysis

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/parallel"
	"deformation-monitor/internal/report"
)

// File is a file's name and content.
type File struct {
	Name    string
	Content []byte
	// Given is set for a companion that the user named, and that did not lie beside its file.
	Given bool
}

// Source is a file, followed by any companions that complete it.
type Source []File

// Name returns the main file's name.
func (s Source) Name() string { return s[0].Name }

// ReadSource reads a file and the companions that lie beside it.
func ReadSource(path string) (Source, error) {
	content, err := ReadFile(path)
	if err != nil {
		return nil, err
	}

	return Source{{Name: path, Content: content}}.WithCompanions()
}

// WithCompanions returns the main file with the companions that lie beside it.
func (s Source) WithCompanions() (Source, error) {
	source := Source{s[0]}
	for _, name := range formats.CompanionNames(s.Name()) {
		if _, err := os.Stat(name); err != nil {
			continue
		}

		content, err := ReadFile(name)
		if err != nil {
			return nil, err
		}
		source = append(source, File{Name: name, Content: content})
	}

	return source, nil
}

// ReadFile reads a file, but refuses one that is too large before taking the memory.
func ReadFile(path string) ([]byte, error) {
	content, err := readLimited(path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if err != nil {
		return nil, fault.Invalidf("%s: %w", path, err)
	}

	return content, nil
}

func readLimited(path string) ([]byte, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, err
	case info.Size() > formats.MaxFileSize:
		return nil, fmt.Errorf("it is larger than %d MB, which is the limit", formats.MaxFileSize>>20)
	case info.Mode().IsRegular():
		return os.ReadFile(path)
	}

	// A pipe has no size. One byte over the limit is enough for formats.Read to refuse it.
	pipe, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer pipe.Close()

	return io.ReadAll(io.LimitReader(pipe, formats.MaxFileSize+1))
}

// Sum returns the SHA-256 of the files one after another, so for one file it is the file's own.
func (s Source) Sum() []byte {
	hash := sha256.New()
	for _, file := range s {
		hash.Write(file.Content)
	}
	return hash.Sum(nil)
}

// Parse reads the source as a survey or an epoch.
func (s Source) Parse(opts formats.Options) (*formats.File, error) {
	for _, companion := range s[1:] {
		opts = opts.WithCompanion(companion.Name, companion.Content)
	}
	return fault.Compute(func() (*formats.File, error) { return formats.Read(s.Name(), s[0].Content, opts) })
}

// Loaded is an epoch with the file that it came from.
type Loaded struct {
	*epochs.Epoch
	File   *formats.File
	Source Source
}

// Load reads an epoch. Observations are adjusted free, so that their fixed
// points are tested too. progress may be nil.
func (s Source) Load(reading config.Reading, progress func(share float64)) (*Loaded, error) {
	file, err := s.Parse(reading.Options)
	if err != nil {
		return nil, err
	}

	loaded, err := LoadFiles([]*formats.File{file}, reading, progress)
	if err != nil {
		return nil, err
	}

	loaded.Source = s
	return loaded, nil
}

// LoadAll loads a few sources at the same time. progress, which may be nil, follows the first.
func LoadAll(sources []Source, reading config.Reading, progress func(share float64)) ([]*Loaded, error) {
	loaded := make([]*Loaded, len(sources))
	failures := make([]error, len(sources))

	var others parallel.Group
	for i := 1; i < len(sources); i++ {
		others.Go(func() { loaded[i], failures[i] = sources[i].Load(reading, nil) })
	}

	loaded[0], failures[0] = sources[0].Load(reading, progress)
	others.Wait()
	return loaded, cmp.Or(failures...)
}

// ref names the epoch in results.
func (l *Loaded) ref() report.EpochRef {
	return report.EpochRef{Time: l.Time, Source: filepath.Base(l.Source.Name()), SHA256: hex.EncodeToString(l.Source.Sum())}
}
