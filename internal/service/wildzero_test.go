package service_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"deformation-monitor/internal/config"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/service/servicetest"
)

func TestAWildOldReadingIsNoMovementAndHidesNone(t *testing.T) {
	t.Parallel()
	from := func(first, epoch int, mm float64) float64 {
		if epoch >= first {
			return mm
		}
		return 0
	}

	s := servicetest.New(t)
	storeRecord(t, s, 16, 24, 4*time.Hour, func(id string, n int) float64 {
		return map[string]float64{
			"P2":  map[int]float64{0: 15}[n],                   // a wild baseline
			"P3":  map[int]float64{0: 15}[n] + from(12, n, 15), // the same, and a step that it would hide
			"P5":  from(1, n, 60),                              // too much to be wild
			"P8":  from(7, n, 15),                              // a step just after epoch 7
			"P11": map[int]float64{6: 20, 10: -20, 15: 20}[n],  // wild readings, of which one is in epoch 7
			"P14": map[int]float64{9: 20, 13: -20, 18: 20}[n],
		}[id]
	})

	check := func(q service.Query, moved []string, doubts map[string]string) *report.Comparison {
		t.Helper()
		c := must(s.Displacements(t.Context(), "dam", q))
		if !slices.Equal(c.Moved(), moved) || len(c.Points) != 16 || len(c.Ignored)+len(c.OnlyNew) > 0 {
			t.Errorf("%+v: %v moved, want %v; %v are ignored", q, c.Moved(), moved, c.Ignored)
		}

		named := 0
		for _, f := range c.Findings {
			if !strings.HasPrefix(f.Code, "old-reading") {
				continue
			}

			named++
			if point := strings.Fields(f.Text)[3]; doubts[point] != f.Code {
				t.Errorf("%+v: %s: %s", q, f.Code, f.Text)
			}
		}
		if named != len(doubts) {
			t.Errorf("%+v: the warnings are %q", q, c.Warnings)
		}
		return c
	}

	const wild, perhaps = "old-reading-wild", "old-reading-may-be-wild"
	c := check(service.Query{}, []string{"P3", "P5", "P8"}, map[string]string{"P2": wild, "P3": wild, "P5": perhaps})
	if book := must(s.Workbook(t.Context(), "dam", service.Query{}, []string{"P2"})); !book.Noted().Has(wild) {
		t.Errorf("the workbook has only the doubts %q", book.Doubts())
	}
	if p := c.Points[2]; math.Abs(*p.DX-15) > 4 || !p.Since.Equal(servicetest.Day(0).Add(4*time.Hour)) {
		t.Errorf("%s moved %.1f mm since %v", p.ID, *p.DX, p.Since)
	}

	check(service.Query{From: "7"}, []string{"P3", "P8"}, map[string]string{"P11": wild})

	// A fixed point has to stay, so it is only named.
	fixed := must(s.Displacements(t.Context(), "dam", service.Query{From: "7", Choice: config.Choice{Fixed: []string{"P11", "P1"}}}))
	if !fixed.Noted().Has(perhaps) || fixed.Noted().Has(wild) {
		t.Errorf("with P11 fixed the warnings are %q", fixed.Warnings)
	}
}
