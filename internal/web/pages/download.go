package pages

import (
	"bytes"
	"io"
	"net/http"

	"deformation-monitor/internal/download"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/report/gis"
	"deformation-monitor/internal/report/htmlreport"
	"deformation-monitor/internal/service"
)

func queryOf(r *http.Request) (service.Query, error) {
	here, err := addressOf(r)
	if err != nil {
		return service.Query{}, err
	}
	return here.query()
}

func (p *pages) report(w http.ResponseWriter, r *http.Request) error {
	query, err := queryOf(r)
	if err != nil {
		return err
	}

	page, err := p.svc.Report(r.Context(), r.PathValue("site"), query, nil)
	if err != nil {
		return err
	}

	var body bytes.Buffer
	if err := page.Write(&body); err != nil {
		return err
	}

	w.Header().Set("Content-Security-Policy", htmlreport.Policy()+"; frame-ancestors 'none'")
	download.Inline(w.Header(), page.FileName())
	send(w, http.StatusOK, htmlreport.ContentType, body.Bytes())
	return nil
}

func (p *pages) geoJSON(w http.ResponseWriter, r *http.Request) error {
	return p.export(w, r, "geojson", "application/geo+json", gis.WriteGeoJSON)
}

func (p *pages) dxf(w http.ResponseWriter, r *http.Request) error {
	return p.export(w, r, "dxf", "image/vnd.dxf", gis.WriteDXF)
}

func (p *pages) export(w http.ResponseWriter, r *http.Request, extension, contentType string, write func(io.Writer, *report.Comparison, gis.Options) error) error {
	query, err := queryOf(r)
	if err != nil {
		return err
	}

	c, err := p.svc.Displacements(r.Context(), r.PathValue("site"), query)
	if err != nil {
		return err
	}

	var body bytes.Buffer
	if err := write(&body, c, gis.Options{}); err != nil {
		return fault.Invalidf("%v", err)
	}

	download.Attach(w.Header(), c.FileName(p.svc.Zone(c.Site), "displacements", extension))
	send(w, http.StatusOK, contentType, body.Bytes())
	return nil
}
