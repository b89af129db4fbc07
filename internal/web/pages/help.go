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
	// headings are those of the columns, facts and fields that get its button by themselves, besides its name.
	headings []string
	// phrase gives the button to each title, key of a plot or note that holds it. The first term that fits wins.
	phrase string
}

// ID is that of the element with the line of help.
func (t term) ID() string { return "term-" + strings.ReplaceAll(strings.ToLower(t.Name), " ", "-") }

// helpFuncs put a button after a term. In a template, {{help "Datum"}} names one of terms. {{helpFor .Heading}}
// and {{helpIn .Sentence}} give nothing if the heading is no term of art, or the sentence has no term's phrase.
var helpFuncs = template.FuncMap{
	"terms":   func() []term { return terms },
	"help":    help,
	"helpFor": helpFor,
	"helpIn":  helpIn,
}

func help(name string) (template.HTML, error) {
	button := helpFor(name)
	if button == "" {
		return "", fmt.Errorf("there is no help on the term %q", name)
	}
	return button, nil
}

func helpIn(text string) template.HTML {
	for _, t := range terms {
		if t.phrase != "" && strings.Contains(text, t.phrase) {
			return t.button()
		}
	}
	return ""
}

func helpFor(heading string) template.HTML {
	n := slices.IndexFunc(terms, func(t term) bool { return t.Name == heading || slices.Contains(t.headings, heading) })
	if n < 0 {
		return ""
	}

	return terms[n].button()
}

func (t term) button() template.HTML {
	const button = `<button type="button" class="help" popovertarget="%s" aria-label="Explain: %s"></button>`
	return template.HTML(fmt.Sprintf(button, t.ID(), t.Name)) //nolint:gosec // Both come from terms.
}
