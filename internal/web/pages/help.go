package pages

import (
	"fmt"
	"html/template"
	"slices"
	"strings"
)

// term is a term of art, with the line of help that the pages show beside it.
type term struct {
	// Name and Meaning are as in docs/glossary.md, where the entry may go on.
	Name, Meaning string
	// headings are those of the columns and facts that get its button by themselves, besides its name.
	headings []string
}

// ID is that of the element with the line of help.
func (t term) ID() string { return "term-" + strings.ReplaceAll(strings.ToLower(t.Name), " ", "-") }

// helpFuncs put a button after a term. In a template, {{help "Datum"}} names one of terms,
// and {{helpFor .Heading}} gives nothing if the heading is no term of art.
var helpFuncs = template.FuncMap{
	"terms":       func() []term { return terms },
	"help":        help,
	"helpFor":     helpFor,
	"helpForNote": helpForNote,
}

func help(name string) (template.HTML, error) {
	button := helpFor(name)
	if button == "" {
		return "", fmt.Errorf("there is no help on the term %q", name)
	}
	return button, nil
}

// helpForNote explains the term that a note begins with, as in "Global test: ...".
func helpForNote(note string) template.HTML {
	label, _, _ := strings.Cut(note, ":")
	return helpFor(label)
}

func helpFor(heading string) template.HTML {
	n := slices.IndexFunc(terms, func(t term) bool { return t.Name == heading || slices.Contains(t.headings, heading) })
	if n < 0 {
		return ""
	}

	const button = `<button type="button" class="help" popovertarget="%s" aria-label="Explain: %s"></button>`
	return template.HTML(fmt.Sprintf(button, terms[n].ID(), terms[n].Name)) //nolint:gosec // Both come from terms.
}
