// Package picturetest gives tests small pictures to upload.
package picturetest

import (
	"bytes"
	"image"
	"image/color"
	"image/jpeg"
	"image/png"
)

// Quarters returns a picture whose quarters are red and green above, and blue and white below.
func Quarters(width, height int) image.Image {
	colours := [2][2]color.RGBA{{{255, 0, 0, 255}, {0, 255, 0, 255}}, {{0, 0, 255, 255}, {255, 255, 255, 255}}}
	pixels := image.NewRGBA(image.Rect(0, 0, width, height))
	for y := range height {
		for x := range width {
			pixels.SetRGBA(x, y, colours[2*y/height][2*x/width])
		}
	}
	return pixels
}

// PNG returns [Quarters] as a PNG file.
func PNG(width, height int) []byte {
	var file bytes.Buffer
	_ = png.Encode(&file, Quarters(width, height)) // A buffer cannot fail.
	return file.Bytes()
}

// JPEG returns [Quarters] as a JPEG file.
func JPEG(width, height int) []byte {
	var file bytes.Buffer
	_ = jpeg.Encode(&file, Quarters(width, height), nil) // A buffer cannot fail.
	return file.Bytes()
}
