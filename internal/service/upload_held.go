package service

import (
	"context"
	"crypto/rand"
	"errors"
	"time"

	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/store"
)

// An upload is held in the database while a person checks how it is read, so that any server can go on with it.

const (
	// holdTime lets a person come back to a form the next morning.
	holdTime = 24 * time.Hour
	// largeHeld is the size in bytes from which an upload waits for its turn to be in memory, and mostLargeHeld is how many may be.
	largeHeld     = 8 << 20
	mostLargeHeld = 2
)

// NewUpload returns the name under which files can be held, which nobody can guess. It drops an earlier upload, and all that are too old.
func (s *Service) NewUpload(ctx context.Context, earlier string) (string, error) {
	return rand.Text(), s.DropUpload(ctx, earlier)
}

// DropUpload forgets an upload, and all that are too old.
func (s *Service) DropUpload(ctx context.Context, upload string) error {
	return s.store.DropHeldFiles(ctx, upload, s.Now().Add(-holdTime))
}

// HoldFile adds a file to an upload. With a role, it is the companion of all the others.
func (s *Service) HoldFile(ctx context.Context, upload string, role analysis.Role, file analysis.File) error {
	return s.store.HoldFile(ctx, upload, store.HeldFile{Role: string(role), Name: file.Name, Content: file.Content}, s.Now())
}

// WithUpload gives work the sources that an upload's files make. The error is ErrUploadGone if there are none.
func (s *Service) WithUpload(ctx context.Context, upload string, work func([]analysis.Source) error) error {
	size, err := s.store.HeldSize(ctx, upload)
	if err != nil {
		return err
	}

	if size >= largeHeld {
		if err := s.largeUploads.Acquire(ctx, 1); err != nil {
			return err
		}
		defer s.largeUploads.Release(1)
	}

	held, err := s.store.HeldFiles(ctx, upload)
	if err != nil {
		return err
	}

	sources := sourcesOf(held)
	if len(sources) == 0 {
		return ErrUploadGone
	}

	return work(sources)
}

// ErrUploadGone says that no files are held under a name.
var ErrUploadGone = errors.New("the files were stored already, or have waited for more than a day: choose them again")

func sourcesOf(held []store.HeldFile) []analysis.Source {
	var files []analysis.File
	for _, file := range held {
		if file.Role == "" {
			files = append(files, analysis.File{Name: file.Name, Content: file.Content})
		}
	}

	sources := analysis.Group(files)
	for _, file := range held {
		if file.Role == "" {
			continue
		}
		for i, source := range sources {
			sources[i] = source.With(analysis.Role(file.Role), analysis.File{Name: file.Name, Content: file.Content})
		}
	}

	return sources
}
