package service_test

import (
	"bytes"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/service/servicetest"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
	"deformation-monitor/stransform"
)

// storeRecord stores epochs of a free plane network in the site "dam". Their noise is 1 mm, more than
// is stated, and is correlated in time. movedMM gives a point's movement in x, and may be nil.
func storeRecord(tb testing.TB, s *service.Service, points, count int, every time.Duration, movedMM func(id string, epoch int) float64) {
	tb.Helper()
	const serial = 0.5
	rng := rand.New(rand.NewPCG(1, 1))
	e := must(adjust.Adjust(simulate.Plane(1, simulate.Grid(1, points, stransform.Plane)), adjust.Options{Ties: adjust.TiesFree})).Epoch
	truth := slices.Clone(e.Points)
	noise := make([][2]float64, points)

	must(0, s.Store().AddSite(tb.Context(), "dam", s.Now()))
	must(0, s.Store().WithSite(tb.Context(), "dam", func(tx *store.Store, site storage.Site) error {
		for n := range count {
			for i, p := range truth {
				for axis := range noise[i] {
					noise[i][axis] = serial*noise[i][axis] + math.Sqrt(1-serial*serial)*rng.NormFloat64()/1000
				}

				e.Points[i].X = p.X + noise[i][0]
				e.Points[i].Y = p.Y + noise[i][1]
				if movedMM != nil {
					e.Points[i].X += movedMM(p.ID, n) / 1000
				}
			}

			e.Time = servicetest.Day(0).Add(time.Duration(n) * every)
			must(tx.AddEpoch(tb.Context(), storage.Record{SiteID: site.ID, Origin: storage.Origin{SourceSHA256: storage.Fingerprint(e)}}, e, nil))
		}
		return nil
	}))
}

func movedPoints(t *report.Trends) (names []string) {
	for _, p := range t.Points {
		if p.Moved {
			names = append(names, p.ID)
		}
	}
	slices.Sort(names)
	return names
}

func TestTrendsAndSeriesOfALongRecord(t *testing.T) {
	const settings = `
[sites.dam]
loads = ["tide"]
steps = [{ points = ["P7"], time = 2025-02-01 }]
rules = [{ displacement_mm = 30 }]
`
	water := func(day int) float64 { return math.Sin(float64(day) / 5) }
	s := servicetest.New(t)
	s.Config().Sites = must(config.Parse([]byte(settings), ".")).Sites
	storeRecord(t, s, 12, 170, 24*time.Hour, func(id string, day int) float64 {
		return map[string]float64{"P2": 0.1 * float64(day), "P5": 15 * float64(day/100), "P9": 10 * water(day)}[id]
	})

	auto := must(s.Trends(t.Context(), "dam", service.Query{}))
	if moved := slices.DeleteFunc(movedPoints(auto), func(id string) bool { return id == "P9" }); !slices.Equal(moved, []string{"P2", "P5"}) {
		t.Errorf("%v moved, in the datum %v", moved, auto.Datum.Fixed)
	}
	if slices.Contains(auto.Datum.Fixed, "P9") || !auto.Noted().Has("load-not-used") {
		t.Errorf("the datum is %v, with the warnings %q", auto.Datum.Fixed, auto.Warnings)
	}

	// The second question is answered from the kept fit.
	pair := service.Query{Choice: config.Choice{Fixed: []string{"P1", "P12"}}}
	all := must(s.Trends(t.Context(), "dam", pair))
	creep := all.Points[slices.IndexFunc(all.Points, func(p report.PointTrend) bool { return p.ID == "P2" })].Velocity
	series := must(s.Series(t.Context(), "dam", "P2", pair))
	own := series.Trend.Velocity
	if math.Abs(*creep.X-36.525) > 3**creep.SX || math.Abs(*creep.X-*own.X) > *own.SX || math.Abs(math.Log(*creep.SX / *own.SX)) > math.Ln2 {
		t.Errorf("P2 has %.1f ± %.1f mm a year in the trends, and %.1f ± %.1f in its series", *creep.X, *creep.SX, *own.X, *own.SX)
	}

	limit := series.Trend.Limits[0]
	if limit.Time.Before(servicetest.Day(260)) || limit.Time.After(servicetest.Day(340)) || series.Errors != "record" {
		t.Errorf("30 mm is reached on %v, want about %v; the errors are %s", limit.Time, servicetest.Day(300), series.Errors)
	}

	for point, day := range map[string]int{"P5": 100, "P7": 31} {
		steps := must(s.Series(t.Context(), "dam", point, pair)).Trend.Steps
		if len(steps) != 1 || !steps[0].Time.Equal(servicetest.Day(day)) || steps[0].Declared != (point == "P7") {
			t.Errorf("%s has the steps %+v", point, steps)
		}
	}

	site := must(s.Store().Site(t.Context(), "dam"))
	var readings []epochs.LoadReading
	for day := range 160 {
		readings = append(readings, epochs.LoadReading{Time: servicetest.Day(day), Value: water(day)})
	}
	must(0, s.Store().SaveLoadReadings(t.Context(), must(s.Store().SaveLoad(t.Context(), site.ID, "tide", "m")).ID, readings))

	pair.FitTo = "2025-05-01 12:00"
	loaded := must(s.Series(t.Context(), "dam", "P9", pair))
	if swing := loaded.Trend.Loads[0].Swing[0]; math.Abs(swing-20) > 2 || !loaded.Trend.Prediction.FittedTo.Equal(servicetest.Day(120)) {
		t.Errorf("the tide explains %.1f mm; prediction %+v", swing, loaded.Trend.Prediction)
	}
	if loaded.Epochs[150].FittedSigma == nil || loaded.Epochs[169].Fitted != nil || !loaded.Noted().Has("load-missing") {
		t.Errorf("only the epochs with a tide may be predicted: %q", loaded.Warnings)
	}
}

func TestKeptTrendsFollowTheEpochsInUse(t *testing.T) {
	s := servicetest.New(t)
	storeRecord(t, s, 12, 170, time.Hour, nil)
	count := func(q service.Query) int { return must(s.Trends(t.Context(), "dam", q)).Points[0].Epochs }

	before := count(service.Query{})
	must(s.Store().Conn().Exec(t.Context(), `UPDATE epochs SET excluded = true WHERE number = 50`))
	if after := count(service.Query{}); before != 170 || after != 169 {
		t.Errorf("%d epochs, and %d once one is excluded", before, after)
	}
	if days := count(service.Query{From: "2025-01-03 23:30", To: "2025-01-05 23:30"}); days != 48 {
		t.Errorf("two days have %d epochs", days)
	}

	for _, c := range []struct {
		query service.Query
		kind  error
		words string
	}{
		{service.Query{From: "5", To: "3"}, fault.ErrInvalid, "a trend needs two"},
		{service.Query{From: "2026-01-01"}, fault.ErrNotFound, "no epoch from 2026-01-01 on"},
		{service.Query{Fitting: service.Fitting{FitTo: "1"}}, fault.ErrInvalid, "the fit would end at epoch 1"},
		{service.Query{Fitting: service.Fitting{Loads: []string{"level"}}}, fault.ErrNotFound, `unknown load "level"`},
		{service.Query{Choice: config.Choice{Fixed: []string{"P1", "Q"}}}, fault.ErrInvalid, `"Q"`},
	} {
		_, err := s.Trends(t.Context(), "dam", c.query)
		servicetest.WantProblem(t, err, c.kind, c.words)
	}
}

var recordEpochs = flag.Int("record-epochs", 10000, "how many epochs the site of BenchmarkLongRecord has")

// BenchmarkLongRecord asks about 10,000 hourly epochs of 50 plane points, of which one creeps and one has a step.
func BenchmarkLongRecord(b *testing.B) {
	s := servicetest.New(b)
	storeRecord(b, s, 50, *recordEpochs, time.Hour, func(id string, hour int) float64 {
		return map[string]float64{"P25": float64(hour) / 1000, "P26": 8 * float64(hour/(*recordEpochs*6/10))}[id]
	})
	must(s.Store().Conn().Exec(b.Context(), `ANALYZE`))

	rng := rand.New(rand.NewPCG(1, 1))
	anyPair := func() service.Query {
		return service.Query{Choice: config.Choice{Fixed: []string{fmt.Sprint("P", 1+rng.IntN(20)), fmt.Sprint("P", 31+rng.IntN(20))}}}
	}

	b.Run("trends", func(b *testing.B) {
		for b.Loop() {
			must(s.Store().Conn().Exec(b.Context(), `DELETE FROM kept_results`))
			if moved := movedPoints(must(s.Trends(b.Context(), "dam", service.Query{}))); !slices.Equal(moved, []string{"P25", "P26"}) {
				b.Errorf("%v moved", moved)
			}
		}
	})
	b.Run("new pair", func(b *testing.B) {
		must(s.Trends(b.Context(), "dam", service.Query{}))
		for b.Loop() {
			must(s.Trends(b.Context(), "dam", anyPair()))
		}
	})

	b.Run("workbook", func(b *testing.B) {
		for b.Loop() {
			var file bytes.Buffer
			must(0, must(s.Workbook(b.Context(), "dam", service.Query{}, nil)).Write(&file))
			b.ReportMetric(float64(file.Len())/1e6, "MB")
		}
	})

	benchmarkSeries(b, s, *recordEpochs, anyPair)
}

// BenchmarkLargeSeries follows one point through 100 epochs of 500 plane points.
func BenchmarkLargeSeries(b *testing.B) {
	const count = 100
	s := servicetest.New(b)
	storeRecord(b, s, 500, count, time.Hour, nil)

	benchmarkSeries(b, s, count, func() service.Query { return service.Query{Choice: config.Choice{Fixed: []string{"P1", "P500"}}} })
}

// benchmarkSeries leaves out the first request, which also compares the two ends.
func benchmarkSeries(b *testing.B, s *service.Service, count int, pair func() service.Query) {
	ask := func(b *testing.B, query func() service.Query) {
		must(s.Series(b.Context(), "dam", "P25", query()))
		for b.Loop() {
			if series := must(s.Series(b.Context(), "dam", "P25", query())); len(series.Epochs) != count {
				b.Fatalf("%d epochs: %q", len(series.Epochs), series.Warnings)
			}
		}
	}

	b.Run("series", func(b *testing.B) { ask(b, func() service.Query { return service.Query{} }) })
	b.Run("series for a pair", func(b *testing.B) { ask(b, pair) })
}
