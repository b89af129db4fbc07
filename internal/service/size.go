package service

import (
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/memory"
	"deformation-monitor/storage"
)

// matrixSize is what decides the memory that an epoch's Q needs.
type matrixSize struct {
	coordinates int
	sparse      bool
}

func sizeOf(r storage.Record) matrixSize { return matrixSize{r.Coordinates(), r.Sparse()} }

func (q matrixSize) loaded() memory.Bytes {
	if q.sparse {
		return memory.SparseCofactors(q.coordinates)
	}
	return memory.Cofactors(q.coordinates)
}

func (q matrixSize) adjustment() memory.Bytes {
	if q.sparse {
		return memory.SparseAdjustment(q.coordinates)
	}
	return memory.Adjustment(q.coordinates)
}

// comparison is that of whole matrices, unless both are sparse.
func (q matrixSize) comparison(other matrixSize) memory.Bytes {
	if q.sparse && other.sparse {
		return memory.SparseComparison(q.coordinates, other.coordinates)
	}
	return memory.Comparison(q.coordinates, other.coordinates)
}

// ComparisonMemory estimates what a comparison of two stored epochs needs.
func ComparisonMemory(first, last storage.Record) memory.Bytes {
	return sizeOf(first).comparison(sizeOf(last))
}

// expectedSize returns that of the Q which the files will make together.
func expectedSize(files []*formats.File) matrixSize {
	q := matrixSize{coordinates: countCoordinates(files)}
	if epoch := files[0].Epoch; epoch != nil {
		q.sparse = linalg.PartsOf(epoch.Q) != nil
		return q
	}

	// Correlated observations fill the normal matrix among their points.
	widelyCorrelated := func(g epochs.Group) bool { return g.Covariance != nil && 4*len(g.Observations) > q.coordinates }
	q.sparse = !slices.ContainsFunc(files, func(f *formats.File) bool { return slices.ContainsFunc(f.Survey.Groups, widelyCorrelated) })
	return q
}

// countCoordinates returns the order of the Q that the files will make together. A point may be in several.
func countCoordinates(files []*formats.File) int {
	if epoch := files[0].Epoch; epoch != nil {
		count := 0
		for _, p := range epoch.Points {
			count += int(p.Dim)
		}
		return count
	}

	inPlan := map[string]bool{}
	inHeight := map[string]bool{}
	for _, file := range files {
		for _, p := range file.Survey.Points {
			if p.Plan != epochs.Unused {
				inPlan[p.ID] = true
			}
			if p.Height != epochs.Unused {
				inHeight[p.ID] = true
			}
		}
	}

	return 2*len(inPlan) + len(inHeight)
}
