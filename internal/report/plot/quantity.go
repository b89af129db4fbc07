package plot

import (
	"math"
	"strings"

	"deformation-monitor/internal/report"
)

// quantity is what the marks of a map or a profile stand for. The zero value is displacements in mm.
type quantity struct {
	// rate is set for velocities.
	rate *report.RateUnit
	// remarks follow the names of some points.
	remarks map[string]string
}

// either chooses between the words for displacements and those for velocities.
func (q quantity) either(displacements, velocities string) string {
	if q.rate == nil {
		return displacements
	}
	return velocities
}

func (q quantity) unit() string {
	if q.rate == nil {
		return "mm"
	}
	return q.rate.String()
}

// size writes a value with its unit. A slow rate keeps two digits.
func (q quantity) size(v float64) string {
	if q.rate != nil && math.Abs(v) < 0.1 {
		return decimal(v, 3) + " " + q.unit()
	}
	return Millimetres(v) + strings.TrimPrefix(q.unit(), "mm")
}

// signed is size with a plus sign, unless the value is shown as zero.
func (q quantity) signed(v float64) string {
	if v > 0 && q.size(v) != q.size(0) {
		return "+" + q.size(v)
	}
	return q.size(v)
}

// verdict is a point's, in a few words.
func (q quantity) verdict(p *report.Displacement) string {
	switch {
	case q.rate == nil && p.Sense() != "":
		return p.Sense()
	case q.remarks[p.ID] != "":
		return q.remarks[p.ID]
	case p.Significant:
		return q.either("moved", "significant velocity")
	}
	return p.Verdict()
}
