package daemon

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"deformation-monitor/epochs/formats"
)

// patience is how long a file may stay empty, or open for writing, before it is taken as it is.
const patience = 10 * time.Minute

// inboxEntry is a file in an inbox, with its companions.
type inboxEntry struct {
	// name is its path within the inbox, with forward slashes.
	name  string
	paths []string
	// signature holds their sizes and times.
	signature string
	modified  time.Time
	empty     bool
	// size is that of the main file.
	size int64
}

// isScratch recognises hidden files, and those that programs write before renaming them.
func isScratch(name string) bool {
	name = strings.ToLower(name)
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~") || strings.HasSuffix(name, "~") ||
		name == "thumbs.db" || name == "desktop.ini" || name == "lost+found" ||
		slices.Contains([]string{".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".swp", ".lock"}, filepath.Ext(name))
}

// listing is the files of an inbox, by name, and whatever kept some from being listed.
type listing struct {
	entries    []inboxEntry
	unreadable error
}

// listInbox lists a folder and those below it. It calls progress for each step.
func listInbox(dir string, progress func()) (found listing) {
	var files []string
	companions := map[string]bool{}

	// The separator makes WalkDir follow an inbox that is itself a link.
	root := dir + string(filepath.Separator)
	_ = filepath.WalkDir(root, func(path string, d fs.DirEntry, err error) error {
		progress()

		switch {
		case err != nil:
			found.unreadable = errors.Join(found.unreadable, err)
		case path == root:
		case isScratch(d.Name()) && d.IsDir():
			return filepath.SkipDir
		case isScratch(d.Name()) || d.IsDir():
		case formats.IsCompanion(path):
			companions[path] = true
		default:
			files = append(files, path)
		}
		return nil
	})

	for _, path := range files {
		name, _ := filepath.Rel(dir, path)
		entry := inboxEntry{name: strings.ToValidUTF8(filepath.ToSlash(name), "\uFFFD"), paths: []string{path}}
		if len(companions) > 0 {
			entry.paths = append(entry.paths, slices.DeleteFunc(formats.CompanionNames(path), func(p string) bool { return !companions[p] })...)
		}
		if entry.look() {
			found.entries = append(found.entries, entry)
		}
		progress()
	}

	return found
}

// look reads the sizes and times. It reports false if a file is gone, or is not
// a plain one. One that is there but out of reach stays, so that reading it says why.
func (e *inboxEntry) look() bool {
	e.signature = ""
	for i, path := range e.paths {
		info, err := os.Stat(path)
		if err != nil {
			_, err = os.Lstat(path)
			return !errors.Is(err, fs.ErrNotExist)
		}

		if !info.Mode().IsRegular() {
			return false
		}

		e.signature += fmt.Sprintf("%d@%d;", info.Size(), info.ModTime().UnixMicro())
		e.empty = e.empty || info.Size() == 0
		if i == 0 {
			e.size = info.Size()
		}
		if info.ModTime().After(e.modified) {
			e.modified = info.ModTime()
		}
	}

	return true
}

func (e inboxEntry) changed() bool {
	before := e.signature
	return !e.look() || e.signature != before
}

// age is the time since the last change. A file server's clock may be ahead of ours.
func (e inboxEntry) age() time.Duration { return time.Since(e.modified).Abs() }

func (e inboxEntry) beingWritten(settle time.Duration) bool {
	return e.age() < settle || (e.age() < patience && (e.empty || slices.ContainsFunc(e.paths, openForWriting)))
}
