package pages

import (
	"fmt"
	"net/http"
	"slices"

	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
)

func (p *pages) epochs(w http.ResponseWriter, r *http.Request) error {
	f, err := p.newFrame(r, "epochs", "Epochs")
	if err != nil {
		return err
	}

	page := newPager(f.Here, f.Site.Epochs+f.Site.Excluded)
	list, err := p.svc.Epochs(r.Context(), f.Site.Name, page.fromEnd())
	if err != nil {
		return err
	}

	slices.Reverse(list.Epochs)
	return p.render(w, r, http.StatusOK, "epochs", struct {
		frame
		Epochs []report.Epoch
		Pager  pager
	}{f, list.Epochs, page})
}

func (p *pages) epoch(w http.ResponseWriter, r *http.Request) error {
	f, err := p.newFrame(r, "epochs", "")
	if err != nil {
		return err
	}

	epoch, err := p.svc.Epoch(r.Context(), f.Site.Name, r.PathValue("epoch"))
	if err != nil {
		return err
	}

	f.Title = fmt.Sprint("Epoch ", epoch.Number)
	return p.render(w, r, http.StatusOK, "epoch", struct {
		frame
		Epoch      *report.Epoch
		Adjustment report.Document
	}{f, epoch, epoch.Adjustment()})
}

// amend excludes or includes an epoch, or makes it the baseline. It leads back to its page.
func (p *pages) amend(w http.ResponseWriter, r *http.Request) (err error) {
	if err := r.ParseForm(); err != nil {
		return fault.Invalidf("the form cannot be read: %.200v", err)
	}

	var amended *report.Epoch
	site := r.PathValue("site")
	epoch := r.PathValue("epoch")
	switch r.PathValue("action") {
	case "exclude":
		amended, err = p.svc.Exclude(r.Context(), site, epoch, r.PostFormValue("note"))
	case "include":
		amended, err = p.svc.Include(r.Context(), site, epoch)
	case "baseline":
		amended, err = p.svc.SetBaseline(r.Context(), site, epoch)
	default:
		err = errNoPage
	}
	if err != nil {
		return err
	}

	http.Redirect(w, r, fmt.Sprint(sitePath(site), "/epochs/", amended.Number), http.StatusSeeOther)
	return nil
}
