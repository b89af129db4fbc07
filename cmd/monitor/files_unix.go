//go:build !windows

package main

import (
	"io"
	"path/filepath"

	"github.com/google/renameio/v2"
)

// replaceFile writes a hidden draft beside the file, syncs it and renames it.
func replaceFile(path string, write func(io.Writer) error) error {
	draft, err := renameio.NewPendingFile(path, renameio.WithTempDir(filepath.Dir(path)), renameio.WithPermissions(fileMode))
	if err != nil {
		return err
	}
	defer draft.Cleanup() //nolint:errcheck // The error that matters is that of the writing.

	if err := write(draft); err != nil {
		return err
	}

	return draft.CloseAtomicallyReplace()
}
