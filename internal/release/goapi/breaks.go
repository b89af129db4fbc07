package goapi

import (
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"maps"
	"os"
	"os/exec"
	"path"
	"slices"
	"strings"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/txtar"
)

// Dependencies returns an importer for the packages that the module in root depends on.
// It reads them from the build cache, so it costs little once the module has been built.
func Dependencies(ctx context.Context, root string) (types.Importer, error) {
	folders, err := publicFolders(root)
	if err != nil {
		return nil, err
	}

	args := []string{"list", "-deps", "-export", "-f", "{{.ImportPath}} {{.Export}}"}
	for _, folder := range folders {
		if !strings.HasPrefix(folder, "cmd/") {
			args = append(args, "./"+folder)
		}
	}

	var complaint strings.Builder
	cmd := exec.CommandContext(ctx, "go", args...)
	cmd.Dir = root
	cmd.Stderr = &complaint
	listing, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("go list: %w: %s", err, &complaint)
	}

	exportFiles := map[string]string{}
	for line := range strings.Lines(string(listing)) {
		name, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		exportFiles[name] = file
	}

	open := func(name string) (io.ReadCloser, error) { return os.Open(exportFiles[name]) }
	return importer.ForCompiler(token.NewFileSet(), "gc", open), nil
}

// Breaks lists the incompatible changes from one result of [Declarations] to a later one.
func Breaks(released, current []byte, dependencies types.Importer) ([]string, error) {
	// The release may import a library that has since been dropped, which is a type error here.
	// If an exported name depends on that library, its type is invalid and apidiff reports a change.
	before, err := load(released, dependencies)
	if err != nil {
		return nil, fmt.Errorf("the released declarations: %w", err)
	}

	after, err := load(current, dependencies)
	if err == nil {
		err = errors.Join(after.typeErrors...)
	}
	if err != nil {
		return nil, fmt.Errorf("the current declarations: %w", err)
	}

	var breaks []string
	for _, change := range apidiff.ModuleChanges(before.public(), after.public()).Changes {
		if !change.Compatible {
			breaks = append(breaks, change.Message)
		}
	}

	slices.Sort(breaks)
	return breaks, nil
}

// version is one version of the module. Its maps are by import path.
type version struct {
	dependencies types.Importer
	positions    *token.FileSet
	files        map[string][]*ast.File
	checked      map[string]*types.Package
	typeErrors   []error
}

func load(declarations []byte, dependencies types.Importer) (*version, error) {
	v := &version{
		dependencies: dependencies,
		positions:    token.NewFileSet(),
		files:        map[string][]*ast.File{},
		checked:      map[string]*types.Package{},
	}

	for _, source := range txtar.Parse(declarations).Files {
		file, err := parser.ParseFile(v.positions, source.Name, source.Data, parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}

		name := path.Join(module, path.Dir(source.Name))
		v.files[name] = append(v.files[name], file)
	}
	if len(v.files) == 0 {
		return nil, errors.New("there are none")
	}

	for name := range v.files {
		v.check(name)
	}

	return v, nil
}

// Import gives the module's own packages as they were in this version, and all others as they are today.
func (v *version) Import(name string) (*types.Package, error) {
	if v.files[name] == nil {
		return v.dependencies.Import(name)
	}
	return v.check(name), nil
}

func (v *version) check(name string) *types.Package {
	if v.checked[name] == nil {
		config := types.Config{
			Importer:         v,
			IgnoreFuncBodies: true,
			Error:            func(err error) { v.typeErrors = append(v.typeErrors, err) },
		}
		v.checked[name], _ = config.Check(name, v.positions, v.files[name], nil) // Error has been told.
	}
	return v.checked[name]
}

func (v *version) public() *apidiff.Module {
	public := &apidiff.Module{Path: module}
	for _, name := range slices.Sorted(maps.Keys(v.checked)) {
		if !slices.Contains(strings.Split(name, "/"), "internal") {
			public.Packages = append(public.Packages, v.checked[name])
		}
	}
	return public
}
