// Package goapi lets tests find the changes to exported Go names that would break a program written against a release.
//
// [Declarations] reduces the module's source to a text that is kept with the release, and [Breaks] compares two
// such texts with apidiff. Source is kept in place of the compiler's export data, whose format changes with
// the toolchain, and in place of a commit, which a shallow clone or a source archive lacks.
package goapi

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/build"
	"go/format"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/txtar"
)

const module = "deformation-monitor"

// Declarations returns, as a txtar archive, the public packages of the module in root and the internal ones
// that they import. Comments and the bodies of functions are left out.
func Declarations(root string) ([]byte, error) {
	queue, err := publicFolders(root)
	if err != nil {
		return nil, err
	}

	// One system stands for all, so that the text is the same wherever it is made.
	system := build.Default
	system.GOOS = "linux"
	system.GOARCH = "amd64"

	packages := map[string]*build.Package{}
	for i := 0; i < len(queue); i++ {
		folder := queue[i]
		if packages[folder] != nil {
			continue
		}

		pkg, err := system.ImportDir(filepath.Join(root, folder), 0)
		if err != nil {
			return nil, err
		}
		if pkg.IsCommand() {
			continue
		}

		packages[folder] = pkg
		for _, imported := range pkg.Imports {
			if own, ok := strings.CutPrefix(imported, module+"/"); ok {
				queue = append(queue, own)
			}
		}
	}

	return archive(packages)
}

// publicFolders lists the folders with Go files that another module can import.
func publicFolders(root string) ([]string, error) {
	var folders []string
	err := fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || name == ".":
			return err
		case entry.IsDir() && (entry.Name() == "internal" || entry.Name() == "testdata" || entry.Name()[0] == '.'):
			return fs.SkipDir
		case strings.HasSuffix(name, ".go") && !strings.HasSuffix(name, "_test.go"):
			folders = append(folders, path.Dir(name))
		}
		return nil
	})

	return slices.Compact(folders), err
}

func archive(packages map[string]*build.Package) ([]byte, error) {
	var all txtar.Archive
	for _, folder := range slices.Sorted(maps.Keys(packages)) {
		pkg := packages[folder]
		for _, name := range pkg.GoFiles {
			source, err := withoutBodies(filepath.Join(pkg.Dir, name))
			if err != nil {
				return nil, err
			}
			all.Files = append(all.Files, txtar.File{Name: path.Join(folder, name), Data: source})
		}
	}

	return txtar.Format(&all), nil
}

func withoutBodies(filename string) ([]byte, error) {
	file, err := parser.ParseFile(token.NewFileSet(), filename, nil, parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}

	ast.Inspect(file, func(node ast.Node) bool {
		switch function := node.(type) {
		case *ast.FuncDecl:
			function.Body = &ast.BlockStmt{}
		case *ast.FuncLit:
			function.Body = &ast.BlockStmt{}
		}
		return true
	})

	// An empty file set drops the old positions, and with them the gaps that comments leave.
	var source bytes.Buffer
	if err := format.Node(&source, token.NewFileSet(), file); err != nil {
		return nil, fmt.Errorf("%s: %w", filename, err)
	}

	return source.Bytes(), nil
}
