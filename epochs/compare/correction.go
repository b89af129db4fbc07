package compare

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/stransform"
)

// correction takes the released effects out of the displacements of an alignment. With their
// columns g and their estimate θ = H·d from the datum points,
//
//	d' = S·d − S·g·θ        Q' = (S − S·g·H) Q (S − S·g·H)ᵀ
//
// It reads only the datum points' columns of Q.
type correction struct {
	// estimator holds the rows of H, which are zero but for the datum points.
	estimator [][]float64
	// shown holds the columns S·g.
	shown [][]float64
	sizes []float64
}

// effectsIn returns the effects for a result, and corrects the alignment for those that are released.
// Fixed points that are enough to determine the effects do so themselves.
func (a *alignment) effectsIn(used DatumUsed, analysis *Analysis) []Effect {
	released := slices.ContainsFunc(analysis.Effects, func(e Effect) bool { return e.Released })
	if (used.Kind == Auto && released) || used.Kind == Fixed {
		if effects := a.correct(a.among(used.Fixed)); a.correction != nil {
			return effects
		}
	}

	effects := slices.Clone(analysis.Effects)
	for i := range effects {
		effects[i].Released = false
	}
	return effects
}

// minEffectPoints are needed for an effect that outlives the loss of any one of them.
const minEffectPoints = 3

// correct estimates the effects from the datum's points, and takes out those that can be released.
func (a *alignment) correct(datumPoints []int) []Effect {
	if len(datumPoints) < minEffectPoints || !slices.ContainsFunc(a.before.points, func(p epochs.Point) bool { return p.Dim.HasPlan() }) {
		return nil
	}

	part, err := a.weighOnly(datumPoints)
	if err != nil {
		return nil // Points without errors determine nothing.
	}

	fit := part.fitEffects(part.final, true)
	if len(fit.released) == 0 {
		return fit.effects
	}

	c := &correction{}
	for _, model := range a.effectModels() {
		if slices.ContainsFunc(fit.released, func(m effectModel) bool { return m.kind == model.kind }) {
			for _, g := range model.columns {
				c.shown = append(c.shown, a.oldDatum.Vector(g))
			}
		}
	}

	// H = (gᵀPg)⁻¹·gᵀP
	solution, _ := fit.solve(fit.normal, fit.set)
	c.sizes = solution.sizes
	rows := rowsOf(a.offsets, datumPoints)
	for n := range solution.columns {
		estimator := make([]float64, a.offsets[len(a.fitted)])
		for m, k := range solution.columns {
			for i, row := range rows {
				estimator[row] += solution.covariance.At(n, m) * fit.h[k][i]
			}
		}
		c.estimator = append(c.estimator, estimator)
	}

	a.correction = c
	return fit.effects
}

// apply corrects one point's displacement. first is the point's first row.
func (c *correction) apply(d [3]float64, first int, dim stransform.Dim) [3]float64 {
	for k, g := range c.shown {
		d = addScaled(d, -c.sizes[k], spread(g[first:], dim))
	}
	return d
}

// applyToBlocks corrects one epoch's blocks of S·Q·Sᵀ.
func (c *correction) applyToBlocks(blocks []stransform.Block, points []epochs.Point, q mat.Symmetric, datum *stransform.Transform) {
	offsets := stransform.Offsets(points)

	// v = Q·Hᵀ
	for k, v := range linalg.Times(q, c.estimator) {
		// w = S·g·(H·Q·Hᵀ)/2 − S·v, so that each block gains g·wᵀ + w·gᵀ.
		w := scaled(-1, datum.Vector(v))
		for l, other := range c.estimator {
			floats.AddScaled(w, floats.Dot(other, v)/2, c.shown[l])
		}

		for i, point := range points {
			g := spread(c.shown[k][offsets[i]:], point.Dim)
			wi := spread(w[offsets[i]:], point.Dim)
			for axis := range 3 {
				blocks[i][axis] = addScaled(addScaled(blocks[i][axis], g[axis], wi), wi[axis], g)
			}
		}
	}
}

// describeEffects names each significant effect with its size.
func (p *pairing) describeEffects(effects []Effect) {
	for _, e := range effects {
		switch {
		case e.Released:
			p.remarkf("effect-released", "%s The stable points determine this, so it was taken out of the displacements.", e.sentence())
		case e.Significant:
			p.doubtf("effect-suspected", "%s The air or the instrument can cause this, but so can real movement, so it was left in the displacements. "+
				"It is taken out only if enough trusted points carry the datum and show it.", e.sentence())
		}
	}
}

func (e Effect) sentence() string {
	switch e.Kind {
	case ScaleEffect:
		return fmt.Sprintf("The scale changed by %+.1f ± %.1f ppm.", 1e6*e.Size, 1e6*e.Sigma)
	case TiltEffect:
		return fmt.Sprintf("The whole survey tilted by %.1f ± %.1f″.", e.Size/arcSecond, e.Sigma/arcSecond)
	default:
		return fmt.Sprintf("The coefficient of refraction changed by %+.2f ± %.2f.", e.Size, e.Sigma)
	}
}
