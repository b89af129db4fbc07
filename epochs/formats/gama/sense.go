package gama

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
)

// safeFromMirroring returns the same survey in a form that gama-local adjusts
// correctly. When axes and angles turn opposite ways, gama-local changes the sign
// of every observed y, but not of its covariances. Reversing the angles makes
// them turn as the axes do, so that it changes nothing.
func safeFromMirroring(s *epochs.Survey) *epochs.Survey {
	if s.Axes.Clockwise() != s.Anticlockwise || !slices.ContainsFunc(s.Groups, correlatesY) {
		return s
	}

	reversed := *s
	reversed.Anticlockwise = !s.Anticlockwise
	reversed.Groups = make([]epochs.Group, len(s.Groups))
	for i, g := range s.Groups {
		reversed.Groups[i] = reverseAngles(g)
	}

	return &reversed
}

func correlatesY(g epochs.Group) bool {
	return g.Covariance != nil && slices.ContainsFunc(g.Observations, func(o epochs.Observation) bool {
		return o.Kind == epochs.VectorY || o.Kind == epochs.CoordinateY
	})
}

// reverseAngles returns a copy of the group whose horizontal angles grow the other way.
func reverseAngles(g epochs.Group) epochs.Group {
	reversed := epochs.Group{Observations: slices.Clone(g.Observations)}
	signs := slices.Repeat([]float64{1}, len(g.Observations))
	for i, o := range g.Observations {
		if o.Kind.Angular() && o.Kind != epochs.ZenithAngle {
			signs[i] = -1
			reversed.Observations[i].Value = math.Mod(4*math.Pi-o.Value, 2*math.Pi)
		}
	}

	if g.Covariance != nil {
		covariance := mat.NewSymDense(len(signs), nil)
		for i := range signs {
			for j := range i + 1 {
				covariance.SetSym(i, j, signs[i]*signs[j]*g.Covariance.At(i, j))
			}
		}
		reversed.Covariance = covariance
	}

	return reversed
}
