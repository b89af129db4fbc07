// Package pages serves the web pages, from templates embedded in the program.
//
// The server draws everything, and a page's address holds its whole view. The
// scripts only ask for another address and put the answer in place.
package pages

import (
	"bytes"
	"embed"
	"html/template"
	"io/fs"
	"maps"
	"net/http"
	"net/url"
	"path"
	"strconv"
	"strings"
	"sync"

	"deformation-monitor/internal/fields"
	"deformation-monitor/internal/option"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/report/htmlreport"
	"deformation-monitor/internal/report/plot"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/web/access"
	"deformation-monitor/internal/web/api"
)

//go:embed templates static
var files embed.FS

type pages struct {
	svc *service.Service
	// templates holds each page's, by the name of its file. Only their copies in zoned are executed.
	templates map[string]*template.Template
	zoned     sync.Map
}

// New returns the pages. They expect the server's guards in front of them, and log to the request's logger.
func New(svc *service.Service) *access.Router {
	p := &pages{svc: svc, templates: parseTemplates()}
	mux := access.NewRouter(p.fail)
	routes := map[string]func(http.ResponseWriter, *http.Request) error{
		"GET /{$}":                                   p.overview,
		"GET /sites/{site}":                          p.site,
		"GET /sites/{site}/series":                   p.point,
		"GET /sites/{site}/notes":                    p.notes,
		"POST /sites/{site}/notes":                   p.addNote,
		"POST /sites/{site}/notes/{note}/remove":     p.removeNote,
		"GET /sites/{site}/trends":                   p.trends,
		"GET /sites/{site}/profile":                  p.profile,
		"GET /sites/{site}/differences":              p.differences,
		"GET /sites/{site}/plan":                     p.plan,
		"GET /sites/{site}/plan/picture":             p.planPicture,
		"POST /sites/{site}/plan/picture":            p.uploadPlan,
		"POST /sites/{site}/plan/anchors":            p.placePlanByAnchors,
		"POST /sites/{site}/plan/world":              p.placePlanByWorldFile,
		"POST /sites/{site}/plan/remove":             p.removePlan,
		"GET /sites/{site}/reports":                  p.reports(nil),
		"POST /sites/{site}/reports":                 p.reports(p.saveReportSettings),
		"POST /sites/{site}/reports/send":            p.reports(p.sendReport),
		"POST /sites/{site}/reports/logo":            p.reports(p.changeLogo),
		"GET /sites/{site}/reports/{number}":         p.mailedReport,
		"GET /sites/{site}/report":                   p.report,
		"GET /sites/{site}/displacements.geojson":    p.geoJSON,
		"GET /sites/{site}/displacements.dxf":        p.dxf,
		"GET /upload":                                p.upload,
		"POST /upload":                               p.upload,
		"GET /sites/{site}/upload":                   p.upload,
		"POST /sites/{site}/upload":                  p.upload,
		"GET /sites/{site}/epochs":                   p.epochs,
		"GET /sites/{site}/epochs/{epoch}":           p.epoch,
		"POST /sites/{site}/epochs/{epoch}/{action}": p.amend,
		"GET /sites/{site}/alerts":                   p.alerts,
		"GET /alerts":                                p.alerts,
		"POST /alerts/{id}/acknowledge":              p.acknowledge,
		"POST /sites/{site}/alerts":                  p.acknowledgeChosen,
		"POST /alerts":                               p.acknowledgeChosen,
		"GET /tokens":                                p.tokens,
		"POST /tokens":                               p.createToken,
		"POST /tokens/revoke":                        p.revokeToken,
		"GET /docs/api":                              p.apiDocs(),
		"GET /sign-in":                               p.signIn,
		"/":                                          func(http.ResponseWriter, *http.Request) error { return errNoPage },
	}
	maps.Copy(routes, p.settingsRoutes())

	for pattern, handle := range routes {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			if err := handle(w, r); err != nil {
				p.fail(w, r, err)
			}
		})
	}

	serveStatic(mux)
	return mux
}

var errNoPage = access.Refusal{Status: http.StatusNotFound, Reason: "there is no page at this address"}

func parseTemplates() map[string]*template.Template {
	funcs := template.FuncMap{
		"sitePath":     sitePath,
		"seriesPath":   seriesPath,
		"atSite":       atSite,
		"stepPath":     stepPath,
		"segment":      url.PathEscape,
		"pair":         option.JoinNames,
		"settingLines": settingLines,
		"mm":           plot.Millimetres,
	}
	shared := template.Must(htmlreport.Parts().Funcs(funcs).Funcs(helpFuncs).ParseFS(files, "templates/shared/*.html"))

	names, _ := fs.Glob(files, "templates/*.html") // The pattern is well formed.
	templates := map[string]*template.Template{}
	for _, name := range names {
		page := template.Must(shared.Clone())
		key := strings.TrimSuffix(path.Base(name), ".html")
		templates[key] = template.Must(page.ParseFS(files, name))
	}

	return templates
}

// frame is what the layout shows around every page.
type frame struct {
	Title string
	// Site is nil outside a site's pages. Tab names the one that is open.
	Site    *report.Site
	Tab     string
	Caller  access.Caller
	Version string
	Here    address
	// Width is the one that the plots are drawn for.
	Width int
}

// MayChange reports whether the page is to offer changes.
func (f frame) MayChange() bool { return f.Caller.Write && (f.Site == nil || f.Site.ArchivedAt == nil) }

// widthHeader is sent by a script that wants only a page's view, with plots of that many pixels.
const widthHeader = "Monitor-Plot-Width"

// The widths of plots, in pixels. The default fills a wide window: see pages.css.
// The limits are those of a small telephone and of a large screen.
const (
	defaultPlotWidth = 880
	minPlotWidth     = 280
	maxPlotWidth     = 2000
)

// newFrame loads the site that the address names, if it names one.
func (p *pages) newFrame(r *http.Request, tab, title string) (f frame, err error) {
	f = p.plainFrame(r, tab, title)
	f.Here, err = addressOf(r)
	if err == nil && r.PathValue("site") != "" {
		f.Site, err = p.svc.Site(r.Context(), r.PathValue("site"))
	}
	return f, err
}

func (p *pages) plainFrame(r *http.Request, tab, title string) frame {
	f := frame{Title: title, Tab: tab, Caller: access.From(r.Context()), Version: p.svc.Version(), Width: defaultPlotWidth}
	if width, err := strconv.Atoi(r.Header.Get(widthHeader)); err == nil {
		f.Width = min(max(width, minPlotWidth), maxPlotWidth)
	}
	return f
}

func wantsView(r *http.Request) bool { return r.Header.Get(widthHeader) != "" }

// render sends a page only once it is whole.
func (p *pages) render(w http.ResponseWriter, r *http.Request, status int, name string, data any) error {
	var body bytes.Buffer
	part := "layout"
	if wantsView(r) {
		part = "view"
	}

	page, err := p.templateIn(name, zoneOf(data))
	if err != nil {
		return err
	}
	if err := page.ExecuteTemplate(&body, part, data); err != nil {
		return err
	}

	w.Header().Set("Vary", widthHeader)
	send(w, status, "text/html; charset=utf-8", aimFieldLinks(body.Bytes(), data))
	return nil
}

func send(w http.ResponseWriter, status int, contentType string, body []byte) {
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	w.WriteHeader(status)
	_, _ = w.Write(body) // If the client has left, there is nobody to tell.
}

// fail tells a person on a page, and a script in plain text.
func (p *pages) fail(w http.ResponseWriter, r *http.Request, err error) {
	status, detail := api.Explain(r, err)
	page := struct {
		frame
		Problem string
	}{p.plainFrame(r, "", http.StatusText(status)), sentence(detail)}

	if wantsView(r) {
		http.Error(w, fields.Reword(page.Problem), status)
		return
	}

	if err := p.render(w, r, status, "error", page); err != nil {
		http.Error(w, fields.Reword(page.Problem), status)
	}
}

// sentence turns an error's text into a sentence. A first word that is not all lower case may be a name, and stays.
func sentence(text string) string {
	first, _, _ := strings.Cut(text, " ")
	if first != "" && strings.Trim(first, "abcdefghijklmnopqrstuvwxyz") == "" {
		text = strings.ToUpper(text[:1]) + text[1:]
	}
	if strings.HasSuffix(text, "?") {
		return text
	}
	return strings.TrimSuffix(text, ".") + "."
}

func sitePath(site string) string { return "/sites/" + url.PathEscape(site) }

// seriesPath has the point in the query, since a browser would rewrite a path that held the name "..".
func seriesPath(site, point string) string {
	return sitePath(site) + "/series?point=" + url.QueryEscape(point)
}
