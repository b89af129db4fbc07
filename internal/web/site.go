package web

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"deformation-monitor/internal/service"
	"deformation-monitor/internal/web/access"
	"deformation-monitor/internal/web/api"
)

// siteAddress is a path under one site, in its escaped form: prefix, the site's name, and rest.
type siteAddress struct {
	prefix, site, rest string
}

func parseSiteAddress(address *url.URL) (a siteAddress, found bool) {
	for _, a.prefix = range []string{"/sites/", "/api/v1/sites/"} {
		below, under := strings.CutPrefix(address.EscapedPath(), a.prefix)
		if !under {
			continue
		}

		segment, _, _ := strings.Cut(below, "/")
		site, err := url.PathUnescape(segment)
		return siteAddress{a.prefix, site, below[len(segment):]}, err == nil
	}

	return a, false
}

// interceptSite deals with a site that is renamed or archived, and reports whether that has answered the request.
func (h *handler) interceptSite(w http.ResponseWriter, r *http.Request) bool {
	answered, err := followRename(w, r, h.guard.Service)
	if err == nil && !answered {
		err = checkChangeable(r, h.guard.Service)
	}
	if err != nil {
		api.WriteProblem(w, r, err)
	}

	return answered || err != nil
}

// followRename lets a site's former name lead to it. A person is sent on to the new address, and then it reports
// that the request is answered. Any other request is served as it came: a script that does not follow
// redirects would take one for a success, and its upload would be lost.
func followRename(w http.ResponseWriter, r *http.Request, svc *service.Service) (answered bool, err error) {
	a, found := parseSiteAddress(r.URL)
	if !found {
		return false, nil
	}

	present, err := svc.PresentName(r.Context(), a.site)
	if err != nil || present == a.site {
		return false, err
	}

	moved := *r.URL
	moved.RawPath = a.prefix + url.PathEscape(present) + a.rest
	moved.Path, err = url.PathUnescape(moved.RawPath)
	if err != nil {
		return false, err
	}

	if access.IsReading(r) && a.prefix == "/sites/" {
		http.Redirect(w, r, moved.RequestURI(), http.StatusFound)
		return true, nil
	}

	r.URL = &moved
	return false, nil
}

// openWhenArchived are the changes that an archived site takes.
var openWhenArchived = []string{"/rename", "/unarchive", "/settings/site/rename", "/settings/site/unarchive"}

// checkChangeable keeps every route from changing an archived site, so that a new one cannot forget it.
func checkChangeable(r *http.Request, svc *service.Service) error {
	a, found := parseSiteAddress(r.URL)
	if !found || access.IsReading(r) || slices.Contains(openWhenArchived, a.rest) {
		return nil
	}
	return svc.CheckChangeable(r.Context(), a.site)
}
