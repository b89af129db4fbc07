package pages

import (
	"net/http"
	"strconv"

	"deformation-monitor/internal/download"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/report/htmlreport"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// latestReports is how many reports stand above the forms. The others are a link away.
const latestReports = 5

// reportsPage is the data of templates/reports.html.
type reportsPage struct {
	*settingsPage
	Mailed *report.MailedReports
	// Pager is nil while only the latest are listed.
	Pager *pager

	HasMailServer bool
	// Sending asks the page to look again shortly.
	Sending bool

	Logo               *report.Picture
	LogoForm, SendForm *form
}

// reportsAction carries out a form of the page. It returns what was done, or nothing if the form is to be shown again.
type reportsAction func(*http.Request, *reportsPage) (done string, err error)

// reports returns the handler that shows the page, after an action if there is one.
func (p *pages) reports(act reportsAction) func(http.ResponseWriter, *http.Request) error {
	return func(w http.ResponseWriter, r *http.Request) error {
		page, err := p.newReportsPage(r)
		if err != nil {
			return err
		}
		if act == nil {
			return p.render(w, r, http.StatusOK, "reports", page)
		}

		done, err := act(r, page)
		if err != nil {
			return err
		}
		if done == "" {
			page.Sending = false
			return p.render(w, r, http.StatusUnprocessableEntity, "reports", page)
		}

		http.Redirect(w, r, sitePath(page.Site.Name)+"/reports?done="+done, http.StatusSeeOther)
		return nil
	}
}

func (p *pages) newReportsPage(r *http.Request) (*reportsPage, error) {
	settings, err := p.newSettingsPage(r, "", "Reports")
	if err != nil {
		return nil, err
	}

	page := &reportsPage{settingsPage: settings, SendForm: newForm("send")}
	page.Tab = "reports"
	page.setForm(reportFields(settings)...)
	_, page.HasMailServer = p.svc.Config().MailChannel(p.svc.FileName(page.Site.Name))

	pictures, err := p.svc.Pictures(r.Context(), page.Site.Name)
	if err != nil {
		return nil, err
	}

	page.Logo = pictures.Find(service.Logo)
	page.LogoForm = newForm("logo", &field{
		Kind: fileField, Name: "file", Label: "Picture", Help: "A PNG or JPEG file of up to 1 MB.", Accept: "image/png,image/jpeg", Required: true,
	})

	return page, p.listReports(r, page)
}

func (p *pages) listReports(r *http.Request, page *reportsPage) (err error) {
	page.Mailed, err = p.svc.MailedReports(r.Context(), page.Site.Name, storage.Page{Limit: latestReports})
	if err != nil || page.Mailed.Total == 0 {
		return err
	}

	page.Sending = page.Mailed.Reports[0].State == store.ReportWaiting
	if page.Here.Get("all") == "" {
		return nil
	}

	page.Pager = new(newPager(page.Here, page.Mailed.Total))
	page.Mailed, err = p.svc.MailedReports(r.Context(), page.Site.Name, storage.Page{Offset: page.Pager.First() - 1, Limit: pageSize})
	return err
}

func (p *pages) saveReportSettings(r *http.Request, page *reportsPage) (done string, err error) {
	if err := page.Form.read(r); err != nil {
		return "", err
	}

	saved, err := p.submitSettings(r, page.settingsPage, reportValues(page.settingsPage), false)
	if !saved {
		return "", err
	}
	return "saved", nil
}

func (p *pages) sendReport(r *http.Request, page *reportsPage) (done string, err error) {
	if _, err := p.svc.OrderReport(r.Context(), page.Site.Name, page.Caller.Signature("")); err != nil {
		return "", page.SendForm.explain(r, "", err)
	}
	return "ordered", nil
}

func (p *pages) changeLogo(r *http.Request, page *reportsPage) (done string, err error) {
	if err := page.LogoForm.read(r); err != nil {
		return "", err
	}

	if r.PostFormValue("remove") != "" {
		_, err := p.svc.DeletePicture(r.Context(), page.Site.Name, service.Logo)
		return "saved", err
	}

	_, content, err := sentFile(r, "file")
	if err == nil {
		_, err = p.svc.PutPicture(r.Context(), page.Site.Name, service.Logo, content)
	}
	if err != nil {
		return "", page.LogoForm.explain(r, "file", err)
	}

	return "saved", nil
}

// mailedReport shows a report as it was mailed.
func (p *pages) mailedReport(w http.ResponseWriter, r *http.Request) error {
	number, err := strconv.Atoi(r.PathValue("number"))
	if err != nil {
		return errNoPage
	}

	name, content, err := p.svc.MailedPage(r.Context(), r.PathValue("site"), number)
	if err != nil {
		return err
	}

	// An earlier version may have written it, so only the file's own policy knows the hash of its style.
	w.Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'")
	download.Inline(w.Header(), name)
	send(w, http.StatusOK, htmlreport.ContentType, content)
	return nil
}
