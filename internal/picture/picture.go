// Package picture checks a picture that a user has uploaded.
//
// [Clean] is the way in. It knows PNG and JPEG by their content, and takes nothing else, since SVG
// can run a script. It keeps only the pixels, so whatever else was in the file is left behind.
package picture

import (
	"bytes"
	"encoding/base64"
	"errors"
	"fmt"
	"image"
	"image/jpeg"
	"image/png"
	"io"
)

// The types of picture.
const (
	PNG  = "image/png"
	JPEG = "image/jpeg"
)

const (
	// jpegQuality keeps the thin lines and the lettering of a scanned plan sharp.
	jpegQuality = 92
	// longestSide is the most that browsers can be relied on to draw.
	longestSide = 16384
)

// Picture is a checked PNG or JPEG file.
type Picture struct {
	Type          string
	Width, Height int
	Content       []byte
}

// Extension returns the usual end of the file's name, with its dot.
func (p Picture) Extension() string {
	if p.Type == JPEG {
		return ".jpg"
	}
	return ".png"
}

// DataURL returns an address that holds the picture itself, for a page that must stand alone.
func (p Picture) DataURL() string {
	return "data:" + p.Type + ";base64," + base64.StdEncoding.EncodeToString(p.Content)
}

// Limits bound a picture. A small file can hold a huge picture, so both are needed.
type Limits struct {
	Bytes, Pixels int
}

// Measure returns a file's type and size as its header gives them, if they are within the limits. It decodes no pixel.
func Measure(content []byte, limits Limits) (Picture, error) {
	if len(content) > limits.Bytes {
		return Picture{}, fmt.Errorf("the picture has %.1f MB, and the limit is %g MB: save it with fewer pixels",
			float64(len(content))/(1<<20), float64(limits.Bytes)/(1<<20))
	}

	p := Picture{Content: content}
	var readHeader func(io.Reader) (image.Config, error)
	switch {
	case bytes.HasPrefix(content, []byte("\x89PNG\r\n\x1a\n")):
		p.Type = PNG
		readHeader = png.DecodeConfig
	case bytes.HasPrefix(content, []byte("\xff\xd8\xff")):
		p.Type = JPEG
		readHeader = jpeg.DecodeConfig
	default:
		return Picture{}, errOtherType(content)
	}

	header, err := readHeader(bytes.NewReader(content))
	if err != nil {
		return Picture{}, errDamaged(err)
	}

	p.Width = header.Width
	p.Height = header.Height
	return p, p.checkSize(limits)
}

func (p Picture) checkSize(limits Limits) error {
	switch {
	case p.Width < 1 || p.Height < 1:
		return errors.New("the picture has no pixels")
	case max(p.Width, p.Height) > longestSide || p.Width*p.Height > limits.Pixels:
		return fmt.Errorf("the picture has %d × %d pixels, and the limit is %g million in all and %d along a side: save it with fewer pixels",
			p.Width, p.Height, float64(limits.Pixels)/1e6, longestSide)
	}
	return nil
}

// Memory returns the most bytes that [Clean] needs for a picture of this size. The worst case
// is a progressive JPEG, with four bytes for each of three coefficients, and two copies of the pixels.
func (p Picture) Memory() int { return 20 * p.Width * p.Height }

// Clean decodes a picture, and encodes it afresh in the same type. A JPEG is turned upright as its EXIF data says.
func Clean(content []byte, limits Limits) (Picture, error) {
	p, err := Measure(content, limits)
	if err != nil {
		return Picture{}, err
	}

	pixels, err := p.decode()
	if err != nil {
		return Picture{}, err
	}

	var fresh bytes.Buffer
	if p.Type == JPEG {
		err = jpeg.Encode(&fresh, pixels, &jpeg.Options{Quality: jpegQuality})
	} else {
		err = png.Encode(&fresh, pixels)
	}
	if err != nil {
		return Picture{}, fmt.Errorf("the picture cannot be written afresh: %w", err)
	}

	size := pixels.Bounds().Size()
	return Picture{Type: p.Type, Width: size.X, Height: size.Y, Content: fresh.Bytes()}, nil
}

func (p Picture) decode() (image.Image, error) {
	if p.Type == PNG {
		pixels, err := png.Decode(bytes.NewReader(p.Content))
		return pixels, errDamaged(err)
	}

	orientation, scans := surveyJPEG(p.Content)
	if scans > mostScans {
		return nil, errDamaged(fmt.Errorf("it has %d scans", scans))
	}

	pixels, err := jpeg.Decode(bytes.NewReader(p.Content))
	if err != nil {
		return nil, errDamaged(err)
	}

	return upright(pixels, orientation), nil
}

func errDamaged(cause error) error {
	if cause == nil {
		return nil
	}

	// The cause is not wrapped: an unexpected end of a file must not pass for a lost connection.
	return fmt.Errorf("the picture is damaged, or of a rare kind (%s): open it in a picture editor, and save it again as PNG or JPEG", cause.Error())
}

// errOtherType names the types that people are likely to try.
func errOtherType(content []byte) error {
	if len(content) == 0 {
		return errors.New("the file is empty: choose a PNG or JPEG picture")
	}

	start := content[:min(len(content), 1024)]
	if bytes.Contains(start, []byte("<svg")) {
		return errors.New("the file is SVG, which is refused because it can hold a script: save it as PNG or JPEG")
	}

	for signature, name := range map[string]string{"%PDF": "PDF", "GIF8": "GIF", "II*\x00": "TIFF", "MM\x00*": "TIFF"} {
		if bytes.HasPrefix(start, []byte(signature)) {
			return fmt.Errorf("the file is %s: save it as PNG or JPEG", name)
		}
	}

	return errors.New("the file is not a PNG or JPEG picture, whatever its name says: save it as one")
}
