package compare

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/internal/linalg"
)

// enumerate scores every subset whose penalties alone leave it a chance. Each
// is reached from a smaller one by eliminating one more point.
func (p *problem) enumerate() {
	e := enumeration{problem: p}
	for range len(p.points) + 1 {
		e.levels = append(e.levels, level{linalg.Copy(p.start.t), slices.Clone(p.start.u)})
	}

	e.extend(nil, 0, p.start.misfit, 0)
}

type enumeration struct {
	*problem
	// levels[k] is the working space for subsets of k points.
	levels []level
}

type level struct {
	t *linalg.Sym
	u []float64
}

// extend tries each point from next on as the next member of moved.
func (e *enumeration) extend(moved []int, next int, misfit, penalties float64) {
	for i := next; i < len(e.points); i++ {
		if penalties+e.penalty[i] > e.least+nearTie {
			continue
		}

		explained, possible := e.eliminate(len(moved), i)
		if possible {
			larger := append(moved, i) //nolint:gocritic // The subsets share one stack.
			e.consider(larger, misfit-explained+penalties+e.penalty[i])
			e.extend(larger, i+1, misfit-explained, penalties+e.penalty[i])
		}
	}
}

// eliminate writes the Schur complement for the points after i into the next level.
func (e *enumeration) eliminate(depth, i int) (explained float64, possible bool) {
	from := e.levels[depth]
	to := e.levels[depth+1]
	first := e.start.offsets[i]
	n := len(from.u)

	copy(to.u[first:], from.u[first:])
	for r := first; r < n; r++ {
		copy(to.t.Row(r)[first:], from.t.Row(r)[first:])
	}

	var column [3 * exactLimit]float64
	for k := first; k < e.start.offsets[i+1]; k++ {
		pivot := to.t.At(k, k)
		if pivot <= minPivotShare*e.start.scale[k] {
			return 0, false
		}

		explained += to.u[k] * to.u[k] / pivot
		for r := k + 1; r < n; r++ {
			row := to.t.Row(r)
			column[r] = row[k]
			to.u[r] -= row[k] / pivot * to.u[k]
			floats.AddScaled(row[k+1:], -row[k]/pivot, column[k+1:r+1])
		}
	}

	return explained, true
}
