package compare

import (
	"fmt"
	"math"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/block"
	"deformation-monitor/stransform"
)

// Line is the distance between two points, or the height of To above From.
type Line struct {
	From, To string
	Vertical bool
}

// LineChange is how a line changed from one epoch to another. It is the same in every datum.
type LineChange struct {
	// Ends are the two points in the old epoch.
	Ends [2]epochs.Point
	// Change is new minus old.
	Change float64
	// OldVariance and NewVariance are the line's in each epoch, with the covariance between its ends and with Options.Noise.
	OldVariance, NewVariance float64
	// DOF are their degrees of freedom; zero means that they are taken as known.
	DOF int
}

// Sigma returns the mean error of the change.
func (c LineChange) Sigma() float64 { return math.Sqrt(c.OldVariance + c.NewVariance) }

// Compare is [Distance] or [Settlement] for following a line through many epochs. It reads only the cofactors among the two points.
// A slope distance must stay one, so it is an error if the new epoch lacks a coordinate that the line has in the old.
func (l Line) Compare(before, after *epochs.Epoch, opts Options) (LineChange, error) {
	// Each epoch gets its own share of the noise below.
	noise := opts.Noise
	opts.Noise = nil

	p, ends, err := pairingOfTwo(before, after, opts, l.From, l.To)
	if err != nil {
		return LineChange{}, err
	}

	dimOf := p.distanceDim
	if l.Vertical {
		dimOf = p.heightDim
	}

	dim, err := dimOf(ends)
	if err != nil {
		return LineChange{}, err
	}
	if !l.Vertical && dim != l.dimIn(before) {
		return LineChange{}, fmt.Errorf("%s and %s do not both have a height in the new epoch, so their slope distance is not known", l.From, l.To)
	}

	oldValue, oldVariance := p.measureLine(p.before, ends, dim)
	newValue, newVariance := p.measureLine(p.after, ends, dim)
	if !(oldVariance+newVariance > 0) {
		return LineChange{}, fmt.Errorf("%s and %s coincide, or are fixed in both epochs, so there is no error to test against", l.From, l.To)
	}

	from := p.before.points[ends[0]]
	to := p.before.points[ends[1]]
	both := combine(1, noise[l.From], 1, noise[l.To])
	_, direction := lineBetween(from, to, dim)
	extra := block.Along(&both, direction)

	return LineChange{
		Ends:        [2]epochs.Point{from, to},
		Change:      newValue - oldValue,
		OldVariance: oldVariance + extra,
		NewVariance: newVariance + extra,
		DOF:         p.dof,
	}, nil
}

// dimIn returns the coordinates that both ends have in an epoch.
func (l Line) dimIn(e *epochs.Epoch) stransform.Dim {
	dim := stransform.Spatial
	for _, point := range e.Points {
		if point.ID == l.From || point.ID == l.To {
			dim &= point.Dim
		}
	}
	return dim
}
