package pages

import (
	"bytes"
	"fmt"
	"io"
	"mime"
	"net/http"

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

// nameFile offers a name that says which epochs were compared.
func nameFile(w http.ResponseWriter, disposition string, c *report.Comparison, extension string) {
	name := fmt.Sprintf("%s-epochs-%d-%d.%s", c.Site, c.From.Number, c.To.Number, extension)
	w.Header().Set("Content-Disposition", mime.FormatMediaType(disposition, map[string]string{"filename": name}))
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
	nameFile(w, "inline", page.Comparison, "html")
	send(w, http.StatusOK, "text/html; charset=utf-8", body.Bytes())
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

	nameFile(w, "attachment", c, extension)
	send(w, http.StatusOK, contentType, body.Bytes())
	return nil
}
