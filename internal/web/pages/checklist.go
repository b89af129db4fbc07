package pages

import (
	"net/http"

	"deformation-monitor/internal/report"
)

// stepPaths lead from a site to the page on which each step of its checklist is done.
var stepPaths = map[string]string{
	"epochs": "/epochs#upload", "reference": "/settings/reference", "limits": "/settings", "recipients": "/settings/messages",
}

func stepPath(site, key string) string { return sitePath(site) + stepPaths[key] }

// checklist returns nil if the site lacks nothing, or the reader could not mend it.
func (p *pages) checklist(r *http.Request, f frame) (*report.Checklist, error) {
	if !f.MayChange() {
		return nil, nil
	}

	list, err := p.svc.Checklist(r.Context(), f.Site)
	if err != nil || list.Next() == nil {
		return nil, err
	}
	return list, nil
}
