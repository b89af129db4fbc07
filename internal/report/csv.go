package report

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
)

// WriteCSV writes the document's first table, with its keys as the header.
func (d Document) WriteCSV(w io.Writer) error {
	if len(d.Tables) == 0 {
		return errors.New("this result is not a table")
	}

	table := d.Tables[0]
	records := make([][]string, 1, len(table.Rows)+1)
	for _, column := range table.Columns {
		records[0] = append(records[0], column.Key)
	}

	for _, row := range table.Rows {
		record := make([]string, len(row))
		for c, cell := range row {
			record[c] = cmp.Or(cell.Exact, cell.Shown)
			if cell.isText {
				record[c] = spreadsheetText(record[c])
			}
		}
		records = append(records, record)
	}

	out := bufio.NewWriter(w)
	for _, record := range records {
		for c := range record {
			record[c] = quoteField(record[c])
		}
		fmt.Fprintln(out, strings.Join(record, ","))
	}

	return out.Flush()
}

// quoteField quotes as RFC 4180 does, and also for a semicolon or a tab, at
// which many spreadsheets split too. encoding/csv cannot be made to do that.
func quoteField(field string) string {
	if !strings.ContainsAny(field, ",;\t\"\r\n") && !strings.HasPrefix(field, " ") {
		return field
	}
	return `"` + strings.ReplaceAll(field, `"`, `""`) + `"`
}

// innerFormula matches what would start a formula in a spreadsheet that splits
// only at semicolons or tabs. It sees no quotes in the middle of a line.
var innerFormula = regexp.MustCompile(`([;\t\r\n]["\s]*)([=+@-])`)

// rewritten matches the names that a spreadsheet would show as something else:
// 007, 1.10, 1E5, 1-2, 3/4, 12:30, and numbers too long to keep their digits.
var rewritten = regexp.MustCompile(`^(0\d+|\d{12,}|\d*[.,]\d*0|\d+[eE][+-]?\d+|\d{1,4}([-/:]\d{1,4}){1,2}|\d+\.\d+\.\d+)$`)

// spreadsheetText keeps text as text when the CSV is opened in a spreadsheet.
func spreadsheetText(s string) string {
	trimmed := strings.TrimLeft(s, " \t\r\n")
	isFormula := trimmed != "" && strings.ContainsAny(trimmed[:1], "=+-@")
	s = strings.TrimSuffix(s, trimmed) + innerFormula.ReplaceAllString(trimmed, "$1'$2")
	if isFormula {
		return "'" + s
	}
	if rewritten.MatchString(s) {
		return `="` + s + `"`
	}
	return s
}
