//go:build unix

package main

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func writeText(text string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	}
}

func TestAFileIsNeverSeenInPart(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "epoch.json")
	noError(t, writeWhole(path, writeText("old")))

	full := errors.New("the disk is full")
	err := writeWhole(path, func(w io.Writer) error {
		noError(t, writeText("part")(w))
		entries, _ := os.ReadDir(dir)
		if len(entries) != 2 || !strings.HasPrefix(entries[0].Name(), ".") {
			t.Errorf("while writing, the folder holds %v", entries)
		}
		return full
	})

	entries, _ := os.ReadDir(dir)
	if !errors.Is(err, full) || len(entries) != 1 || string(contentOf(t, path)) != "old" {
		t.Errorf("a failure gives %v, and leaves %v with %q", err, entries, contentOf(t, path))
	}
}

func TestALinkIsWrittenThroughAndTheUmaskHolds(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "epoch.json")
	link := filepath.Join(dir, "latest.json")
	plain := filepath.Join(dir, "plain")
	noError(t, writeWhole(path, writeText("old")))
	noError(t, os.Symlink(path, link))
	noError(t, writeWhole(link, writeText("new")))

	if got := string(contentOf(t, path)); got != "new" {
		t.Errorf("the link's target holds %q", got)
	}

	noError(t, os.WriteFile(plain, nil, fileMode))
	want, _ := os.Stat(plain)
	got, _ := os.Stat(path)
	if got.Mode() != want.Mode() {
		t.Errorf("the mode is %v, and that of any other new file %v", got.Mode(), want.Mode())
	}
}
