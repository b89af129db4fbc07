// Package epochs holds the two things that a survey file becomes: a Survey of
// observations, and an Epoch of adjusted coordinates with their cofactors.
//
// Start with [Epoch], which every comparison takes. Package formats reads either
// from a file, and package adjust turns a [Survey] into an epoch. Check an epoch
// that you build yourself with [Epoch.Validate], and see [Epoch.Noted] for what a
// reader of its results should know.
//
// Lengths are metres and angles radians throughout.
package epochs

import (
	"time"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/stransform"
)

const (
	// MaxPoints is the most points for which a whole Q is ever held, as it is for an adjustment made elsewhere.
	MaxPoints = 10000
	// MaxSparsePoints is the most points in a survey, or in an epoch that keeps its Q in the sparse form.
	MaxSparsePoints = 20000
)

// Point is a named position.
type Point = stransform.Point

// Epoch is one adjusted survey.
type Epoch struct {
	// Time is when it was measured, or zero if unknown.
	Time        time.Time
	Description string
	Axes        Axes
	// Frame places the coordinates on the Earth. It is nil for a local system.
	Frame *Frame
	// Free is what the observations leave open, besides the shifts.
	Free stransform.Motions

	// M0Apriori and M0 are the mean error of unit weight before and after the
	// adjustment. M0 means nothing when DOF, the degrees of freedom, is zero.
	M0Apriori, M0 float64
	DOF           int
	// UseApriori scales this epoch's own point errors by M0Apriori, not M0.
	UseApriori bool

	Points []Point
	// Q holds the cofactors in the order of the points and their x, y, z:
	// m0²·Q is the covariance in m². A fixed coordinate has zeros.
	//
	// A large epoch from an adjustment or a plain table keeps Q in an exact sparse form. Each point's own
	// elements are then at hand, and any other costs a sparse solve for its column, so read along rows or columns.
	Q mat.Symmetric

	Fieldwork Fieldwork
	// Quality is what the adjustment found. It is nil if that was done elsewhere.
	Quality *Quality
	// Warnings are sentences that every result drawn from this epoch repeats.
	Warnings []string
	// Findings give those sentences a code and a weight. See Note and Noted.
	Findings Findings
}

// UnitError returns the m0 that scales this epoch's own point errors.
func (e *Epoch) UnitError() float64 {
	if e.UseApriori || e.DOF == 0 {
		return e.M0Apriori
	}
	return e.M0
}
