package pages

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/web/access"
)

func newAcknowledgementForm(r *http.Request) *form {
	return newForm("together",
		&field{Kind: textField, Name: "by", Label: "Your name", Required: access.From(r.Context()).Token == ""},
		&field{Kind: textField, Name: "note", Label: "Note", Placeholder: "What was seen or done"},
	)
}

// acknowledgeChosen takes the forms of a list of alerts, which are posted to the list's own address.
func (p *pages) acknowledgeChosen(w http.ResponseWriter, r *http.Request) error {
	f := newAcknowledgementForm(r)
	if err := f.read(r); err != nil {
		return err
	}

	ids, err := chosenAlerts(r)
	if err != nil {
		return err
	}
	if len(ids) == 0 {
		f.refuse("", "tick the alerts to acknowledge")
	}

	if f.Valid() {
		by := access.From(r.Context()).Signature(f.text("by"))
		_, err := p.svc.AcknowledgeAll(r.Context(), ids, by, f.text("note"))
		if err := f.explain(r, "", err); err != nil {
			return err
		}
	}
	if !f.Valid() {
		return p.showAlerts(w, r, f, ids)
	}

	back := r.URL.RequestURI()
	if len(ids) == 1 {
		back += fmt.Sprint("#alert-", ids[0])
	}

	http.Redirect(w, r, back, http.StatusSeeOther)
	return nil
}

// chosenAlerts returns the ticked ones, or those that the button for all names. That button lists
// what the page showed, so it never acknowledges an alert that opened since and was not seen.
func chosenAlerts(r *http.Request) ([]int64, error) {
	numbers := r.PostForm["id"]
	if r.PostForm.Has("all") {
		numbers = strings.Fields(r.PostForm.Get("all"))
	}

	ids := make([]int64, len(numbers))
	for i, number := range numbers {
		id, err := strconv.ParseInt(number, 10, 64)
		if err != nil {
			return nil, fault.Invalidf("%.40q is not an alert's number", number)
		}
		ids[i] = id
	}

	return ids, nil
}

// acknowledge takes a form for one alert from a script, or from a page of the first release.
func (p *pages) acknowledge(w http.ResponseWriter, r *http.Request) error {
	id, err := strconv.ParseInt(r.PathValue("id"), 10, 64)
	if err != nil {
		return errNoPage
	}

	if err := r.ParseForm(); err != nil {
		return fault.Invalidf("the form cannot be read: %.200v", err)
	}

	by := access.From(r.Context()).Signature(r.PostFormValue("by"))
	alert, err := p.svc.Acknowledge(r.Context(), id, by, r.PostFormValue("note"))
	if err != nil {
		return err
	}

	// The form's address carries the list's own parameters, so the reader returns to the same place.
	back, err := addressOf(r)
	if err != nil {
		return err
	}

	back.Path = "/alerts"
	if r.PostFormValue("list") == "site" {
		back.Path = sitePath(alert.Site) + "/alerts"
	}

	http.Redirect(w, r, fmt.Sprint(back, "#alert-", id), http.StatusSeeOther)
	return nil
}
