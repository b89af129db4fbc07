package daemon

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/parallel"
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

// listing is the files of an inbox, and whatever kept some from being listed.
type listing struct {
	entries    []inboxEntry
	unreadable error
}

// listNames lists the files in a folder and those below it, without looking at them. It calls progress for each step.
func listNames(dir string, progress func()) listing {
	w := walk{companions: map[string]bool{}, progress: progress}
	w.enter(filepath.Clean(dir), "")
	if len(w.companions) == 0 {
		return w.listing
	}

	absent := func(path string) bool { return !w.companions[path] }
	for i := range w.entries {
		e := &w.entries[i]
		e.paths = append(e.paths, slices.DeleteFunc(formats.CompanionNames(e.paths[0]), absent)...)
	}

	return w.listing
}

// walk is a listing in the making.
type walk struct {
	listing
	// companions holds their paths.
	companions map[string]bool
	progress   func()
}

// enter adds the files in a folder, whose own name within the inbox is the prefix.
func (w *walk) enter(dir, prefix string) {
	found, err := readUnsorted(dir)
	w.unreadable = errors.Join(w.unreadable, err)
	w.progress()

	w.entries = slices.Grow(w.entries, len(found))
	dir = strings.TrimSuffix(dir, string(filepath.Separator)) + string(filepath.Separator)
	for _, d := range found {
		path := dir + d.Name()
		name := prefix + strings.ToValidUTF8(d.Name(), "\uFFFD")

		switch {
		case isScratch(d.Name()):
		case d.IsDir():
			w.enter(path, name+"/")
		case formats.IsCompanion(path):
			w.companions[path] = true
		default:
			w.entries = append(w.entries, inboxEntry{name: name, paths: []string{path}})
		}
	}
}

// readUnsorted is os.ReadDir without its sorting, which takes a third of the time. With an error come the names that were read before it.
func readUnsorted(dir string) ([]fs.DirEntry, error) {
	folder, err := os.Open(dir)
	if err != nil {
		return nil, err
	}
	defer folder.Close()

	return folder.ReadDir(0)
}

// lookers is how many files are looked at side by side. On a network drive, each look waits for the server.
const lookers = 4

// lookAt returns the entries that are still there, by name, with their sizes and times. It calls progress from several goroutines.
func lookAt(entries []inboxEntry, progress func()) []inboxEntry {
	seen := slices.Clone(entries)
	var looking parallel.Group
	for part := range slices.Chunk(seen, len(seen)/lookers+1) {
		looking.Go(func() {
			for i := range part {
				if !part[i].look() {
					part[i].paths = nil
				}
				progress()
			}
		})
	}
	looking.Wait()

	slices.SortFunc(seen, func(a, b inboxEntry) int { return strings.Compare(a.name, b.name) })
	return slices.DeleteFunc(seen, func(e inboxEntry) bool { return e.paths == nil })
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

// modifiedIn returns the time of the main file in a signature, in microseconds, and the number of files in it.
func modifiedIn(signature string) (micro int64, files int) {
	main, _, _ := strings.Cut(signature, ";")
	_, digits, _ := strings.Cut(main, "@")
	micro, _ = strconv.ParseInt(digits, 10, 64) // A file that has no signature is not settled.
	return micro, strings.Count(signature, ";")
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
