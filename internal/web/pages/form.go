package pages

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"unicode/utf8"

	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/web/api"
)

// form is a set of fields that keep what was typed, and say what is wrong with it. A handler uses it in four steps:
//
//	f := newForm("rule", &field{Kind: numberField, Name: "limit", Label: "Limit", Unit: "mm", Required: true})
//	err := f.read(r)
//	limit := f.number("limit")
//	if !f.Valid() { return p.render(w, r, f.status(), "rule", page) }
//
// The page writes the <form> element and its button. Inside, it calls the templates of shared/form.html:
// "form-problems" and "fields" with the form, or "field" with one field, as in {{template "field" .Form.Field "limit"}}.
type form struct {
	// ID starts the id of each field's element, so that a page can have several forms.
	ID     string
	Fields []*field
	// Problem is one that belongs to no single field.
	Problem string
}

// fieldKind chooses a field's control.
type fieldKind string

const (
	textField   fieldKind = "text"
	numberField fieldKind = "number"
	linesField  fieldKind = "lines"
	// selectField takes one of its choices, and checkboxesField any number of them.
	selectField     fieldKind = "select"
	checkboxesField fieldKind = "checkboxes"
	// switchField is one checkbox, whose value is "true" or nothing.
	switchField fieldKind = "switch"
	// fileField needs a form with enctype="multipart/form-data". The handler reads the file itself.
	fileField   fieldKind = "file"
	hiddenField fieldKind = "hidden"
)

// field is one control with its label.
type field struct {
	Kind        fieldKind
	Name, Label string
	// Help is a sentence below the label. Unit stands after the control.
	Help, Unit, Placeholder string

	// Value is what the control holds. A checkboxesField has Values instead.
	Value   string
	Values  []string
	Choices []choice

	Required bool
	// Locked shows the value as set in monitor.toml. What a request sends for it is passed over.
	Locked bool
	// Accept and Multiple are those of a fileField.
	Accept   string
	Multiple bool

	// ID is set by the form, and Problem by [form.refuse].
	ID, Problem string
}

// choice is an entry of a list, or one of several checkboxes.
type choice struct{ Value, Label string }

// choicesOf returns choices that are labelled by their values.
func choicesOf(values ...string) []choice {
	choices := make([]choice, len(values))
	for i, value := range values {
		choices[i] = choice{value, value}
	}
	return choices
}

// Holds reports whether a choice is the field's value, or one of them.
func (f *field) Holds(value string) bool {
	if f.Kind == checkboxesField {
		return slices.Contains(f.Values, value)
	}
	return f.Value == value
}

// Offers reports whether a value is among the choices.
func (f *field) Offers(value string) bool {
	return slices.ContainsFunc(f.Choices, func(c choice) bool { return c.Value == value })
}

func newForm(id string, fields ...*field) *form {
	f := &form{ID: id}
	f.add(fields...)
	return f
}

func (f *form) add(fields ...*field) {
	for _, added := range fields {
		added.ID = f.ID + "-" + added.Name
	}
	f.Fields = append(f.Fields, fields...)
}

// Field returns the field of that name, or nil.
func (f *form) Field(name string) *field {
	for _, field := range f.Fields {
		if field.Name == name {
			return field
		}
	}
	return nil
}

// formMemory is how much of a form's files is held in memory. The rest goes to temporary files.
const formMemory = 32 << 20

// read fills the form from the body of a request. Its error is for a body that no browser would send, or one too large.
func (f *form) read(r *http.Request) error {
	err := r.ParseForm()
	if err == nil {
		err = r.ParseMultipartForm(formMemory)
	}

	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return err
	}
	if err != nil && !errors.Is(err, http.ErrNotMultipart) {
		return fault.Invalidf("the form cannot be read: %.200v", err)
	}

	for name, values := range r.PostForm {
		text := name + strings.Join(values, " ")
		if strings.ContainsRune(text, 0) || !utf8.ValidString(text) {
			return fault.Invalidf("the field %.40q holds a NUL, or is not UTF-8", name)
		}
	}

	f.fill(r.PostForm)
	return nil
}

// fill puts values into the fields. It refuses a required field that is empty, and a choice that is not on offer.
func (f *form) fill(values url.Values) {
	for _, field := range f.Fields {
		if field.Locked || field.Kind == fileField {
			continue
		}

		field.Value = strings.TrimSpace(strings.ReplaceAll(values.Get(field.Name), "\r\n", "\n"))
		field.Values = values[field.Name]
		unknown := slices.ContainsFunc(field.Values, func(value string) bool { return value != "" && !field.Offers(value) })

		switch {
		case field.Required && field.Value == "":
			f.refuse(field.Name, "this is needed")
		case unknown && (field.Kind == selectField || field.Kind == checkboxesField):
			f.refuse(field.Name, "choose from the list")
		}
	}
}

// text returns a field's value, without the spaces around it.
func (f *form) text(name string) string { return f.Field(name).Value }

// checked reports whether a switchField is on.
func (f *form) checked(name string) bool { return f.text(name) != "" }

// chosen returns the values of a checkboxesField.
func (f *form) chosen(name string) []string { return f.Field(name).Values }

// lines returns those lines of a linesField that are not empty.
func (f *form) lines(name string) []string {
	var lines []string
	for line := range strings.Lines(f.text(name)) {
		if strings.TrimSpace(line) != "" {
			lines = append(lines, strings.TrimSpace(line))
		}
	}
	return lines
}

// refuse says what to mend in a field. The first problem of each stays. With no such field, it is the whole form's.
func (f *form) refuse(name, format string, args ...any) {
	problem := &f.Problem
	if field := f.Field(name); field != nil && field.Kind != hiddenField {
		problem = &field.Problem
	}

	if *problem == "" {
		*problem = sentence(fmt.Sprintf(format, args...))
	}
}

// explain refuses a field, or with no name the form, for an error that the user can mend. It returns any other error.
func (f *form) explain(r *http.Request, name string, err error) error {
	if !errors.Is(err, fault.ErrInvalid) && !errors.Is(err, fault.ErrConflict) {
		return err
	}

	_, detail := api.Explain(r, err)
	f.refuse(name, "%s", detail)
	return nil
}

// Refused returns the fields that have a problem.
func (f *form) Refused() []*field {
	return slices.DeleteFunc(slices.Clone(f.Fields), func(field *field) bool { return field.Problem == "" })
}

// Valid reports whether nothing was refused.
func (f *form) Valid() bool { return f.Problem == "" && len(f.Refused()) == 0 }

// status is that of a page which shows the form.
func (f *form) status() int {
	if f.Valid() {
		return http.StatusOK
	}
	return http.StatusUnprocessableEntity
}
