package epochs

import (
	"errors"
	"fmt"
	"math"
	"sort"
	"strings"
	"unicode"
	"unicode/utf8"

	"deformation-monitor/internal/linalg"
	"deformation-monitor/stransform"
)

const (
	maxNameLength = 100
	// maxCoordinate is beyond any position on Earth in any grid.
	maxCoordinate = 1e9
	// roundingShare is how far below zero an eigenvalue of the correlation
	// matrix may lie. A singular matrix printed to four digits gets that far.
	roundingShare = 2e-3
	// noiseShare of the largest variance is rounding noise.
	noiseShare = 1e-9
)

// Validate reports the first reason why no result could be trusted from this
// epoch. It factorises a whole Q, which takes seconds for thousands of points.
func (e *Epoch) Validate() error {
	if _, err := ParseAxes(string(e.Axes)); err != nil {
		return err
	}

	switch {
	case !(e.M0Apriori > 0) || math.IsInf(e.M0Apriori, 0):
		return fmt.Errorf("the a priori m0 is %g; it must be above zero", e.M0Apriori)
	case !(e.M0 >= 0) || math.IsInf(e.M0, 0):
		return fmt.Errorf("m0 is %g; it must be zero or more", e.M0)
	case e.DOF < 0:
		return fmt.Errorf("the degrees of freedom are %d; they must be zero or more", e.DOF)
	}

	mostPoints := MaxPoints
	if _, sparse := e.Q.(*linalg.Implicit); sparse {
		mostPoints = MaxSparsePoints
	}
	if err := validatePoints(e.Points, mostPoints); err != nil {
		return err
	}

	return e.validateCofactors()
}

// ValidateName refuses a point name that is empty, very long or not printable text.
func ValidateName(id string) error {
	switch {
	case strings.TrimSpace(id) == "":
		return errors.New("a point has no name")
	case len(id) > maxNameLength:
		return fmt.Errorf("the point name %.20q… is longer than %d bytes", id, maxNameLength)
	case !utf8.ValidString(id) || strings.ContainsFunc(id, unicode.IsControl):
		return fmt.Errorf("the point name %q holds characters that cannot be printed", id)
	}
	return nil
}

func validatePoints(points []Point, most int) error {
	if len(points) == 0 {
		return errors.New("there are no points")
	}
	if len(points) > most {
		return fmt.Errorf("there are %d points; the limit is %d", len(points), most)
	}

	seen := make(map[string]bool, len(points))
	for _, p := range points {
		if err := ValidateName(p.ID); err != nil {
			return err
		}

		if seen[p.ID] {
			return fmt.Errorf("point %s appears twice", p.ID)
		}

		seen[p.ID] = true
		if p.Dim < stransform.Height || p.Dim > stransform.Spatial {
			return fmt.Errorf("point %s needs z, or x and y, or all three", p.ID)
		}

		for _, v := range p.XYZ() {
			if !(math.Abs(v) < maxCoordinate) {
				return fmt.Errorf("point %s has the coordinate %g, which is not a position in metres", p.ID, v)
			}
		}
	}

	return nil
}

func (e *Epoch) validateCofactors() error {
	offsets := stransform.Offsets(e.Points)
	n := offsets[len(e.Points)]
	if e.Q == nil {
		return errors.New("there is no cofactor matrix")
	}

	if got := e.Q.SymmetricDim(); got != n {
		return fmt.Errorf("the cofactor matrix has %d rows, but the %d points have %d coordinates", got, len(e.Points), n)
	}

	name := func(row int) string {
		i := sort.SearchInts(offsets, row+1) - 1
		return fmt.Sprintf("%c of point %s", "xyz"[e.Points[i].Dim.Axis(row-offsets[i])], e.Points[i].ID)
	}

	// The sparse form is positive semi-definite by its making, so no element exceeds the variances.
	if _, sparse := e.Q.(*linalg.Implicit); sparse {
		for i := range n {
			if v := e.Q.At(i, i); !(v < maxCoordinate) {
				return fmt.Errorf("the cofactor of %s is %g", name(i), v)
			}
		}
		return nil
	}

	q := linalg.Copy(e.Q)
	largest := 0.0
	correlated := false
	for i := range n {
		for j, v := range q.Row(i) {
			if !(math.Abs(v) < maxCoordinate) {
				return fmt.Errorf("the cofactor between %s and %s is %g", name(i), name(j), v)
			}
			correlated = correlated || (j < i && v != 0)
		}
		largest = max(largest, q.At(i, i))
	}

	// The floor lets a fixed coordinate's row hold rounding noise.
	floor := noiseShare*largest + math.SmallestNonzeroFloat64
	for i := range n {
		if q.At(i, i) < -floor {
			return fmt.Errorf("the cofactor matrix is not positive semi-definite: %s has a negative variance", name(i))
		}
		q.Add(i, i, roundingShare*q.At(i, i)+2*floor)
	}

	if !correlated {
		return nil
	}

	if row := linalg.FactorDense(q, 0).Negative; row >= 0 {
		return fmt.Errorf("the cofactor matrix is not positive semi-definite: it fails at %s; check the order of its rows and that it has enough digits", name(row))
	}

	return nil
}
