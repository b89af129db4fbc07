// Package geocentric turns X, Y and Z from the Earth's centre into north, east and up.
package geocentric

import (
	"math"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/linalg"
)

func length(v [3]float64) float64 { return math.Sqrt(v[0]*v[0] + v[1]*v[1] + v[2]*v[2]) }

// Localise brings an epoch's points, which must all be spatial, and its cofactors into a frame near their centroid.
func Localise(e *epochs.Epoch) {
	e.Axes = "ne"
	e.Frame = localFrame(e.Points)
	checkTilt(e)

	for i, p := range e.Points {
		local := e.Frame.Local(p.XYZ())
		e.Points[i] = epochs.Point{ID: p.ID, X: local[0], Y: local[1], Z: local[2], Dim: p.Dim}
	}

	e.Q = linalg.Turned(e.Q, rotations(len(e.Points), e.Frame.Rotation()))
}

// localFrame puts the origin near the centroid, raised to the points' mean
// distance from the Earth's centre. Rounding gives most epochs of a site the same frame.
func localFrame(points []epochs.Point) *epochs.Frame {
	const grid = 100 // m
	var sum [3]float64
	radius := 0.0
	for _, p := range points {
		for i, v := range p.XYZ() {
			sum[i] += v
		}
		radius += length(p.XYZ()) / float64(len(points))
	}

	if length(sum) < radius/2 { // The points surround the Earth.
		sum = points[0].XYZ()
	}

	frame := &epochs.Frame{}
	for i, v := range sum {
		frame.Origin[i] = grid * math.Round(v/length(sum)*radius/grid)
	}

	return frame
}

// checkTilt doubts a network so wide that about 1 % of a horizontal movement would show as vertical.
func checkTilt(e *epochs.Epoch) {
	const maxTilt = 0.5 * math.Pi / 180
	up := e.Frame.Rotation()[2]

	var tilt float64
	var farthest string
	for _, p := range e.Points {
		own := epochs.Frame{Origin: p.XYZ()}.Rotation()[2]
		cosine := up[0]*own[0] + up[1]*own[1] + up[2]*own[2]
		angle := math.Acos(max(-1, min(1, cosine)))
		if angle > tilt {
			tilt = angle
			farthest = p.ID
		}
	}

	if tilt > maxTilt {
		e.Note(epochs.Doubtf("verticals-differ",
			"The stations lie far apart: the vertical at %s is %.1f° from the frame's, so north, east and up are not each station's own.",
			farthest, tilt*180/math.Pi))
	}
}

// rotations returns the block-diagonal matrix that turns each of so many points by r.
func rotations(count int, r [3][3]float64) *linalg.Rows {
	rows := &linalg.Rows{}
	for first := 0; first < 3*count; first += 3 {
		for _, row := range r {
			rows.Append(
				linalg.Entry{Column: first, Value: row[0]},
				linalg.Entry{Column: first + 1, Value: row[1]},
				linalg.Entry{Column: first + 2, Value: row[2]})
		}
	}
	return rows
}
