// Package release lets tests describe what users rely on as a list of facts, one to a line, such as
//
//	monitor compare --alpha is float64
//
// A release keeps its lists with its fixtures. A later program keeps the release's promise if its own
// lists still hold every line: it may add lines, but a name that goes or changes its type loses one.
//
// Start with [List]. [Commands], [OpenAPI], [Keys], [Metrics] and [Values] each describe one kind of thing.
// Exported Go names are guarded by package goapi.
package release

import (
	"fmt"
	"os"
	"slices"
	"strings"
)

// List is a set of facts.
type List []string

// Addf adds one fact.
func (l *List) Addf(format string, args ...any) {
	*l = append(*l, fmt.Sprintf(format, args...))
}

// Include adds the facts of another list, each after a prefix that says what they are about.
func (l *List) Include(prefix string, other List) {
	for _, fact := range other {
		l.Addf("%s %s", prefix, fact)
	}
}

// Missing returns the facts of l that a later list lacks.
func (l List) Missing(later List) List {
	holds := make(map[string]bool, len(later))
	for _, fact := range later {
		holds[fact] = true
	}

	return slices.DeleteFunc(slices.Clone(l), func(fact string) bool { return holds[fact] })
}

// String gives the facts in order, each once and on a line of its own.
func (l List) String() string {
	return strings.Join(slices.Compact(slices.Sorted(slices.Values(l))), "\n") + "\n"
}

// Read reads a list that was written as [List.String] gives it.
// An empty list is an error, since it would guard nothing.
func Read(path string) (List, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}

	facts := strings.FieldsFunc(string(content), func(r rune) bool { return r == '\n' || r == '\r' })
	if len(facts) == 0 {
		return nil, fmt.Errorf("%s is empty", path)
	}

	return facts, nil
}
