package picture

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/jpeg"
)

// reducedQuality is enough for a picture that is printed faintly, behind a drawing.
const reducedQuality = 75

// Reduced returns a JPEG with at most so many pixels along a side. What is transparent turns white.
func (p Picture) Reduced(side int) (Picture, error) {
	pixels, err := p.decode()
	if err != nil {
		return Picture{}, err
	}

	longer := max(p.Width, p.Height, side)
	small := image.NewRGBA(image.Rect(0, 0, max(1, p.Width*side/longer), max(1, p.Height*side/longer)))
	average(small, pixels)

	var file bytes.Buffer
	if err := jpeg.Encode(&file, small, &jpeg.Options{Quality: reducedQuality}); err != nil {
		return Picture{}, fmt.Errorf("the picture cannot be reduced: %w", err)
	}

	return Picture{Type: JPEG, Width: small.Rect.Dx(), Height: small.Rect.Dy(), Content: file.Bytes()}, nil
}

// average gives each pixel of small the mean of those that it stands for, so that no thin line is lost.
// It works on one band of rows at a time, and so needs little memory.
func average(small *image.RGBA, large image.Image) {
	from, to := large.Bounds().Size(), small.Rect.Size()
	band := image.NewRGBA(image.Rect(0, 0, from.X, from.Y/to.Y+1))
	for y := range to.Y {
		top := y * from.Y / to.Y
		rows := (y+1)*from.Y/to.Y - top
		draw.Draw(band, band.Rect, image.White, image.Point{}, draw.Src)
		draw.Draw(band, band.Rect, large, image.Pt(0, top), draw.Over)

		for x := range to.X {
			small.SetRGBA(x, y, mean(band, image.Rect(x*from.X/to.X, 0, (x+1)*from.X/to.X, rows)))
		}
	}
}

func mean(pixels *image.RGBA, area image.Rectangle) color.RGBA {
	var red, green, blue int
	for y := area.Min.Y; y < area.Max.Y; y++ {
		for x := area.Min.X; x < area.Max.X; x++ {
			c := pixels.RGBAAt(x, y)
			red += int(c.R)
			green += int(c.G)
			blue += int(c.B)
		}
	}

	count := area.Dx() * area.Dy()
	return color.RGBA{R: uint8(red / count), G: uint8(green / count), B: uint8(blue / count), A: 255}
}
