package stransform

import (
	"gonum.org/v1/gonum/mat"

	"deformation-monitor/internal/linalg"
)

// Similarity is the finite transformation x' = To + Linear·(x − From).
type Similarity struct {
	From, To [3]float64
	Linear   [3][3]float64
}

// Identity returns the similarity that changes nothing.
func Identity() Similarity {
	return Similarity{Linear: [3][3]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}
}

// Points returns the transformed points.
func (s Similarity) Points(points []Point) []Point {
	result := make([]Point, len(points))
	for i, p := range points {
		source := p
		if p.Located {
			source.Dim = Spatial
		}

		v := apply(s.Linear, relative(source, s.From))
		if source.Dim.HasPlan() {
			p.X, p.Y = s.To[0]+v[0], s.To[1]+v[1]
		}
		if p.Dim.HasHeight() {
			p.Z = s.To[2] + v[2]
		}

		result[i] = p
	}

	return result
}

// Cofactors returns the cofactors of the transformed points. The result is a
// view: each element is worked out from q when it is read.
func (s Similarity) Cofactors(points []Point, q mat.Symmetric) mat.Symmetric {
	if s.Linear == Identity().Linear {
		return q
	}
	return linalg.Map(q, blockRows(points, s.Linear))
}

// blockRows returns the block-diagonal matrix that applies m to each point.
func blockRows(points []Point, m [3][3]float64) *linalg.Rows {
	rows := &linalg.Rows{}
	rows.Grow(2*len(points), 4*len(points))
	var row []linalg.Entry
	for _, p := range points {
		first := rows.Len()
		for k := range int(p.Dim) {
			row = row[:0]
			for l := range int(p.Dim) {
				if weight := m[p.Dim.Axis(k)][p.Dim.Axis(l)]; weight != 0 {
					row = append(row, linalg.Entry{Column: first + l, Value: weight})
				}
			}
			rows.Append(row...)
		}
	}

	return rows
}

func apply(m [3][3]float64, v [3]float64) (result [3]float64) {
	for i, r := range m {
		result[i] = r[0]*v[0] + r[1]*v[1] + r[2]*v[2]
	}
	return result
}

func product(a, b [3][3]float64) (result [3][3]float64) {
	for i := range 3 {
		for j := range 3 {
			result[i][j] = a[i][0]*b[0][j] + a[i][1]*b[1][j] + a[i][2]*b[2][j]
		}
	}
	return result
}
