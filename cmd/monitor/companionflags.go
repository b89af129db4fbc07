package main

import (
	"fmt"
	"path/filepath"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/prose"
)

// companionFlag holds the files that --cofactors or --known-points names.
type companionFlag struct {
	name  string
	role  analysis.Role
	files []analysis.File
}

// read takes one occurrence of the flag.
func (f *companionFlag) read(path string) error {
	content, err := analysis.ReadFile(path)
	f.files = append(f.files, analysis.File{Name: path, Content: content})
	return err
}

// attach gives each source its companion: the files in their order, or one file for all.
func (f *companionFlag) attach(sources []analysis.Source) error {
	files := f.files
	switch len(files) {
	case 0:
		return nil
	case 1:
		files = slices.Repeat(files, len(sources))
	case len(sources):
	default:
		return usagef("--%s is given %d times for %s: give it once for each file, in their order",
			f.name, len(files), prose.Count(len(sources), "file"))
	}

	for i, source := range sources {
		sources[i] = source.With(f.role, files[i])
	}

	return nil
}

// sharedMatrix tells of one matrix that serves several epochs. That is right only
// if they were measured alike, and a second --cofactors is easily forgotten.
func (f *readingFlags) sharedMatrix(epochCount int) epochs.Findings {
	if len(f.cofactors.files) != 1 || epochCount < 2 {
		return nil
	}

	served := "both files"
	if epochCount > 2 {
		served = fmt.Sprintf("all %d files", epochCount)
	}

	return epochs.Findings{epochs.Doubtf("shared-cofactors",
		"The one matrix %s serves %s. If each has its own, give --cofactors once for each, in their order.",
		filepath.Base(f.cofactors.files[0].Name), served)}
}
