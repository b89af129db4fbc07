package stransform

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Block is one point's cofactors or covariances, indexed by axis. The rows of
// coordinates that the point lacks are zero.
type Block [3][3]float64

// Blocks returns each point's own part of q, as it stands.
func Blocks(points []Point, q mat.Symmetric) []Block {
	blocks := make([]Block, len(points))
	first := 0
	for i, p := range points {
		for k := range int(p.Dim) {
			for l := range k + 1 {
				a, b := p.Dim.Axis(k), p.Dim.Axis(l)
				element := q.At(first+k, first+l)
				blocks[i][a][b] = element
				blocks[i][b][a] = element
			}
		}
		first += int(p.Dim)
	}

	return blocks
}

// Errors returns the mean errors m0·√Qᵢᵢ of x, y and z.
func (b Block) Errors(m0 float64) (errors [3]float64) {
	for axis := range errors {
		errors[axis] = m0 * math.Sqrt(max(b[axis][axis], 0))
	}
	return errors
}

// Ellipse is a mean error ellipse in the x, y plane.
type Ellipse struct {
	// Major and Minor are the semi-axes.
	Major, Minor float64
	// Angle turns from x towards y to the major axis, in [0, π).
	Angle float64
}

// Ellipse returns the mean error ellipse, whose semi-axes are m0 times the
// roots of the eigenvalues of the x, y part.
func (b Block) Ellipse(m0 float64) Ellipse {
	mean := (b[0][0] + b[1][1]) / 2
	half := (b[0][0] - b[1][1]) / 2
	spread := math.Hypot(half, b[0][1])

	// A held bearing leaves an ellipse with no width, but for rounding.
	const rounding = 1e-12
	minor := mean - spread
	if minor < rounding*mean {
		minor = 0
	}

	return Ellipse{
		Major: m0 * math.Sqrt(max(mean+spread, 0)),
		Minor: m0 * math.Sqrt(max(minor, 0)),
		Angle: math.Mod(math.Atan2(b[0][1], half)/2+math.Pi, math.Pi),
	}
}
