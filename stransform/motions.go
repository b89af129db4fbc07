package stransform

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Motions is a set of motions that the observations leave open, besides the
// shifts, which always are.
type Motions uint8

// The motions.
const (
	RotationZ Motions = 1 << iota // "rz": turning about the vertical
	Tilt                          // "tilt": turning about both horizontal axes
	Scale                         // "scale": one scale on every axis
	PlanScale                     // "scale-xy": a scale on x and y only, as with angles and levelling
)

var motionNames = []string{"rz", "tilt", "scale", "scale-xy"}

// ParseMotions reads names such as "rz" and "scale", in any letter case.
func ParseMotions(names ...string) (Motions, error) {
	var m Motions
	for _, name := range names {
		bit := slices.IndexFunc(motionNames, func(known string) bool { return strings.EqualFold(strings.TrimSpace(name), known) })
		if bit < 0 {
			return 0, fmt.Errorf("unknown motion %q: use %s", name, strings.Join(motionNames, ", "))
		}
		m |= 1 << bit
	}

	return m, nil
}

// Names lists the motions as ParseMotions reads them.
func (m Motions) Names() []string {
	names := []string{}
	for bit, name := range motionNames {
		if m&(1<<bit) != 0 {
			names = append(names, name)
		}
	}
	return names
}

// String lists the open motions, shifts included.
func (m Motions) String() string {
	return strings.Join(append([]string{"shifts"}, m.Names()...), ", ")
}

// MarshalJSON writes the list of names.
func (m Motions) MarshalJSON() ([]byte, error) { return json.Marshal(m.Names()) }

// UnmarshalJSON reads a list of names.
func (m *Motions) UnmarshalJSON(data []byte) (err error) {
	var names []string
	if err := json.Unmarshal(data, &names); err != nil {
		return err
	}
	*m, err = ParseMotions(names...)
	return err
}

// A generator is one column of G: the motion that a small parameter causes.
type generator uint8

const (
	shiftX generator = iota
	shiftY
	shiftZ
	turnZ
	turnX
	turnY
	stretch
	stretchPlan
)

// at returns the motion of the point at (x, y, z) from the centre.
func (g generator) at(x, y, z float64) (dx, dy, dz float64) {
	switch g {
	case shiftX:
		return 1, 0, 0
	case shiftY:
		return 0, 1, 0
	case shiftZ:
		return 0, 0, 1
	case turnZ:
		return -y, x, 0
	case turnX:
		return 0, -z, y
	case turnY:
		return z, 0, -x
	case stretch:
		return x, y, z
	default:
		return x, y, 0
	}
}

// generators lists the columns of G, and returns the motions that mean
// something for these points: heights alone cannot turn about the vertical.
func generators(points []Point, free Motions) ([]generator, Motions, error) {
	some := Dim(0)
	every := Spatial
	for _, p := range points {
		if p.Dim < Height || p.Dim > Spatial {
			return nil, 0, fmt.Errorf("point %s has no coordinates", p.ID)
		}
		some |= p.Dim
		every &= p.Dim
	}

	var list []generator
	if some.HasPlan() {
		list = append(list, shiftX, shiftY)
	} else {
		free &^= RotationZ | PlanScale | Tilt
	}

	if some.HasHeight() {
		list = append(list, shiftZ)
	} else {
		if free&PlanScale != 0 {
			free |= Scale
		}
		free &^= Tilt | PlanScale
	}

	if free&RotationZ != 0 {
		list = append(list, turnZ)
	}

	if free&Tilt != 0 {
		if every != Spatial {
			return nil, 0, errors.New("the tilt can be free only when every point has x, y and z")
		}
		list = append(list, turnX, turnY)
	}

	if free&Scale != 0 {
		list = append(list, stretch)
	}
	if free&PlanScale != 0 {
		list = append(list, stretchPlan)
	}

	return list, free, nil
}
