package config

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/pelletier/go-toml/v2"
)

var (
	linePrefix = regexp.MustCompile(`^line \d+: `)
	// unquotedName matches a table's heading with a character that TOML takes only in quotes.
	unquotedName = regexp.MustCompile(`^\s*\[+\s*[\w-][\w.-]*[^\w.\]"'-][^\]"']*\]`)
	endsInNumber = regexp.MustCompile(`=\s*[+-]?\d+$`)
	decimalComma = regexp.MustCompile(`^,\d`)
)

// explain names the line and key. It leaves out go-toml's excerpt, which could show a secret.
func explain(err error, content string) error {
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		line, _ := unknown.Errors[0].Position()
		return fmt.Errorf("line %d: unknown key %s", line, strings.Join(unknown.Errors[0].Key(), "."))
	}

	bad, ok := errors.AsType[*toml.DecodeError](err)
	if !ok {
		return err
	}

	line, column := bad.Position()
	before := ""
	rest := ""
	if lines := strings.Split(content, "\n"); line <= len(lines) {
		cut := min(column-1, len(lines[line-1]))
		before = lines[line-1][:cut]
		rest = lines[line-1][cut:]
	}

	cause := strings.TrimPrefix(bad.Error(), "toml: ")
	found, wanted, wrongType := strings.Cut(strings.TrimPrefix(cause, "cannot decode TOML "), " into ")
	switch {
	case wrongType:
		cause = fmt.Sprintf("%s cannot be a TOML %s%s", cmp.Or(strings.Join(bad.Key(), "."), "this value"), found, advice(wanted))
	case strings.HasPrefix(rest, "\u00a0"):
		cause = "there is a no-break space, as in text pasted from a web page; type a plain one"
	case strings.IndexAny(rest, "“”„‘’") == 0:
		cause = `there are curly quotes; type straight ones (")`
	case unquotedName.MatchString(before + rest):
		cause = `a name with a space, an accent or a sign needs quotes, as in [sites."Horní hráz"]`
	case endsInNumber.MatchString(before) && decimalComma.MatchString(rest):
		cause = "write a decimal point, as in 7.5, and not a comma"
	case strings.Contains(cause, "escape"):
		cause += `; put a Windows path in single quotes, as in 'D:\inbox'`
	}

	return fmt.Errorf("line %d: %s", line, cause)
}

// advice says how to write a value of the Go type with which go-toml's message ends.
func advice(wanted string) string {
	return map[string]string{
		"[]string": `; write a list of names in quotes, as in ["101", "102"]`,
		"string":   "; put it in quotes",
		"float64":  "; write a number, with no quotes or unit",
		"int":      "; write a whole number, with no quotes",
		"bool":     "; write true or false, with no quotes",
	}[wanted[strings.LastIndexByte(wanted, ' ')+1:]]
}
