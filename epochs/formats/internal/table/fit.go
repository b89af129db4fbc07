package table

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/linalg"
)

// fitMatrix brings a matrix into the order and the unit of an epoch. Within a
// point its rows follow the table's columns. The table's standard deviations,
// if it has any, give the scale and expose a matrix in any other order.
func (d *document) fitMatrix(m *matrix, e *epochs.Epoch, coordinates []coordinate) (*linalg.Sym, error) {
	order, scale, err := d.chooseOrder(m, coordinates)
	if err != nil {
		return nil, err
	}

	if scale != 0 {
		scale = exactScale(scale, e.UnitError(), roundingShare(coordinates))
	} else {
		scale, err = d.scaleByUnit(m, e.UnitError())
		if err != nil {
			return nil, err
		}
	}

	scale /= e.UnitError() * e.UnitError()
	q := linalg.NewSym(len(order))
	for i, a := range coordinates {
		for j, b := range coordinates[:i+1] {
			q.Set(i, j, scale*a.point.signs[a.axis]*b.point.signs[b.axis]*m.At(order[i], order[j]))
		}
	}

	return q, nil
}

// chooseOrder returns each coordinate's row in the matrix, and the scale that
// goes with it. The rows follow the table's columns, unless x, y, z fits clearly better.
func (d *document) chooseOrder(m *matrix, coordinates []coordinate) (order []int, scale float64, err error) {
	// A quarter of the sum of squares is differences of half the size.
	const clearly = 4

	order = columnOrder(coordinates)
	scale, misfit, err := scaleBySigmas(m, coordinates, order)
	if slices.IsSorted(order) {
		return order, scale, err
	}

	xyz := slices.Sorted(slices.Values(order))
	xyzScale, xyzMisfit, xyzErr := scaleBySigmas(m, coordinates, xyz)
	xyzFitsBetter := xyzErr == nil && (err != nil || xyzMisfit < misfit/clearly)
	if xyzFitsBetter {
		return xyz, xyzScale, nil
	}

	if xyzMisfit <= clearly*misfit {
		d.note(epochs.Remarkf("matrix-order-assumed",
			"Within each point, the rows of the cofactor matrix were taken in the order of the table's columns."))
	}

	return order, scale, err
}

// columnOrder returns each coordinate's row in a matrix that follows the table's columns.
func columnOrder(coordinates []coordinate) []int {
	order := make([]int, len(coordinates))
	for i, c := range coordinates {
		order[i] = i
		for j := max(i-2, 0); j < min(i+3, len(coordinates)); j++ {
			other := coordinates[j]
			if j == i || other.point != c.point {
				continue
			}

			// Each coordinate of the same point whose column is on the other side moves this one a row.
			columnBefore := other.point.columns[other.axis] < c.point.columns[c.axis]
			if columnBefore != (j < i) {
				order[i] += cmp.Compare(j, i)
			}
		}
	}

	return order
}

// scaleBySigmas returns the factor that turns the matrix into covariances in
// m², or zero if the table has no standard deviations, and the sum of squares by which the two then differ.
func scaleBySigmas(m *matrix, coordinates []coordinate, order []int) (scale, misfit float64, err error) {
	var variances, cofactors float64
	for i, c := range coordinates {
		if sigma := c.sigma(); !math.IsNaN(sigma) {
			variances += sigma * sigma
			cofactors += m.At(order[i], order[i])
		}
	}

	if variances == 0 {
		return 0, 0, nil
	}

	const scaleRounding = 0.02 // as a share of a standard deviation
	scale = variances / cofactors
	step := roundingStep(coordinates)
	for i, c := range coordinates {
		if math.IsNaN(c.sigma()) {
			continue
		}

		// The table's figures are rounded, and so is the scale that is drawn from them.
		expected := math.Sqrt(math.Abs(scale * m.At(order[i], order[i])))
		fits := math.Abs(expected-c.sigma()) <= step+scaleRounding*expected
		if !fits {
			return 0, math.Inf(1), c.point.row.errorf("the cofactor matrix does not fit the table: it gives %s an error of %.3g mm, and the table %.3g mm; check the order of its rows",
				c, expected*1e3, c.sigma()*1e3)
		}

		misfit += math.Pow(expected-c.sigma(), 2)
	}

	return scale, misfit, nil
}

// exactScale drops the rounding of the table's figures from a scale that is
// plainly meant to be mm² or m², alone or times m0².
func exactScale(scale, m0, rounding float64) float64 {
	const mm2 = 1e-6
	usual := []float64{m0 * m0 * mm2, m0 * m0, mm2, 1}
	nearest := slices.MinFunc(usual, func(a, b float64) int {
		return cmp.Compare(math.Abs(scale/a-1), math.Abs(scale/b-1))
	})
	if math.Abs(scale/nearest-1) < rounding {
		return nearest
	}
	return scale
}

// roundingStep returns the last decimal place of the table's standard deviations, in metres, from 1 mm down.
func roundingStep(coordinates []coordinate) float64 {
	const finest, floatNoise = 1e-9, 1e-12 // m
	step := 1e-3
	for _, c := range coordinates {
		for step > finest && math.Abs(math.Remainder(c.sigma(), step)) > floatNoise {
			step /= 10
		}
	}
	return step
}

// roundingShare is how far, as a share, that rounding can move the sum of the variances.
func roundingShare(coordinates []coordinate) float64 {
	var sum, squares float64
	for _, c := range coordinates {
		if sigma := c.sigma(); !math.IsNaN(sigma) {
			sum += sigma
			squares += sigma * sigma
		}
	}
	return roundingStep(coordinates) * sum / squares
}

var squaredUnit = regexp.MustCompile(`(?:^|[^\pL])(mm|cm|m)(?:2|²|\^2)`)

// scaleByUnit returns m0² times the matrix's unit in m², which its title or the user names, or its size suggests.
func (d *document) scaleByUnit(m *matrix, m0 float64) (float64, error) {
	unit := d.sigmaUnits.length
	if named := squaredUnit.FindStringSubmatch(m.title); named != nil {
		unit = unitNames[named[1]].length
	}

	if unit == 0 {
		sigmas := make([]float64, m.SymmetricDim())
		for i := range sigmas {
			sigmas[i] = m0 * math.Sqrt(m.At(i, i))
		}

		var err error
		unit, err = d.unitBySize(sigmas, "The errors in the cofactor matrix")
		if err != nil {
			return 0, fmt.Errorf("its cofactor matrix: %w", err)
		}
	}

	if _, stated := d.stated["m0"]; !stated {
		d.note(epochs.Remarkf("matrix-taken-as-covariance",
			"The table gives neither standard deviations nor a line \"m0 = …\", so its matrix was taken as the covariance itself."))
	}

	return m0 * m0 * unit * unit, nil
}
