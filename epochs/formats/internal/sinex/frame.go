package sinex

import (
	"math"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/stransform"
)

// localFrame puts the origin near the stations' centroid, raised to their mean
// distance from the Earth's centre. Rounding gives most epochs of a site the same frame.
func (r *reader) localFrame() *epochs.Frame {
	const grid = 100 // m
	var sum [3]float64
	radius := 0.0
	for _, s := range r.stations {
		for i, v := range s.position() {
			sum[i] += v
		}
		radius += length(s.position()) / float64(len(r.stations))
	}

	if length(sum) < radius/2 { // The stations surround the Earth.
		sum = r.stations[0].position()
	}

	frame := &epochs.Frame{}
	for i, v := range sum {
		frame.Origin[i] = grid * math.Round(v/length(sum)*radius/grid)
	}

	r.checkTilt(frame)
	return frame
}

// checkTilt doubts a network so wide that about 1 % of a horizontal movement would show as vertical.
func (r *reader) checkTilt(frame *epochs.Frame) {
	const maxTilt = 0.5 * math.Pi / 180
	up := frame.Rotation()[2]

	var tilt float64
	var farthest string
	for _, s := range r.stations {
		own := epochs.Frame{Origin: s.position()}.Rotation()[2]
		cosine := up[0]*own[0] + up[1]*own[1] + up[2]*own[2]
		angle := math.Acos(max(-1, min(1, cosine)))
		if angle > tilt {
			tilt = angle
			farthest = s.id().pointName()
		}
	}

	if tilt > maxTilt {
		r.findings.Add(epochs.Doubtf("verticals-differ",
			"The stations lie far apart: the vertical at %s is %.1f° from the frame's, so north, east and up are not each station's own.",
			farthest, tilt*180/math.Pi))
	}
}

func localPoints(frame *epochs.Frame, stations []station) []epochs.Point {
	points := make([]epochs.Point, len(stations))
	for i, s := range stations {
		local := frame.Local(s.position())
		points[i] = epochs.Point{ID: s.id().pointName(), X: local[0], Y: local[1], Z: local[2], Dim: stransform.Spatial}
	}
	return points
}

// rotate replaces each 3×3 block B of c by R·B·Rᵀ.
func rotate(c *linalg.Sym, r [3][3]float64) {
	for row := 0; row < c.SymmetricDim(); row += 3 {
		for column := 0; column <= row; column += 3 {
			var rb [3][3]float64
			for i := range 3 {
				for j := range 3 {
					rb[i][j] = r[i][0]*c.At(row, column+j) + r[i][1]*c.At(row+1, column+j) + r[i][2]*c.At(row+2, column+j)
				}
			}

			for i := range 3 {
				for j := range 3 {
					c.Set(row+i, column+j, rb[i][0]*r[j][0]+rb[i][1]*r[j][1]+rb[i][2]*r[j][2])
				}
			}
		}
	}
}
