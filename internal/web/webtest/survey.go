package webtest

import (
	"strings"
	"time"

	"github.com/rs/zerolog"

	"deformation-monitor/epochs/formats/gama"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/daemon"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

// Survey returns a simulated survey of the plane points P1, P2 and so on, as a
// file that is named after its month of 2025. Each month P7 moves 20 mm in x.
func (s *Server) Survey(points, month int) (name, content string) {
	s.tb.Helper()
	truth := simulate.Grid(1, points, stransform.Plane)
	truth[6].X += 0.020 * float64(month)
	var file strings.Builder
	s.check(gama.Write(&file, simulate.Plane(uint64(month), truth)))
	return time.Date(2025, time.Month(month), 1, 0, 0, 0, 0, time.UTC).Format(time.DateOnly) + ".gkf", file.String()
}

// Fill gives a site the surveys of the first months, and has them judged.
func (s *Server) Fill(site string, points, months int) {
	s.tb.Helper()
	sources := make([]analysis.Source, months)
	for i := range sources {
		name, content := s.Survey(points, i+1)
		sources[i] = analysis.Source{{Name: name, Content: []byte(content)}}
	}

	_, err := s.Service.Import(s.tb.Context(), site, sources, service.ImportOptions{})
	s.check(err)
	_, err = daemon.New(s.Service, zerolog.Nop()).ProcessSite(s.tb.Context(), site)
	s.check(err)
}
