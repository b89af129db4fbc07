package picture

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/draw"
)

// mostScans bounds the time to decode a progressive JPEG. Each scan passes over
// the whole picture, yet may take only a few bytes. Encoders write about ten.
const mostScans = 64

// The markers of a JPEG file (ITU-T T.81, table B.1).
const (
	markerFirstRestart = 0xd0
	markerLastRestart  = 0xd7
	markerEnd          = 0xd9
	markerScan         = 0xda
	markerEXIF         = 0xe1
)

// surveyJPEG walks a file's segments. It returns the EXIF orientation, or zero if there is none, and the number of scans.
func surveyJPEG(content []byte) (orientation, scans int) {
	rest := content[2:]
	for {
		at := bytes.IndexByte(rest, 0xff)
		if at < 0 || at+4 > len(rest) || rest[at+1] == markerEnd {
			return orientation, scans
		}

		// Within a scan's data, 0xff is followed by a zero, by more padding, or by a restart.
		marker := rest[at+1]
		if marker == 0 || marker == 0xff || marker >= markerFirstRestart && marker <= markerLastRestart {
			rest = rest[at+1:]
			continue
		}

		// A segment's length counts its own two bytes.
		rest = rest[at+2:]
		length := min(max(int(binary.BigEndian.Uint16(rest)), 2), len(rest))
		tiff, isEXIF := bytes.CutPrefix(rest[2:length], []byte("Exif\x00\x00"))
		rest = rest[length:]

		switch {
		case marker == markerScan:
			scans++
		case marker == markerEXIF && isEXIF && orientation == 0:
			orientation = exifOrientation(tiff)
		}
	}
}

// exifOrientation finds the orientation in the first directory of a TIFF structure.
// Like a browser, it takes one that cannot be read for none.
func exifOrientation(tiff []byte) int {
	const headerSize, entrySize, orientationTag = 8, 12, 0x0112
	if len(tiff) < headerSize {
		return 0
	}

	var order binary.ByteOrder = binary.BigEndian
	if tiff[0] == 'I' {
		order = binary.LittleEndian
	}

	directory := int64(order.Uint32(tiff[4:]))
	if directory+2 > int64(len(tiff)) {
		return 0
	}

	entries := tiff[directory+2:]
	for range min(int(order.Uint16(tiff[directory:])), len(entries)/entrySize) {
		if order.Uint16(entries) == orientationTag {
			return int(order.Uint16(entries[8:]))
		}
		entries = entries[entrySize:]
	}

	return 0
}

// turn leads from stored pixels to upright ones: first the axes are swapped, and then each is reversed.
type turn struct {
	swap, reverseX, reverseY bool
}

// turns holds the EXIF orientations other than 1, which is upright.
var turns = map[int]turn{
	2: {reverseX: true},
	3: {reverseX: true, reverseY: true},
	4: {reverseY: true},
	5: {swap: true},
	6: {swap: true, reverseX: true},
	7: {swap: true, reverseX: true, reverseY: true},
	8: {swap: true, reverseY: true},
}

// upright turns the pixels themselves, since the fresh file has no EXIF data that could say how to show it.
func upright(stored image.Image, orientation int) image.Image {
	t, needed := turns[orientation]
	if !needed {
		return stored
	}

	from := stored.Bounds()
	size := from.Size()
	if t.swap {
		size = image.Pt(size.Y, size.X)
	}

	turned := image.NewRGBA(image.Rectangle{Max: size})
	row := image.NewRGBA(image.Rect(0, 0, from.Dx(), 1))
	for y := range from.Dy() {
		draw.Draw(row, row.Rect, stored, from.Min.Add(image.Pt(0, y)), draw.Src)
		for x := range from.Dx() {
			to := t.apply(image.Pt(x, y), size)
			turned.SetRGBA(to.X, to.Y, row.RGBAAt(x, 0))
		}
	}

	return turned
}

// apply returns where a stored pixel lies in the upright picture, which has the given size.
func (t turn) apply(p, size image.Point) image.Point {
	if t.swap {
		p = image.Pt(p.Y, p.X)
	}
	if t.reverseX {
		p.X = size.X - 1 - p.X
	}
	if t.reverseY {
		p.Y = size.Y - 1 - p.Y
	}
	return p
}
