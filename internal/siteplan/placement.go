// Package siteplan says where the picture of a site's plan lies on the ground.
//
// A [Setting] is what is stored: two anchors, or the numbers that [ReadWorldFile] returns.
// Its Place gives the [Placement], which turns pixels into eastings and northings and back.
package siteplan

import "math"

// Ground is a place or a vector on the ground, in metres.
type Ground struct{ East, North float64 }

// Pixel is a place in a picture. It is counted from the top left corner, so the centre of the first pixel is at 0.5, 0.5.
type Pixel struct{ Column, Row float64 }

// Placement lays a picture on the ground.
type Placement struct {
	// Corner is where the top left corner lies. Right and Down are the steps of one pixel.
	Corner, Right, Down Ground
}

// Ground returns where a place in the picture lies.
func (p Placement) Ground(at Pixel) Ground {
	return Ground{
		East:  p.Corner.East + at.Column*p.Right.East + at.Row*p.Down.East,
		North: p.Corner.North + at.Column*p.Right.North + at.Row*p.Down.North,
	}
}

// Pixel is the inverse of Ground.
func (p Placement) Pixel(at Ground) Pixel {
	east := at.East - p.Corner.East
	north := at.North - p.Corner.North
	return Pixel{
		Column: (east*p.Down.North - north*p.Down.East) / p.determinant(),
		Row:    (north*p.Right.East - east*p.Right.North) / p.determinant(),
	}
}

// determinant is the area of a pixel. It is negative for a picture seen from the front, whose rows count downwards.
func (p Placement) determinant() float64 {
	return p.Right.East*p.Down.North - p.Right.North*p.Down.East
}

// Mirrored reports whether a map shows the picture as from behind.
func (p Placement) Mirrored() bool { return p.determinant() > 0 }

// PixelSize returns the side of a pixel on the ground.
func (p Placement) PixelSize() float64 { return math.Sqrt(math.Abs(p.determinant())) }

// Bearing returns the direction in which the top of the picture points, in degrees clockwise from north.
func (p Placement) Bearing() float64 {
	return math.Mod(360+math.Atan2(-p.Down.East, -p.Down.North)*180/math.Pi, 360)
}

// Within reports whether a place lies in a picture of that size.
func (at Pixel) Within(width, height int) bool {
	return at.Column >= 0 && at.Row >= 0 && at.Column <= float64(width) && at.Row <= float64(height)
}
