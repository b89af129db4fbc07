package compare

import (
	"gonum.org/v1/gonum/mat"

	"deformation-monitor/stransform"
)

// addNoise widens the cofactors by Options.Noise. Both epochs' shares go to the old one, in whose axes they are.
func (p *pairing) addNoise() {
	if len(p.Noise) == 0 {
		return
	}

	noisy := &noisyCofactors{Symmetric: p.before.q}
	for i, point := range p.before.points {
		extra := scaledBlock(2/(p.factor*p.before.unit), p.Noise[point.ID])
		noisy.extra = append(noisy.extra, extra)
		for k := range int(point.Dim) {
			noisy.rows = append(noisy.rows, coordinate{point: i, axis: point.Dim.Axis(k)})
		}
	}

	p.before.q = noisy
}

// noisyCofactors is a view of cofactors with a block added for each point, so that nothing more is read than without.
type noisyCofactors struct {
	mat.Symmetric
	rows  []coordinate
	extra []stransform.Block
}

type coordinate struct{ point, axis int }

func (n *noisyCofactors) T() mat.Matrix { return n }

func (n *noisyCofactors) At(i, j int) float64 {
	row, column := n.rows[i], n.rows[j]
	if row.point != column.point {
		return n.Symmetric.At(i, j)
	}
	return n.Symmetric.At(i, j) + n.extra[row.point][row.axis][column.axis]
}
