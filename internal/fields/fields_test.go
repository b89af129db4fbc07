package fields

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestFlagsBecomeLabels(t *testing.T) {
	for sentence, want := range map[string]string{
		"if that is wrong, set --time.":                            "if that is wrong, set “Time of the survey”.",
		"set --date-order to dmy or mdy":                           "set “Order of dates” to dmy or mdy",
		"set --axes ne if x is north, or --axes en if x is east":   "set “Axes” = ne if x is north, or “Axes” = en if x is east",
		"--cycle-gap 30m gives 4 cycles":                           "“Pause between cycles” = 30m gives 4 cycles",
		"--column names another":                                   "“Columns” names another",
		"as in --column 1=id,2=height, or --column '2=dz [mm]'":    "as in “Columns” (1 is id, 2 is height), or “Columns” (2 is dz [mm])",
		"1 mm + 2 ppm (--sigma-distance-mm, --sigma-distance-ppm)": "1 mm + 2 ppm (“Error of a distance”, “Error of a distance by its length”)",
		"the points A--time and --wall moved":                      "the points A--time and --wall moved",
	} {
		if got := Reword(sentence); got != want {
			t.Errorf("%q\nbecomes %q,\n    not %q", sentence, got, want)
		}
	}
}

// neverOnAPage lists the folders and files whose flags only a terminal, a log or a program sees.
var neverOnAPage = []string{
	"cmd/", "storage/private/", "internal/demo/", "internal/release/", "internal/fields/",
	"internal/analysis/adjust.go", // monitor adjust
	"internal/report/demo.go", "internal/report/designtables.go", "internal/report/fieldcheck.go", "internal/report/text.go",
	"internal/web/server.go", "internal/web/access/origin.go",
}

// notOurs are texts with a flag that may stay: that of another program, and notes under a command's table.
var notOurs = []string{"--cov-band", "--json says how", "prints with --json"}

var anyFlag = regexp.MustCompile(`(?:^|[\s(>"'` + "`" + `])--[a-z]`)

// textsOf returns the string literals of a Go file, or the lines of a template.
func textsOf(t *testing.T, name string, content []byte) (texts []string) {
	t.Helper()
	if path.Ext(name) == ".html" {
		return strings.Split(string(content), "\n")
	}

	file, err := parser.ParseFile(token.NewFileSet(), name, content, parser.SkipObjectResolution)
	if err != nil {
		t.Fatal(err)
	}

	for node := range ast.Preorder(file) {
		if literal, ok := node.(*ast.BasicLit); ok && literal.Kind == token.STRING {
			text, _ := strconv.Unquote(literal.Value)
			texts = append(texts, Reword(text))
		}
	}

	return texts
}

func TestNoMessageOrTemplateNamesAFlagWithoutAField(t *testing.T) {
	project := os.DirFS("../..")
	searched := 0
	err := fs.WalkDir(project, ".", func(name string, _ fs.DirEntry, err error) error {
		isSource := path.Ext(name) == ".html" || (path.Ext(name) == ".go" && !strings.HasSuffix(name, "_test.go"))
		if err != nil || !isSource || slices.ContainsFunc(neverOnAPage, func(start string) bool { return strings.HasPrefix(name, start) }) {
			return err
		}

		content, err := fs.ReadFile(project, name)
		if err != nil || !anyFlag.Match(content) {
			return err
		}

		searched++
		for _, text := range textsOf(t, name, content) {
			if anyFlag.MatchString(text) && !slices.ContainsFunc(notOurs, func(part string) bool { return strings.Contains(text, part) }) {
				t.Errorf("%s names a flag that no form offers: %q. Give it a field, or an entry in phrases.", name, text)
			}
		}
		return nil
	})

	if err != nil || searched == 0 {
		t.Fatalf("%d files were searched: %v", searched, err)
	}
}
