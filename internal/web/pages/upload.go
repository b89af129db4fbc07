package pages

import (
	"errors"
	"io"
	"mime/multipart"
	"net/http"

	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/fields"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
)

// An upload goes round one form. The files are held, and the page shows how they are read with the fields as they
// stand. They are stored only if the fields are still those that the person saw the result of.

// uploadPage is the data of templates/upload.html.
type uploadPage struct {
	frame
	Form *form
	// Preview is nil until there are files.
	Preview *report.UploadPreview
	Tables  []columnTable
	// Unseen says that the person wanted to store with fields whose result was not yet shown.
	Unseen bool

	// siteName is also set for a site that is yet to be made.
	siteName string
	reading  config.Reading
	// corrections are those of the columns as they were sent, by key.
	corrections map[string]correction
}

// uploadForm leaves the links to the fields on this page.
func (*uploadPage) uploadForm() string { return "" }

// zone is that of the reading while there is no site, so that the times are shown as they stand in the files.
func (u *uploadPage) zone() prose.Zone {
	dates, err := u.reading.Dates()
	if u.Site != nil || err != nil {
		return u.frame.zone()
	}
	return prose.In(dates.Zone())
}

// HoldsLoads reports whether the files are tables of loads, and not surveys.
func (u *uploadPage) HoldsLoads() bool { return u.Form.text(fields.Holds.Name) == holdsLoads }

func (p *pages) upload(w http.ResponseWriter, r *http.Request) error {
	f, err := p.newFrame(r, "epochs", "Upload")
	if err != nil {
		return err
	}

	u := &uploadPage{frame: f}
	if f.Site != nil {
		u.siteName = f.Site.Name
	}

	u.Form = newUploadForm(f.Site)
	if r.Method != http.MethodPost {
		u.fillReading(p.svc.Settings(u.siteName).Reading)
		return p.render(w, r, http.StatusOK, "upload", u)
	}

	if err := p.readUpload(r, u); err != nil {
		return err
	}

	var stored *storedPage
	err = p.svc.WithUpload(r.Context(), u.Form.text("upload"), func(sources []analysis.Source) (err error) {
		stored, err = p.tryToStore(r, u, sources)
		if stored != nil || err != nil {
			return err
		}
		return p.preview(r, u, sources)
	})

	switch {
	case errors.Is(err, service.ErrUploadGone) && u.Form.text("upload") == "":
		u.Form.refuse("file", "choose a file")
	case errors.Is(err, service.ErrUploadGone):
		u.Form.refuse("file", "%v", err)
	case err != nil:
		return err
	case stored != nil:
		return p.showStored(w, r, u, stored)
	}

	return p.render(w, r, u.Form.status(), "upload", u)
}

// readUpload fills the form from the request, and holds the files that came with it.
func (p *pages) readUpload(r *http.Request, u *uploadPage) error {
	f := u.Form
	if err := f.read(r); err != nil {
		return err
	}

	if r.MultipartForm != nil {
		defer func() { _ = r.MultipartForm.RemoveAll() }() // What is left lies in the system's temporary folder.

		if err := p.holdFiles(r, f); err != nil {
			return err
		}
	}

	if u.Site == nil {
		u.siteName = f.text("site")
		if err := f.explain(r, "site", p.checkNewSite(r, u.siteName)); err != nil {
			return err
		}
	}

	u.readReading(r.PostForm, p.svc.Settings(u.siteName).Reading)
	return nil
}

// checkNewSite keeps a form that was meant for a new site from changing one that exists.
func (p *pages) checkNewSite(r *http.Request, name string) error {
	if err := config.ValidateSiteName(name); err != nil {
		return fault.Invalid(err)
	}

	_, err := p.svc.Site(r.Context(), name)
	switch {
	case err == nil:
		return fault.Conflictf("there is a site of this name already: choose another, or upload on that site's page of epochs")
	case errors.Is(err, fault.ErrNotFound):
		return p.svc.CheckSiteName(r.Context(), name)
	}
	return err
}

// fileRoles gives the role of the files in each field. The main files come first, since they begin a new upload.
var fileRoles = []struct {
	field string
	role  analysis.Role
}{{"file", ""}, {fields.KnownPoints.Name, analysis.KnownPoints}, {fields.Cofactors.Name, analysis.Cofactors}}

func (p *pages) holdFiles(r *http.Request, f *form) (err error) {
	upload := f.Field("upload")
	if len(r.MultipartForm.File["file"]) > 0 {
		upload.Value, err = p.svc.NewUpload(r.Context(), upload.Value)
	}
	if err != nil || upload.Value == "" {
		return err
	}

	for _, from := range fileRoles {
		for _, header := range r.MultipartForm.File[from.field] {
			file, err := readUploaded(header)
			if err != nil {
				return err
			}
			if err := p.svc.HoldFile(r.Context(), upload.Value, from.role, file); err != nil {
				return err
			}

			f.Field("seen").Value = ""
		}
	}

	return nil
}

func readUploaded(header *multipart.FileHeader) (analysis.File, error) {
	file, err := header.Open()
	if err != nil {
		return analysis.File{}, err
	}
	defer file.Close()

	content, err := io.ReadAll(file)
	return analysis.File{Name: header.Filename, Content: content}, err
}

// digest changes with every field that bears on the result.
func (u *uploadPage) digest() string {
	opts := u.importOptions()
	return config.Digest(u.siteName, u.HoldsLoads(), opts.Reading, opts.Time, opts.Replace)
}

func (u *uploadPage) importOptions() service.ImportOptions {
	f := u.Form
	return service.ImportOptions{
		Time: f.text(fields.Time.Name), Replace: f.checked(fields.Replace.Name), MustBelong: !f.checked(fields.NewPoints.Name),
		Reason:  service.Reason{By: u.Caller.Signature(f.text("by")), Note: f.text("note")},
		Reading: u.reading, OwnReading: true, Remember: f.checked("remember"),
	}
}

func (u *uploadPage) loadOptions() service.LoadOptions {
	return service.LoadOptions{Replace: u.Form.checked(fields.Replace.Name), Reading: u.reading}
}

func mainFiles(sources []analysis.Source) (files []analysis.File) {
	for _, source := range sources {
		files = append(files, source[0])
	}
	return files
}

func (p *pages) preview(r *http.Request, u *uploadPage, sources []analysis.Source) (err error) {
	if u.HoldsLoads() {
		u.Preview, err = p.svc.PreviewLoads(r.Context(), u.siteName, mainFiles(sources), u.loadOptions())
	} else {
		u.Preview, err = p.svc.PreviewImport(r.Context(), u.siteName, sources, u.importOptions())
	}
	if err != nil {
		return err
	}

	// A name that is refused stands beside its field already.
	if u.Site == nil && u.Form.Field("site").Problem != "" {
		u.Preview.Problem = ""
	}

	u.Form.Field("seen").Value = u.digest()
	u.offerSheets()
	u.offerColumns()
	return nil
}

// NeedsReason reports whether storing may close an alert.
func (u *uploadPage) NeedsReason() bool {
	return u.Site != nil && u.Site.OpenAlerts > 0 && !u.HoldsLoads() && u.Form.checked(fields.Replace.Name)
}

func (u *uploadPage) checkReason() {
	stake := prose.Count(u.Site.OpenAlerts, "unresolved alert")
	why := u.importOptions().Reason
	if why.By == "" {
		u.Form.refuse("by", "give your name, since this may close %s", stake)
	}
	if why.Note == "" {
		u.Form.refuse("note", "give a reason, since this may close %s", stake)
	}
	if !u.Form.checked("confirm") {
		u.Form.refuse("confirm", "tick this to go on")
	}
}

// tryToStore returns nil if nothing was stored: it was not asked for, or the form says why not.
func (p *pages) tryToStore(r *http.Request, u *uploadPage, sources []analysis.Source) (stored *storedPage, err error) {
	if r.PostFormValue("store") == "" {
		return nil, nil
	}

	u.Unseen = u.Form.text("seen") != u.digest()
	if !u.Unseen && u.NeedsReason() {
		u.checkReason()
	}
	if u.Unseen || !u.Form.Valid() {
		return nil, nil
	}

	stored = &storedPage{}
	if u.HoldsLoads() {
		stored.Loads, err = p.svc.ImportLoads(r.Context(), u.siteName, mainFiles(sources), u.loadOptions())
	} else {
		stored.Import, err = p.svc.Import(r.Context(), u.siteName, sources, u.importOptions())
	}
	if err != nil {
		return nil, u.Form.explain(r, "", err)
	}

	return stored, nil
}
