package network

import (
	"math"
	"slices"
)

// Orient sets each orientation to the median of what its directions give.
func (n *Network) Orient() {
	clear(n.Orientations)
	found := make([][]float64, len(n.Orientations))
	for i := range n.Observations {
		if o := &n.Observations[i]; o.Set >= 0 && !o.Planned {
			found[o.Set] = append(found[o.Set], -n.Linearise(o).Misclosure)
		}
	}

	for set, angles := range found {
		if len(angles) > 0 {
			n.Orientations[set] = MedianAngle(angles)
		}
	}
}

// Median returns the middle value, or the lower of the two. It sorts its argument.
func Median(values []float64) float64 {
	slices.Sort(values)
	return values[(len(values)-1)/2]
}

// MedianAngle is Median on the circle. It overwrites its argument.
func MedianAngle(angles []float64) float64 {
	var sin, cos float64
	for _, a := range angles {
		s, c := math.Sincos(a)
		sin, cos = sin+s, cos+c
	}

	mean := math.Atan2(sin, cos)
	for i, a := range angles {
		angles[i] = Wrap(a - mean)
	}

	return mean + Median(angles)
}
