package service_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/memory"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/service/servicetest"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

func sameShift(a, b report.Shift) bool {
	return math.Abs(*a.DX-*b.DX)+math.Abs(*a.DY-*b.DY)+math.Abs(*a.SX-*b.SX)+math.Abs(*a.SY-*b.SY) < 1e-6
}

// The three ways read the whole of Q, a few columns, and a few elements.
func TestFilesStoreAndSeriesAgree(t *testing.T) {
	s := servicetest.New(t)
	var loaded []*analysis.Loaded
	for day := range 4 {
		source := servicetest.Source(t, 30*day, map[string]float64{"P5": 4 * float64(day)})
		loaded = append(loaded, must(source.Load(config.Reading{RejectOutliers: new(true)}, nil)))
		must(s.Import(t.Context(), "dam", []analysis.Source{source}, service.ImportOptions{}))
	}

	for _, choice := range []config.Choice{
		{Fixed: []string{"P12", "P1"}}, {Fixed: []string{"P2", "P11"}, Free: []string{"scale"}}, {Fixed: []string{"P1", "P4", "P9"}},
		{Datum: "all", Ignore: []string{"P1?"}}, {Reference: []string{"P1", "P4", "P9", "P12"}, Alpha: 0.001},
	} {
		series := must(s.Series(t.Context(), "dam", "P5", service.Query{Choice: choice}))
		for n := 1; n < len(loaded); n++ {
			want := must(analysis.NewInterval(loaded[0], loaded[n]).Compare(choice))
			got := must(s.Displacements(t.Context(), "dam", service.Query{To: fmt.Sprint(n + 1), Choice: choice}))
			for i, p := range got.Points {
				if w := want.Points[i]; !sameShift(p.Shift, w.Shift) || math.Abs(p.PValue-w.PValue) > 1e-6 || p.Significant != w.Significant {
					t.Errorf("%+v, epoch %d: the store and the files differ at %s", choice, n+1, p.ID)
				}
				if p.ID == "P5" && !sameShift(series.Epochs[n].Shift, p.Shift) {
					t.Errorf("%+v, epoch %d: the series differs", choice, n+1)
				}
			}
		}

		if v, want := series.Trend.Velocity, 4*365.25/30; choice.Datum != "all" && math.Abs(*v.X-want) > 3**v.SX {
			t.Errorf("%+v: the velocity is %.1f ± %.1f, want %.1f", choice, *v.X, *v.SX, want)
		}
	}
}

func TestSeriesSaysWhatItLeavesOut(t *testing.T) {
	s := servicetest.New(t)
	for day, absent := range []string{"P5", "", "P1", "P5", ""} {
		truth := slices.DeleteFunc(simulate.Grid(1, 12, stransform.Plane), func(p epochs.Point) bool { return p.ID == absent })
		must(s.Import(t.Context(), "dam", []analysis.Source{servicetest.File(t, day, simulate.Plane(uint64(day), truth))}, service.ImportOptions{}))
	}

	series := must(s.Series(t.Context(), "dam", "P5", service.Query{Choice: config.Choice{Fixed: []string{"P1", "P12"}}}))
	if len(series.Epochs) != 2 || series.Epochs[0].Number != 2 || series.Epochs[1].Number != 5 {
		t.Errorf("the series is %+v", series.Epochs)
	}

	for _, words := range []string{"P5 is missing from 1 epoch", "in epoch 3, point P1 is missing from the new epoch", "first appears in epoch 2"} {
		if !strings.Contains(strings.Join(series.Warnings, " "), words) {
			t.Errorf("%q lacks %q", series.Warnings, words)
		}
	}

	_, err := s.Series(t.Context(), "dam", "p55", service.Query{})
	servicetest.WantProblem(t, err, fault.ErrNotFound, `the nearest name is "P5"`)
}

func TestOnlyASeriesThatReadsWholeMatricesNeedsTheGate(t *testing.T) {
	s := servicetest.New(t)
	storeRecord(t, s, 20, 3, time.Hour, nil)
	all := service.Query{Choice: config.Choice{Datum: "all"}}
	pair := service.Query{Choice: config.Choice{Fixed: []string{"P1", "P20"}}}

	// The comparisons of the two ends are kept from now on.
	for _, q := range []service.Query{all, pair} {
		must(s.Series(t.Context(), "dam", "P5", q))
	}

	s.SetMemoryLimit(memory.Cofactors(40))
	must(s.Series(t.Context(), "dam", "P5", pair))
	_, err := s.Series(t.Context(), "dam", "P5", all)
	servicetest.WantProblem(t, err, fault.ErrInvalid, "of memory")
}
