package pages

import (
	"html/template"

	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report/htmlreport"
)

// zone returns the site's, or UTC outside a site's pages.
func (f frame) zone() prose.Zone {
	if f.Site == nil {
		return prose.Zone{}
	}
	return f.Site.Zone
}

// zoneOf returns the zone of a page's data, which embeds its frame.
func zoneOf(data any) prose.Zone {
	if framed, ok := data.(interface{ zone() prose.Zone }); ok {
		return framed.zone()
	}
	return prose.Zone{}
}

// templateIn returns a page's template whose functions write times in a zone: see [htmlreport.TimeFuncs].
func (p *pages) templateIn(name string, zone prose.Zone) (*template.Template, error) {
	key := [2]string{name, zone.String()}
	if known, ok := p.zoned.Load(key); ok {
		return known.(*template.Template), nil
	}

	page, err := p.templates[name].Clone()
	if err != nil {
		return nil, err
	}

	p.zoned.Store(key, page.Funcs(htmlreport.TimeFuncs(zone)).Funcs(sentenceFuncs(zone)))
	return page, nil
}
