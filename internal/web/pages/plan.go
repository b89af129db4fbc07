package pages

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"net/http"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/web/access"
)

type planPage struct {
	frame
	Plan *report.Plan
	// Picture is the address of the picture, and Marks are the site's points on it.
	Picture string
	Marks   []planMark

	Upload, Anchors, World *form
}

// planMark is a place on the picture, as shares of its size.
type planMark struct{ ID, Left, Top string }

// planPicturePath names the picture's content, so that a browser may keep it.
func planPicturePath(site, sum string) string {
	return sitePath(site) + "/plan/picture?sha256=" + sum
}

func (p *pages) newPlanPage(r *http.Request) (page *planPage, err error) {
	page = &planPage{}
	page.frame, err = p.newFrame(r, "plan", "Site plan")
	if err != nil {
		return nil, err
	}

	page.Plan, err = p.svc.DescribePlan(r.Context(), page.Site.Name)
	if err != nil {
		return nil, err
	}

	limits, err := service.PictureLimits(service.Plan)
	if err != nil {
		return nil, err
	}

	setting := p.svc.Settings(page.Site.Name).Plan
	page.Anchors = newAnchorsForm(page.Plan, setting)
	page.World = newWorldForm(setting)
	page.Upload = newForm("upload", &field{
		Kind: fileField, Name: "picture", Label: "Picture", Accept: "image/png,image/jpeg", Required: true,
		Help: fmt.Sprintf("A drawing or an aerial photo seen from straight above, as PNG or JPEG, of up to %d MB.", limits.Bytes>>20),
	})

	page.showPicture()
	return page, nil
}

func (page *planPage) showPicture() {
	picture := page.Plan.Picture
	if picture == nil {
		return
	}

	share := func(pixels float64, of int) string { return fmt.Sprintf("%.3f%%", 100*pixels/float64(of)) }
	page.Picture = planPicturePath(page.Site.Name, picture.SHA256)
	for _, point := range page.Plan.Points {
		if point.Column != nil {
			page.Marks = append(page.Marks, planMark{point.ID, share(*point.Column, picture.Width), share(*point.Row, picture.Height)})
		}
	}
}

func (p *pages) plan(w http.ResponseWriter, r *http.Request) error {
	page, err := p.newPlanPage(r)
	if err != nil {
		return err
	}
	return p.render(w, r, http.StatusOK, "plan", page)
}

func (p *pages) planPicture(w http.ResponseWriter, r *http.Request) error {
	picture, err := p.svc.Picture(r.Context(), r.PathValue("site"), service.Plan)
	if err != nil {
		return err
	}

	switch r.URL.Query().Get("sha256") {
	case "":
	case fmt.Sprintf("%x", sha256.Sum256(picture.Content)):
		w.Header().Set("Cache-Control", "private, max-age=86400, immutable")
	default:
		// An old address must not lay a new picture where the old one was placed.
		return errNoPage
	}

	send(w, http.StatusOK, picture.Type, picture.Content)
	return nil
}

func (p *pages) uploadPlan(w http.ResponseWriter, r *http.Request) error {
	return p.changePlan(w, r, func(page *planPage) (*form, error) {
		f := page.Upload
		if err := f.read(r); err != nil {
			return nil, err
		}

		_, content, err := sentFile(r, "picture")
		if err == nil {
			_, err = p.svc.PutPicture(r.Context(), page.Site.Name, service.Plan, content)
		}
		return f, f.explain(r, "picture", err)
	})
}

func (p *pages) removePlan(w http.ResponseWriter, r *http.Request) error {
	return p.changePlan(w, r, func(page *planPage) (*form, error) {
		_, err := p.svc.RemovePlan(r.Context(), page.Site.Name, signedBy(r))
		return page.Upload, err
	})
}

// changePlan shows the page afresh after a change, or again with what was typed if its form was refused.
func (p *pages) changePlan(w http.ResponseWriter, r *http.Request, change func(*planPage) (*form, error)) error {
	page, err := p.newPlanPage(r)
	if err != nil {
		return err
	}

	f, err := change(page)
	if err != nil {
		return err
	}
	if !f.Valid() {
		return p.render(w, r, f.status(), "plan", page)
	}

	http.Redirect(w, r, sitePath(page.Site.Name)+"/plan", http.StatusSeeOther)
	return nil
}

func signedBy(r *http.Request) service.Reason {
	return service.Reason{By: access.From(r.Context()).Signature("")}
}

// sentFile returns the file of a form that has been read. It is empty if none was chosen.
func sentFile(r *http.Request, field string) (name string, content []byte, err error) {
	file, header, err := r.FormFile(field)
	if errors.Is(err, http.ErrMissingFile) || errors.Is(err, http.ErrNotMultipart) {
		return "", nil, nil
	}
	if err != nil {
		return "", nil, err
	}
	defer file.Close()

	content, err = io.ReadAll(file)
	return header.Filename, content, err
}
