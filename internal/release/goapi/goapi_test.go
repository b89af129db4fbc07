package goapi

import (
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const (
	root     = "../../.."
	releases = root + "/cmd/monitor/testdata/released"
	keptAs   = "declarations.txtar"
)

var writeRelease = flag.String("write-release", "", "write the declarations into this `folder` of a new release")

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestReleasedGoNames(t *testing.T) {
	current, err := Declarations(root)
	check(t, err)

	if *writeRelease != "" {
		check(t, os.WriteFile(filepath.Join(*writeRelease, keptAs), current, 0o644))
		return
	}

	dependencies, err := Dependencies(t.Context(), root)
	check(t, err)

	folders, _ := filepath.Glob(releases + "/[0-9]*") // The pattern is well formed.
	if len(folders) == 0 {
		t.Fatalf("there is no release in %s", releases)
	}

	for _, folder := range folders {
		released, err := os.ReadFile(filepath.Join(folder, keptAs))
		check(t, err)

		breaks, err := Breaks(released, current, dependencies)
		check(t, err)
		if len(breaks) > 0 {
			t.Errorf("a program written against release %s would break:\n%s", filepath.Base(folder), strings.Join(breaks, "\n"))
		}
	}
}

func TestChangedGoNamesAreNoticed(t *testing.T) {
	const source = `package epochs

		import "deformation-monitor/internal/unit"

		const Limit = 3

		type Point struct { ID string; X float64; hidden int }

		func (p Point) Height() float64 { return p.X * unit.Metre }

		type Reader interface { Read() Point }

		func Parse(text string) Point { return Point{ID: text} }`

	declare := func(folder, source string) []byte {
		dir := t.TempDir()
		for name, content := range map[string]string{folder: source, "internal/unit": "package unit; const Metre = 1"} {
			check(t, os.MkdirAll(filepath.Join(dir, name), 0o700))
			check(t, os.WriteFile(filepath.Join(dir, name, "a.go"), []byte(content), 0o600))
		}

		declarations, err := Declarations(dir)
		check(t, err)
		return declarations
	}
	released := declare("epochs", source)

	for _, c := range []struct{ folder, from, to, want string }{
		{"epochs", "hidden int", "Y float64", ""},
		{"surveys", "", "", "epochs: removed"},
		{"epochs", "func Parse", "func parse", "Parse: removed"},
		{"epochs", "text string", "text string, strict bool", "Parse: changed"},
		{"epochs", "X float64", "X float32", "Point.X: changed"},
		{"epochs", "hidden int", "hidden []int", "old is comparable, new is not"},
		{"epochs", "Height", "Elevation", "Height: removed"},
		{"epochs", "Read() Point", "Read() Point; Close()", "Close: added"},
		{"epochs", "Limit = 3", "Limit = 4", "Limit: value changed"},
	} {
		breaks, err := Breaks(released, declare(c.folder, strings.Replace(source, c.from, c.to, 1)), nil)
		check(t, err)

		got := strings.Join(breaks, "\n")
		if !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("changing %q to %q gives %q, want %q", c.from, c.to, got, c.want)
		}
	}
}
