package main

import (
	"deformation-monitor/internal/analysis"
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

// attach gives each source its companion.
func (f *companionFlag) attach(sources []analysis.Source) error {
	if len(f.files) == 0 {
		return nil
	}

	for i, source := range sources {
		sources[i] = source.With(f.role, f.files[len(f.files)-1])
	}

	return nil
}
