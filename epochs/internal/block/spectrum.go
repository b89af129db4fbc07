package block

import (
	"math"

	"deformation-monitor/stransform"
)

// Spectrum is the eigen-decomposition of a point's block, without its null directions.
type Spectrum struct {
	Rank    int
	Values  [3]float64
	Vectors [3][3]float64
}

const (
	// A 3×3 matrix needs about five sweeps.
	maxJacobiSweeps = 20
	// epsilonSquared is the square of the relative size at which an element is rounding.
	epsilonSquared = 1e-32
)

// Decompose diagonalises b by Jacobi rotations; gonum's solver would allocate
// for each of thousands of points. Eigenvalues up to share of the largest, or
// up to floor, count as zero.
func Decompose(b stransform.Block, share, floor float64) (s Spectrum) {
	v := stransform.Identity().Linear
	for range maxJacobiSweeps {
		rotated := false
		for _, pq := range [3][2]int{{0, 1}, {0, 2}, {1, 2}} {
			p, q := pq[0], pq[1]
			if b[p][q]*b[p][q] <= epsilonSquared*(b[p][p]*b[p][p]+b[q][q]*b[q][q]) {
				continue
			}

			rotated = true
			theta := (b[q][q] - b[p][p]) / (2 * b[p][q])
			tan := math.Copysign(1, theta) / (math.Abs(theta) + math.Sqrt(theta*theta+1))
			cos := 1 / math.Sqrt(tan*tan+1)
			sin := tan * cos

			r := 3 - p - q // The third axis.
			b[p][p], b[q][q] = b[p][p]-tan*b[p][q], b[q][q]+tan*b[p][q]
			b[r][p], b[r][q] = cos*b[r][p]-sin*b[r][q], sin*b[r][p]+cos*b[r][q]
			b[p][r], b[q][r] = b[r][p], b[r][q]
			b[p][q], b[q][p] = 0, 0

			for k := range 3 {
				v[p][k], v[q][k] = cos*v[p][k]-sin*v[q][k], sin*v[p][k]+cos*v[q][k]
			}
		}

		if !rotated {
			break
		}
	}

	floor = max(floor, share*max(b[0][0], b[1][1], b[2][2]))
	for k := range 3 {
		if b[k][k] > floor {
			s.Values[s.Rank] = b[k][k]
			s.Vectors[s.Rank] = v[k]
			s.Rank++
		}
	}

	return s
}

// Power returns the block raised to a power, such as ½ or −½. Null directions stay null.
func (s *Spectrum) Power(exponent float64) (b stransform.Block) {
	for k, v := range s.Vectors[:s.Rank] {
		AddOuter(&b, math.Pow(s.Values[k], exponent), v)
	}
	return b
}
