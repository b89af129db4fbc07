package siteplan

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Setting is the key plan of a site. It has either Anchors or World.
type Setting struct {
	// Picture is the SHA-256 of the picture that was placed. Another picture is not drawn, since it may show other ground.
	Picture string `toml:"picture"`

	Anchors []Anchor `toml:"anchors"`
	// Mirrored lays the picture face down between its anchors.
	Mirrored bool `toml:"mirrored"`

	// World holds the six numbers of a world file, whose first coordinate is the easting.
	World []float64 `toml:"world"`
}

// Anchor ties a place in the picture to the ground.
type Anchor struct {
	Column float64 `toml:"column"`
	Row    float64 `toml:"row"`
	East   float64 `toml:"east"`
	North  float64 `toml:"north"`
	// Point is the site's point that lies there, if one was named.
	Point string `toml:"point"`
}

const (
	// Between anchors that are nearer than these, a slip of one pixel or of a millimetre would turn the picture by degrees.
	leastPixelsApart = 20
	leastMetresApart = 0.05
	// largestNumber is beyond any position on Earth in any grid.
	largestNumber = 1e9
)

// Fits reports whether the setting places the picture with that SHA-256.
func (s *Setting) Fits(sha256 string) bool {
	return s != nil && (s.Picture == "" || s.Picture == sha256)
}

// Validate reports why the setting gives no placement. A nil one is valid.
func (s *Setting) Validate() error {
	switch {
	case s == nil:
		return nil
	case len(s.World) > 0 && (len(s.Anchors) > 0 || s.Mirrored):
		return errors.New("a plan is placed by two anchors or by a world file, and not by both")
	case len(s.World) > 0:
		return validateWorld(s.World)
	case len(s.Anchors) != 2:
		return fmt.Errorf("a plan needs a world file or two anchors, and this has %d", len(s.Anchors))
	}

	return validateAnchors(s.Anchors[0], s.Anchors[1])
}

func validateAnchors(a, b Anchor) error {
	pixels := math.Hypot(b.Column-a.Column, b.Row-a.Row)
	metres := math.Hypot(b.East-a.East, b.North-a.North)

	switch {
	case slices.ContainsFunc([]float64{a.Column, a.Row, a.East, a.North, b.Column, b.Row, b.East, b.North}, outOfRange):
		return errors.New("an anchor's numbers must be pixels and metres, and one of them is too large for that")
	case pixels < leastPixelsApart:
		return fmt.Errorf("the two places are only %.0f pixels apart in the picture: choose two that lie far apart", pixels)
	case metres < leastMetresApart:
		return errors.New("the two places are the same on the ground: choose two that lie far apart")
	}
	return nil
}

func outOfRange(v float64) bool { return !(math.Abs(v) < largestNumber) }

// Place returns the placement of a valid setting. locate gives the places of a map's points. An epoch may have
// a local system of its own, so anchors on two named points follow those points if the map has both.
func (s *Setting) Place(locate func(point string) (Ground, bool)) Placement {
	if len(s.World) > 0 {
		return placeWorld(s.World)
	}

	a, b := s.Anchors[0], s.Anchors[1]
	movedA, foundA := a.follow(locate)
	movedB, foundB := b.follow(locate)
	if foundA && foundB && validateAnchors(movedA, movedB) == nil {
		return between(movedA, movedB, s.Mirrored)
	}

	return between(a, b, s.Mirrored)
}

func (a Anchor) follow(locate func(point string) (Ground, bool)) (Anchor, bool) {
	at, found := locate(a.Point)
	a.East, a.North = at.East, at.North
	return a, found
}

// between returns the similarity that meets both anchors. In complex numbers it is ground = corner + step·pixel.
func between(a, b Anchor, mirrored bool) Placement {
	// Rows count downwards, and northings upwards.
	down := complex(0, -1)
	if mirrored {
		down = -down
	}

	pixel := func(at Anchor) complex128 { return complex(at.Column, 0) + complex(at.Row, 0)*down }
	ground := func(z complex128) Ground { return Ground{East: real(z), North: imag(z)} }

	step := complex(b.East-a.East, b.North-a.North) / (pixel(b) - pixel(a))
	corner := complex(a.East, a.North) - step*pixel(a)
	return Placement{Corner: ground(corner), Right: ground(step), Down: ground(step * down)}
}
