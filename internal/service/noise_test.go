package service_test

import (
	"slices"
	"testing"
	"time"

	"deformation-monitor/internal/config"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/service/servicetest"
)

func TestDisplacementsTakeTheirNoiseFromALongRecord(t *testing.T) {
	t.Parallel()
	compared := func(s *service.Service, variance string) *report.Comparison {
		return must(s.Displacements(t.Context(), "dam", service.Query{Choice: config.Choice{Variance: variance}}))
	}
	moved := func(c *report.Comparison) (ids []string) {
		for _, d := range c.Points {
			if d.Significant {
				ids = append(ids, d.ID)
			}
		}
		return ids
	}

	long := servicetest.New(t)
	storeRecord(t, long, 12, 40, 4*time.Hour, func(id string, epoch int) float64 {
		if id == "P5" {
			return 0.4 * float64(epoch)
		}
		return 0
	})

	if c := compared(long, ""); c.Noise != "record" || c.NoiseEpochs != 40 || !slices.Equal(moved(c), []string{"P5"}) {
		t.Errorf("by default the noise is %q, from %d epochs, and %v moved", c.Noise, c.NoiseEpochs, moved(c))
	}
	if c := compared(long, "pooled"); c.Noise != "pooled" || len(moved(c)) < 2 {
		t.Errorf("pooled, the noise is %q, and %v moved", c.Noise, moved(c))
	}

	short := servicetest.New(t)
	storeRecord(t, short, 12, 10, 4*time.Hour, nil)
	if unasked, asked := compared(short, "").Noise, compared(short, "record").Noise; unasked != "pooled" || asked != "record" {
		t.Errorf("a short record gives the noise %q by default, and %q when it is asked for", unasked, asked)
	}
}
