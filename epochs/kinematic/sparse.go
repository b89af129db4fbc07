package kinematic

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs/internal/block"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/stransform"
)

// sparseOrder is the number of coordinates above which the fields keep the sparse form of the epochs. Only tests change it.
var sparseOrder = 2000

// correlation gives the covariance of all points' rates, from each point's own.
type correlation func(own []stransform.Block) mat.Symmetric

// uncorrelated is the correlation of points that have none.
func (l layout) uncorrelated(own []stransform.Block) mat.Symmetric {
	return linalg.BlockDiagonal(l.blockRows(own))
}

// fullestSparse returns the latest of the surveys with most points, if all that have cofactors keep them sparse.
func fullestSparse(all []laid) (fullest *laid) {
	for n := range all {
		l := &all[n]
		if l.blocks == nil {
			continue
		}
		if _, sparse := l.turned.(*linalg.Implicit); !sparse {
			return nil
		}
		if fullest == nil || len(l.points) >= len(fullest.points) {
			fullest = l
		}
	}
	return fullest
}

// sparseCorrelation takes R from one survey, and oᵢⱼ as aᵢ·aⱼ, where aᵢ is the overlap of a point's slope with the mean of all.
// That is exact if all points were read in the same epochs of one geometry. With A for the blocks aᵢ·Vᵢ^½·Qᵢ^−½,
//
//	V = A·Q·Aᵀ + (what each point's own Vᵢ still lacks)
//
// The residuals do not correct R. With so many more coordinates than epochs, they would have little say.
func (c *correlator) sparseCorrelation(survey *laid, slopes [][]float64) correlation {
	q := survey.turned
	if survey.datum != nil {
		q = survey.datum.Full(q)
	}

	stated := stransform.Blocks(survey.points, q)
	firstRows := stransform.Offsets(survey.points)
	shares := overlapsWithMean(slopes)
	inSurvey := map[int]int{}
	for j, i := range survey.slots {
		inSurvey[i] = j
	}

	return func(own []stransform.Block) mat.Symmetric {
		a := &linalg.Rows{}
		lacking := make([]stransform.Block, len(own))
		for i, course := range c.courses {
			var factor stransform.Block
			j, present := inSurvey[course.slot]
			lacking[i] = own[i]
			if present {
				factor, lacking[i] = rescaling(stated[j], own[i], shares[i])
			}
			appendBlock(a, factor, c.points[i].Dim, firstRows[j])
		}

		return linalg.AddOwn(linalg.Map(q, a), c.blockRows(lacking))
	}
}

// rescaling returns A = a·V^½·Q^−½ for one point, and V − A·Q·Aᵀ.
func rescaling(q, v stransform.Block, a float64) (factor, lacking stransform.Block) {
	stated := block.Decompose(q, heldShare, 0)
	wanted := block.Decompose(v, 0, 0)
	root := wanted.Power(0.5)

	whitening := block.Scaled(a, stated.Power(-0.5))
	factor = block.Product(&root, &whitening)

	// Q^−½·Q·Q^−½ keeps the directions that are not held.
	left := block.Scaled(-a*a, stated.Power(0))
	for axis := range 3 {
		left[axis][axis]++
	}

	left = block.Product(&root, &left)
	return factor, block.Product(&left, &root)
}

// overlapsWithMean returns the cosine between each unit vector and their sum.
func overlapsWithMean(slopes [][]float64) []float64 {
	sum := make([]float64, len(slopes[0]))
	for _, slope := range slopes {
		floats.Add(sum, slope)
	}

	length := max(floats.Norm(sum, 2), math.SmallestNonzeroFloat64)
	overlaps := make([]float64, len(slopes))
	for i, slope := range slopes {
		overlaps[i] = min(1, max(-1, floats.Dot(slope, sum)/length))
	}
	return overlaps
}

// blockRows returns the matrix with these blocks on its diagonal.
func (l layout) blockRows(blocks []stransform.Block) *linalg.Rows {
	rows := &linalg.Rows{}
	for i, b := range blocks {
		appendBlock(rows, b, l.points[i].Dim, l.offsets[i])
	}
	return rows
}

// appendBlock adds a point's rows, with the block from the given column on.
func appendBlock(rows *linalg.Rows, b stransform.Block, dim stransform.Dim, first int) {
	for k := range int(dim) {
		var row []linalg.Entry
		for l := range int(dim) {
			if v := b[dim.Axis(k)][dim.Axis(l)]; v != 0 {
				row = append(row, linalg.Entry{Column: first + l, Value: v})
			}
		}
		rows.Append(row...)
	}
}
