package accuracy

import (
	"deformation-monitor/epochs"
	"deformation-monitor/stransform"
)

// Datum says what errors are reckoned from. The zero value leaves an epoch in its own datum.
type Datum struct {
	// Fixed names a pair, or the points whose squared corrections are to be least.
	Fixed []string
	// Free releases motions that the observations do fix.
	Free stransform.Motions
}

// on returns the transformation of an epoch into the datum, or nil if there is none to make.
func (d Datum) on(e *epochs.Epoch) (*stransform.Transform, error) {
	if len(d.Fixed) == 0 {
		return nil, nil
	}

	fixed := make([]int, len(d.Fixed))
	for k, id := range d.Fixed {
		var err error
		fixed[k], err = epochs.Find(e.Points, id)
		if err != nil {
			return nil, err
		}
	}

	if len(fixed) == 2 {
		return stransform.Pair(e.Points, e.Free|d.Free, fixed[0], fixed[1])
	}

	return stransform.Set(e.Points, e.Free|d.Free, fixed)
}

// variances returns the sum of each point's variances in the datum.
func (d Datum) variances(e *epochs.Epoch) ([]float64, error) {
	transform, err := d.on(e)
	if err != nil {
		return nil, err
	}

	blocks := stransform.Blocks(e.Points, e.Q)
	if transform != nil {
		blocks = transform.Blocks(e.Q)
	}

	variances := make([]float64, len(blocks))
	for i, b := range blocks {
		variances[i] = e.UnitError() * e.UnitError() * trace(b)
	}

	return variances, nil
}

func trace(b stransform.Block) float64 { return max(b[0][0]+b[1][1]+b[2][2], 0) }
