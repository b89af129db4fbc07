package main

import (
	"errors"
	"fmt"
	"io"
	"os"
)

// fileMode is that of a new file, before the umask takes from it.
const fileMode = 0o666

// writeWhole writes a file under a hidden name and then renames it, so that an
// inbox never sees a part of it and a failure leaves an older file as it was.
// A link, a pipe or a device is written through, since renaming would replace it.
func writeWhole(path string, write func(io.Writer) error) error {
	save := replaceFile
	info, err := os.Lstat(path)
	if err == nil && !info.Mode().IsRegular() {
		save = writeFile
	}

	err = save(path, write)
	if pathErr, ok := errors.AsType[*os.PathError](err); ok {
		err = pathErr.Err
	}
	if err != nil {
		return fmt.Errorf("%s cannot be written: %w", path, err)
	}

	return nil
}

func writeFile(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_TRUNC, fileMode)
	if err != nil {
		return err
	}
	return errors.Join(write(file), file.Close())
}

func sameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}
