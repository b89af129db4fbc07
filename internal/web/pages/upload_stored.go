package pages

import (
	"net/http"
	"slices"

	"deformation-monitor/internal/report"
)

// mostListedEpochs is how many of an upload's epochs get a line of their own.
const mostListedEpochs = 12

// storedPage says what became of an upload, and what to do next. It has either Import or Loads.
type storedPage struct {
	frame
	Import    *report.Import
	Loads     *report.LoadImport
	Checklist *report.Checklist
}

// Fresh returns the epochs that were stored, and Known counts those that the site had already.
func (s *storedPage) Fresh() []report.Imported {
	return slices.DeleteFunc(slices.Clone(s.Import.Epochs), func(e report.Imported) bool { return e.Duplicate })
}

func (s *storedPage) Known() int { return len(s.Import.Epochs) - len(s.Fresh()) }

// Listed returns the epochs that are named: all of a few, and otherwise the latest that were stored.
func (s *storedPage) Listed() []report.Imported {
	if len(s.Import.Epochs) <= mostListedEpochs {
		return s.Import.Epochs
	}

	fresh := s.Fresh()
	return fresh[max(0, len(fresh)-mostListedEpochs):]
}

func (p *pages) showStored(w http.ResponseWriter, r *http.Request, u *uploadPage, page *storedPage) (err error) {
	if err := p.svc.DropUpload(r.Context(), u.Form.text("upload")); err != nil {
		return err
	}

	page.frame = u.frame
	page.Site, err = p.svc.Site(r.Context(), u.siteName)
	if err != nil {
		return err
	}

	page.Checklist, err = p.checklist(r, page.frame)
	if err != nil {
		return err
	}

	return p.render(w, r, http.StatusOK, "stored", page)
}
