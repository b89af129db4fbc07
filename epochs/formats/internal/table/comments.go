package table

import (
	"regexp"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/prose"
)

func (r row) isComment() bool {
	isRule := strings.Trim(strings.Join(r.cells, ""), "-=:+|_") == ""
	return isRule || strings.HasPrefix(r.cells[0], "#") || strings.HasPrefix(r.cells[0], "//")
}

var numberedName = regexp.MustCompile(`^#\d`)

// mayBeNumbered reports a row of values that begins with a name such as #1, which is no comment mark.
func (b *block) mayBeNumbered(r row) bool {
	return numberedName.MatchString(r.cells[0]) && slices.Contains([]field{id, from, to}, b.columns[0].field) && b.hasValues(r)
}

// dropComments takes out comments and ruled lines. Those that hold values are reported.
// Among points called 1, 2 and 3, the row #4 is commented out, unless another row names #4.
func (d *document) dropComments(b *block) {
	plainNumbers := false
	named := map[string]bool{}
	for _, r := range b.rows {
		if r.isComment() {
			continue
		}

		plainNumbers = plainNumbers || (r.cells[0] != "" && isDigit(rune(r.cells[0][0])))
		if target := b.text(r, to); strings.HasPrefix(target, "#") {
			named[target] = true
		}
	}

	var rows []row
	var kept []string
	for _, r := range b.rows {
		switch {
		case !r.isComment():
			rows = append(rows, r)
		case named[r.cells[0]] || (b.mayBeNumbered(r) && !plainNumbers):
			rows = append(rows, r)
			kept = append(kept, r.cells[0])
		case b.hasValues(r):
			d.skipped = append(d.skipped, r.place())
		}
	}

	b.rows = rows
	if len(kept) > 0 {
		d.note(epochs.Remarkf("names-with-hash", "Rows that begin with %s were read as points; to comment a row out, begin it with //.", prose.List(kept)))
	}
}
