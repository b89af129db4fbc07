package service_test

import (
	"fmt"
	"testing"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/pg"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/service/servicetest"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

// BenchmarkDisk reports by how much an epoch makes all tables grow, with their indexes and its source file.
func BenchmarkDisk(b *testing.B) {
	mesh := func(points int) func(*testing.B, int) analysis.Source {
		truth := simulate.Grid(1, points, stransform.Plane)
		return func(b *testing.B, day int) analysis.Source {
			return servicetest.File(b, day, simulate.Plane(uint64(day), truth))
		}
	}
	station := func(prisms int) func(*testing.B, int) analysis.Source {
		return func(_ *testing.B, day int) analysis.Source {
			rows := simulate.Station{Name: "TS", Prisms: prisms, Start: servicetest.Day(0)}.Rows(24*day, 24*day+1)
			return analysis.Source{{Name: fmt.Sprintf("cycle-%d.csv", day), Content: []byte(simulate.LogHeadings + rows)}}
		}
	}

	for _, c := range []struct {
		name   string
		epochs int
		source func(*testing.B, int) analysis.Source
	}{
		{"2000 points", 5, mesh(2000)},
		{"200 points", 40, mesh(200)},
		{"500 prisms", 200, station(500)},
		{"50 prisms", 200, station(50)},
	} {
		b.Run(c.name, func(b *testing.B) {
			s := servicetest.New(b)
			before := tablesSize(b, s)

			day := 0
			for b.Loop() {
				for range c.epochs {
					must(s.Import(b.Context(), "dam", []analysis.Source{c.source(b, day)}, service.ImportOptions{}))
					day++
				}
			}

			b.ReportMetric((tablesSize(b, s)-before)/float64(day)/1000, "kB/epoch")
		})
	}
}

func tablesSize(b *testing.B, s *service.Service) float64 {
	b.Helper()
	return must(pg.One(b.Context(), s.Store().Conn(), "measuring", pgx.RowTo[float64],
		`SELECT sum(pg_total_relation_size(oid))::float8 FROM pg_class WHERE relkind = 'r' AND relnamespace = 'public'::regnamespace`))
}
