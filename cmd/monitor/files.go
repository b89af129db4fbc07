package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// writeWhole writes a file under a hidden name and then renames it, so that an
// inbox never sees a part of it and a failure leaves an older file as it was.
func writeWhole(path string, write func(io.Writer) error) error {
	draft := filepath.Join(filepath.Dir(path), fmt.Sprintf(".%s.%d.part", filepath.Base(path), os.Getpid()))
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() {
		draft = path // a link, a pipe or a device is written through
	}

	file, err := os.Create(draft)
	if err == nil {
		err = errors.Join(write(file), file.Close())
	}

	if draft != path {
		if err == nil {
			err = os.Rename(draft, path)
		}
		if err != nil {
			_ = os.Remove(draft) // it may never have been made
		}
	}

	if pathErr, ok := errors.AsType[*os.PathError](err); ok {
		err = pathErr.Err
	}
	if err != nil {
		return fmt.Errorf("%s cannot be written: %w", path, err)
	}

	return nil
}

func sameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}
