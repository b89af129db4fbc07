package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// replaceFile writes a hidden draft beside the file and renames it. renameio does not support Windows.
func replaceFile(path string, write func(io.Writer) error) error {
	draft := filepath.Join(filepath.Dir(path), fmt.Sprintf(".%s.%d.part", filepath.Base(path), os.Getpid()))
	defer os.Remove(draft)

	if err := writeFile(draft, write); err != nil {
		return err
	}

	return os.Rename(draft, path)
}
