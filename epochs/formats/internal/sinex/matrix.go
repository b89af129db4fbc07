package sinex

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/epochs"

	"deformation-monitor/internal/linalg"
)

// covariance returns the geocentric covariance of the chosen stations, in m².
func (r *reader) covariance() (*linalg.Sym, error) {
	var coordinates []*parameter
	for _, s := range r.stations {
		coordinates = append(coordinates, s[:]...)
	}

	b := r.blocks[matrixBlock]
	if b == nil || b.length == 0 {
		r.findings.Add(epochs.Remarkf("uncorrelated",
			"The file has standard deviations but no %s, so the stations and their X, Y and Z are treated as uncorrelated.", matrixBlock))
		c := linalg.NewSym(len(coordinates))
		for i, p := range coordinates {
			c.Set(i, i, p.sigma*p.sigma)
		}
		return c, nil
	}

	var read func(*block, []*parameter) (*linalg.Sym, error)
	switch b.words[len(b.words)-1] {
	case "COVA":
		read = r.readMatrix
	case "CORR":
		read = r.readCorrelations
	case "INFO":
		read = r.readInformation
	default:
		return nil, b.title.errorf("the title of %s must end with the kind of matrix: COVA, CORR or INFO", matrixBlock)
	}

	c, err := read(b, coordinates)
	if err != nil {
		return nil, err
	}

	return c, r.reconcile(c, coordinates)
}

// readMatrix returns the rows and columns of the wanted parameters, in their
// order. Either triangle may be given, in any order; elements left out are zero.
func (r *reader) readMatrix(b *block, wanted []*parameter) (*linalg.Sym, error) {
	const unwanted = -1
	const rounding = 1e-6 // by which the two triangles may differ, as a share

	rows := make(map[int]int, len(r.parameters))
	for _, p := range r.parameters {
		rows[p.index] = unwanted
	}

	for i, p := range wanted {
		rows[p.index] = i
	}

	m := linalg.NewSym(len(wanted))
	for l := range b.lines {
		row, first, values, err := parseMatrixLine(l)
		if err != nil {
			return nil, err
		}

		for k, v := range values {
			i, hasRow := rows[row]
			j, hasColumn := rows[first+k]
			switch {
			case v == 0: // Some writers fill each line up with zeros.
			case !hasRow || !hasColumn:
				return nil, l.errorf("the matrix has an element (%d, %d), but %s has no such parameters", row, first+k, estimateBlock)
			case i == unwanted || j == unwanted:
			case m.At(i, j) != 0 && math.Abs(m.At(i, j)-v) > rounding*math.Abs(v):
				return nil, l.errorf("the matrix element (%d, %d) was given before with another value", row, first+k)
			default:
				m.Set(i, j, v)
			}
		}
	}

	return m, nil
}

// parseMatrixLine reads a row, a first column and up to three values.
func parseMatrixLine(l line) (row, first int, values []float64, err error) {
	fields := matrixFields(l)
	if len(fields) < 3 {
		return 0, 0, nil, l.errorf("a line of the matrix needs a row, a column and a value")
	}

	row, rowErr := strconv.Atoi(fields[0])
	first, firstErr := strconv.Atoi(fields[1])
	if rowErr != nil || firstErr != nil {
		return 0, 0, nil, l.errorf("%.20q and %.20q are not a row and a column of the matrix", fields[0], fields[1])
	}

	for _, field := range fields[2:] {
		v, ok := parseReal(field)
		if !ok && !isBlank(field) {
			return 0, 0, nil, l.errorf("the matrix element %.30q is not a number", field)
		}
		values = append(values, v)
	}

	return row, first, values, nil
}

// matrixColumns are where the format ends the row, the column and the three values.
var matrixColumns = []int{6, 12, 34, 56, 78}

// matrixFields splits a line at spaces. A line that is too long for the fields
// found may have a blank value before another, which only the fixed columns show.
func matrixFields(l line) []string {
	fields := strings.Fields(l.text)
	if len(fields) >= len(matrixColumns) || len(l.text) <= matrixColumns[max(len(fields), 1)-1] {
		return fields
	}

	cut := l.fields(matrixColumns...)
	filled := slices.DeleteFunc(slices.Clone(cut), isBlank)
	if cut != nil && slices.Equal(fields, filled) {
		return cut
	}

	return fields
}

func isBlank(s string) bool { return s == "" }

// readCorrelations forms Cᵢⱼ = ρᵢⱼ σᵢ σⱼ. The format puts σ on the diagonal;
// a writer that puts 1 there leaves σ to the estimates.
func (r *reader) readCorrelations(b *block, coordinates []*parameter) (*linalg.Sym, error) {
	c, err := r.readMatrix(b, coordinates)
	if err != nil {
		return nil, err
	}

	sigmas := make([]float64, len(coordinates))
	for i, p := range coordinates {
		sigmas[i] = c.At(i, i)
		if sigmas[i] == 1 {
			sigmas[i] = p.sigma
		}
		if sigmas[i] < 0 {
			return nil, b.title.errorf("the matrix gives %s of %s a negative standard deviation", p.kind, p.site)
		}

		c.Set(i, i, 1)
		row := c.Row(i)
		for j := range row {
			row[j] *= sigmas[i] * sigmas[j]
		}
	}

	return c, nil
}

// readInformation inverts the whole matrix and only then takes the stations'
// part, so that the other parameters count as estimated and not as known.
func (r *reader) readInformation(b *block, coordinates []*parameter) (*linalg.Sym, error) {
	const (
		// maxInverted keeps the dense inverse within a few hundred megabytes.
		maxInverted = 6000
		// smallestPivot is what is left of a zero pivot among values of 14 digits.
		smallestPivot = 1e-12
	)

	if len(r.parameters) > maxInverted {
		return nil, b.title.errorf("the INFO matrix has %d parameters and the limit is %d: export a COVA matrix", len(r.parameters), maxInverted)
	}

	all := slices.Clone(coordinates)
	for i := range r.parameters {
		if p := &r.parameters[i]; !slices.Contains(coordinates, p) {
			all = append(all, p)
		}
	}

	normals, err := r.readMatrix(b, all)
	if err != nil {
		return nil, err
	}

	// Another parameter with an empty row has no bearing on the stations.
	for i := len(coordinates); i < len(all); i++ {
		if normals.At(i, i) == 0 {
			normals.Set(i, i, 1)
		}
	}

	factor := linalg.FactorDense(normals, smallestPivot)
	if factor.Rank < len(all) {
		return nil, b.title.errorf("the INFO matrix is not positive definite, so it gives no covariance: export a solution with minimum or loose constraints")
	}

	c := linalg.NewSym(len(coordinates))
	copy(c.Data(), factor.Inverse().Data()) // The leading rows of a packed triangle are its leading block.
	return c, nil
}

// reconcile checks the matrix against the estimates' own standard deviations.
// Both should hold the variance factor, but some writers leave it out of the matrix.
func (r *reader) reconcile(c *linalg.Sym, coordinates []*parameter) error {
	const (
		// Variances within this share of each other differ only by rounding.
		rounding = 0.02
		// Beyond this share, which is a tenth of a standard deviation, they disagree.
		disagreement = 0.2
	)

	var ratios []float64
	for i, p := range coordinates {
		if p.sigma == 0 {
			continue
		}
		if !(c.At(i, i) > 0) {
			return p.errorf("%s of %s has a standard deviation, but %s gives it no variance above zero", p.kind, p.site, matrixBlock)
		}
		ratios = append(ratios, p.sigma*p.sigma/c.At(i, i))
	}

	if len(ratios) == 0 {
		return nil
	}

	slices.Sort(ratios)
	ratio := ratios[len(ratios)/2]
	factor, stated := parseReal(r.labelled(statisticsBlock, "VARIANCE FACTOR"))
	switch {
	case math.Abs(ratio-1) < rounding:
	case stated && math.Abs(ratio/factor-1) < rounding:
		floats.Scale(factor, c.Data())
		r.findings.Add(epochs.Remarkf("variance-factor-applied",
			"The matrix lacked the variance factor %.4g that the standard deviations hold, and was multiplied by it.", factor))
	case math.Abs(ratio-1) > disagreement:
		r.findings.Add(epochs.Doubtf("sigmas-disagree",
			"The standard deviations of the estimates are %.3g times those of the matrix; the matrix is used.", math.Sqrt(ratio)))
	}

	return nil
}

func hasVariance(c *linalg.Sym) bool {
	return slices.ContainsFunc(c.Data(), func(v float64) bool { return v != 0 })
}
