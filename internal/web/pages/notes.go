package pages

import (
	"errors"
	"net/http"
	"strconv"
	"strings"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/web/access"
)

// noteList is what the template "notes" shows: some notes, and the form for another.
type noteList struct {
	Notes []report.Note
	Form  *form
	// Action is the address of the site's notes. CanWrite says whether the reader may change them.
	Action   string
	CanWrite bool
}

// newNoteList takes the address of the page to which the reader returns after a change.
func newNoteList(f frame, notes []report.Note, back string) noteList {
	return noteList{Notes: notes, Action: sitePath(f.Site.Name) + "/notes", CanWrite: f.MayChange(), Form: newForm("note",
		&field{Kind: linesField, Name: "text", Label: "Note", Required: true},
		&field{Kind: textField, Name: "time", Label: "Date", Placeholder: "2025-06-30 14:00", Help: "The time of day may be left out."},
		&field{Kind: textField, Name: "point", Label: "Point", Help: "Leave it empty for a note on all points."},
		&field{Kind: textField, Name: "by", Label: "Your name", Help: "It is shown with the note.", Required: f.Caller.Token == ""},
		&field{Kind: hiddenField, Name: "back", Value: back},
	)}
}

type notesPage struct {
	frame
	Notes noteList
}

func (p *pages) newNotesPage(r *http.Request) (page notesPage, err error) {
	page.frame, err = p.newFrame(r, "notes", "Notes")
	if err != nil {
		return page, err
	}

	list, err := p.svc.Notes(r.Context(), page.Site.Name)
	if err != nil {
		return page, err
	}

	page.Notes = newNoteList(page.frame, list.Notes, "")
	return page, nil
}

func (p *pages) notes(w http.ResponseWriter, r *http.Request) error {
	page, err := p.newNotesPage(r)
	if err != nil {
		return err
	}
	return p.render(w, r, http.StatusOK, "notes", page)
}

func (p *pages) addNote(w http.ResponseWriter, r *http.Request) error {
	page, err := p.newNotesPage(r)
	if err != nil {
		return err
	}

	f := page.Notes.Form
	if err := f.read(r); err != nil {
		return err
	}

	if f.Valid() {
		note := service.NewNote{Point: f.text("point"), Time: f.text("time"), Text: f.text("text"), By: page.Caller.Signature(f.text("by"))}
		_, err = p.svc.AddNote(r.Context(), page.Site.Name, note)
	}
	if bad, ok := errors.AsType[service.InputError](err); ok {
		f.refuse(bad.Field, "%v", bad)
	} else if err != nil {
		return err
	}

	if !f.Valid() {
		return p.render(w, r, f.status(), "notes", page)
	}

	returnToNotes(w, r)
	return nil
}

func (p *pages) removeNote(w http.ResponseWriter, r *http.Request) error {
	number, err := strconv.Atoi(r.PathValue("note"))
	if err != nil {
		return errNoPage
	}

	if _, err := p.svc.RemoveNote(r.Context(), r.PathValue("site"), number, access.From(r.Context()).Signature("")); err != nil {
		return err
	}

	returnToNotes(w, r)
	return nil
}

// returnToNotes leads back to the plot that the form came from, and never anywhere else.
func returnToNotes(w http.ResponseWriter, r *http.Request) {
	site := sitePath(r.PathValue("site"))
	target := site + "/notes"
	if back := r.PostFormValue("back"); strings.HasPrefix(back, site+"/series?") {
		target = back
	}
	http.Redirect(w, r, target, http.StatusSeeOther)
}
