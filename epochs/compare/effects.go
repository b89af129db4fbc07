package compare

import (
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/stransform"
)

// EffectKind is a change of the air or the instrument that seems to move every point at once.
type EffectKind string

// The kinds of effect.
const (
	ScaleEffect      EffectKind = "scale"      // all distances change in proportion, by about 1 ppm for each °C
	TiltEffect       EffectKind = "tilt"       // the instrument's vertical leans
	RefractionEffect EffectKind = "refraction" // heights change by Δk·s²/2R
)

// Effect is one such change from the old epoch to the new.
type Effect struct {
	Kind EffectKind
	// Size is a ratio for the scale, an angle for the tilt, and Δk for refraction. Sigma is its error.
	Size, Sigma float64
	// Test has an alpha of its own, so that all results release the same effects.
	Test
	// Released says that it was taken out of the displacements. That is done only if it is significant,
	// and trusted points determine it so well that no single one of them can be its cause.
	Released bool
}

const (
	// effectAlpha is low, since releasing an effect that is not there makes far points less precise.
	effectAlpha = 0.002
	// spareAlpha is the level at which an effect must still show when any one point is left out.
	spareAlpha = 0.05

	// Beyond these sizes the air and the instrument are no explanation.
	largestScale      = 100e-6          // 100 °C
	largestTilt       = 120 * arcSecond // about the range of a compensator
	largestRefraction = 10              // more than is seen just above hot ground

	arcSecond   = math.Pi / 648000
	earthRadius = 6.371e6 // m
)

// effectModel is the displacements that one unit of an effect causes: one column g beside G, or two.
type effectModel struct {
	kind    EffectKind
	largest float64
	columns [][]float64
}

// effectModels returns the effects that the common points could show, and that are not open already.
// Levelled heights take no part in any.
func (p *pairing) effectModels() (models []effectModel) {
	inPlan := slices.DeleteFunc(slices.Clone(p.before.points), func(point epochs.Point) bool { return !point.Dim.HasPlan() })
	spatial := slices.ContainsFunc(inPlan, func(point epochs.Point) bool { return point.Dim.HasHeight() })

	centre := centreOf(inPlan)
	column := func(motion func(point epochs.Point, v [3]float64) [3]float64) []float64 {
		g := make([]float64, p.offsets[len(p.before.points)])
		for i, point := range p.before.points {
			if point.Dim.HasPlan() {
				gather(g[p.offsets[i]:], motion(point, addScaled(point.XYZ(), -1, centre)), point.Dim)
			}
		}
		return g
	}

	if len(inPlan) > 0 && p.open&(stransform.Scale|stransform.PlanScale) == 0 {
		stretch := column(func(_ epochs.Point, v [3]float64) [3]float64 { return v })
		models = append(models, effectModel{ScaleEffect, largestScale, [][]float64{stretch}})
	}

	if spatial && p.open&stransform.Tilt == 0 {
		aboutX := column(func(_ epochs.Point, v [3]float64) [3]float64 { return [3]float64{0, -v[2], v[1]} })
		aboutY := column(func(_ epochs.Point, v [3]float64) [3]float64 { return [3]float64{v[2], 0, -v[0]} })
		models = append(models, effectModel{TiltEffect, largestTilt, [][]float64{aboutX, aboutY}})
	}

	if spatial && len(p.setUps) > 0 {
		bend := column(func(point epochs.Point, _ [3]float64) [3]float64 {
			sight := planDistance(point, p.nearestStation(point))
			return [3]float64{0, 0, sight * sight / (2 * earthRadius)}
		})
		models = append(models, effectModel{RefractionEffect, largestRefraction, [][]float64{bend}})
	}

	return models
}
