package kinematic

import (
	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/block"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/stransform"
)

// heldShare is the share of a block's largest variance below which a direction is held by the datum.
const heldShare = 1e-6

// layout is the order of some points' coordinates in a matrix.
type layout struct {
	points  []epochs.Point
	offsets []int
}

func layoutOf(points []epochs.Point) layout { return layout{points, stransform.Offsets(points)} }

func (l layout) order() int { return l.offsets[len(l.points)] }

// normalised returns the matrix with identities for its diagonal blocks, as far as they are not held.
func (l layout) normalised(m *linalg.Sym) *linalg.Sym {
	roots := make([]stransform.Block, len(l.points))
	for i := range roots {
		own := block.Decompose(l.blockOf(m, i, i), heldShare, 0)
		roots[i] = own.Power(-0.5)
	}
	return l.scaled(m, roots)
}

// covariance is the reverse of normalised, for each point's own covariance.
func (l layout) covariance(r *linalg.Sym, own []stransform.Block) *linalg.Sym {
	roots := make([]stransform.Block, len(own))
	for i := range roots {
		spectrum := block.Decompose(own[i], 0, 0)
		roots[i] = spectrum.Power(0.5)
	}

	v := l.scaled(r, roots)
	for i := range own {
		l.setBlock(v, i, i, &own[i])
	}
	return v
}

// scaled returns the matrix with the blocks Aᵢ·Mᵢⱼ·Aⱼ, for symmetric A.
func (l layout) scaled(m *linalg.Sym, by []stransform.Block) *linalg.Sym {
	result := linalg.NewSym(l.order())
	forEach(len(by), func(i int) {
		for j := range i + 1 {
			b := l.blockOf(m, i, j)
			b = block.Product(&by[i], &b)
			b = block.Product(&b, &by[j])
			l.setBlock(result, i, j, &b)
		}
	})
	return result
}

func (l layout) blockOf(m *linalg.Sym, i, j int) (b stransform.Block) {
	rows, columns := l.points[i].Dim, l.points[j].Dim
	for k := range int(rows) {
		for c := range int(columns) {
			b[rows.Axis(k)][columns.Axis(c)] = m.At(l.offsets[i]+k, l.offsets[j]+c)
		}
	}
	return b
}

func (l layout) setBlock(m *linalg.Sym, i, j int, b *stransform.Block) {
	rows, columns := l.points[i].Dim, l.points[j].Dim
	for k := range int(rows) {
		for c := range int(columns) {
			m.Set(l.offsets[i]+k, l.offsets[j]+c, b[rows.Axis(k)][columns.Axis(c)])
		}
	}
}
