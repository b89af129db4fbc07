package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/stransform"
)

// fitMatrix brings a matrix into the order and the unit of an epoch. Within a
// point its rows follow the table's columns. The table's standard deviations,
// if it has any, give the scale and expose a matrix in any other order.
func (d *document) fitMatrix(m *matrix, e *epochs.Epoch, coordinates []coordinate) (*linalg.Sym, error) {
	order, scale, err := d.chooseOrder(m, coordinates)
	if err != nil {
		return nil, err
	}

	q := linalg.NewSym(len(order))
	for i, a := range coordinates {
		for j, b := range coordinates[:i+1] {
			q.Set(i, j, a.point.signs[a.axis]*b.point.signs[b.axis]*m.At(order[i], order[j]))
		}
	}

	if scale != 0 {
		scale = exactScale(scale, e.UnitError(), roundingShare(coordinates))
	} else {
		scale, err = d.scaleByUnit(m.title, q, e)
		if err != nil {
			return nil, err
		}
	}

	floats.Scale(scale/(e.UnitError()*e.UnitError()), q.Data())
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
func (d *document) scaleByUnit(title string, q *linalg.Sym, e *epochs.Epoch) (float64, error) {
	m0 := e.UnitError()
	unit := d.sigmaUnits.length
	if named := squaredUnit.FindStringSubmatch(title); named != nil {
		unit = unitNames[named[1]].length
	}

	if unit == 0 {
		sigmas, err := tellingErrors(q, e)
		if err == nil {
			unit, err = d.unitBySize(sigmas, "The errors in the cofactor matrix")
		}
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

// tellingErrors returns the errors whose size tells the matrix's unit. Programs that invert N + G·Gᵀ, or
// tie a network loosely, add about 1 m² of pure datum, which looks like mm². The inner datum is free of that.
func tellingErrors(q *linalg.Sym, e *epochs.Epoch) ([]float64, error) {
	// No real datum makes the variances this many times those of the inner one.
	const looseDatum = 1000

	var given []float64
	for i := range q.SymmetricDim() {
		given = append(given, q.At(i, i))
	}

	variances := given
	if inner := innerVariances(q, e); inner != nil && looseDatum*floats.Sum(inner) < floats.Sum(given) {
		if floats.Min(inner) < 0 {
			return nil, errors.New("it is nearly all datum, and has too few digits to show its unit: set --sigma-unit")
		}
		variances = inner
	}

	sigmas := make([]float64, len(variances))
	for i, v := range variances {
		sigmas[i] = e.UnitError() * math.Sqrt(v)
	}

	return sigmas, nil
}

// innerVariances returns the diagonal of q in the inner datum, with the scale free
// as well. It is nil if the points are too few to leave anything.
func innerVariances(q *linalg.Sym, e *epochs.Epoch) (variances []float64) {
	all := make([]int, len(e.Points))
	for i := range all {
		all[i] = i
	}

	free := e.Free
	if free&stransform.RotationZ != 0 && len(e.Points) > 2 {
		free |= stransform.Scale
	}

	inner, err := stransform.Set(e.Points, free, all)
	if err != nil || inner.Defect() >= q.SymmetricDim() {
		return nil
	}

	for i, block := range inner.Blocks(q) {
		dim := e.Points[i].Dim
		for k := range int(dim) {
			variances = append(variances, block[dim.Axis(k)][dim.Axis(k)])
		}
	}

	return variances
}
