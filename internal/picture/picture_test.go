package picture_test

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"deformation-monitor/internal/picture"
	"deformation-monitor/internal/picture/picturetest"
)

var limits = picture.Limits{Bytes: 1 << 20, Pixels: 1e6}

// withSegment puts a segment at the start of a JPEG file.
func withSegment(file []byte, marker byte, body []byte) []byte {
	return slices.Concat(file[:2], binary.BigEndian.AppendUint16([]byte{0xff, marker}, uint16(len(body)+2)), body, file[2:])
}

func withOrientation(file []byte, order binary.AppendByteOrder, orientation uint16) []byte {
	exif := []byte("Exif\x00\x00MM")
	if order == binary.LittleEndian {
		exif = []byte("Exif\x00\x00II")
	}

	exif = order.AppendUint32(order.AppendUint16(exif, 42), 8)
	exif = order.AppendUint16(exif, 2)
	for _, entry := range [][2]uint16{{0x0100, 7}, {0x0112, orientation}} {
		exif = order.AppendUint16(order.AppendUint16(exif, entry[0]), 3)
		exif = order.AppendUint16(order.AppendUint32(exif, 1), entry[1])
		exif = append(exif, 0, 0)
	}

	return withSegment(file, 0xe1, exif)
}

func chunk(typeAndData []byte) []byte {
	length := binary.BigEndian.AppendUint32(nil, uint32(len(typeAndData)-4))
	return binary.BigEndian.AppendUint32(append(length, typeAndData...), crc32.ChecksumIEEE(typeAndData))
}

// headerEnd is where the first chunk of a PNG file ends.
const headerEnd = 33

// claiming returns a tiny PNG file whose header gives another size.
func claiming(width, height uint32) []byte {
	file := picturetest.PNG(2, 2)
	header := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32([]byte("IHDR"), width), height)
	return slices.Concat(file[:8], chunk(append(header, file[24:29]...)), file[headerEnd:])
}

// corners names the colours at the top left, the top right, the bottom left and the bottom right.
func corners(t *testing.T, p picture.Picture) (names string) {
	t.Helper()
	pixels, _, err := image.Decode(bytes.NewReader(p.Content))
	if err != nil || pixels.Bounds().Size() != image.Pt(p.Width, p.Height) {
		t.Fatalf("the picture is not of %d × %d pixels: %v", p.Width, p.Height, err)
	}

	for _, at := range []image.Point{{0, 0}, {p.Width - 1, 0}, {0, p.Height - 1}, {p.Width - 1, p.Height - 1}} {
		r, g, b, _ := pixels.At(at.X, at.Y).RGBA()
		names += string("?BG?R??W"[r>>15<<2|g>>15<<1|b>>15])
	}
	return names
}

func TestOnlyThePixelsAreKept(t *testing.T) {
	rider := []byte("<script>alert(1)</script>")
	png := picturetest.PNG(64, 32)
	files := map[string][]byte{
		picture.PNG:  slices.Concat(png[:headerEnd], chunk(append([]byte("tEXtComment\x00"), rider...)), png[headerEnd:], rider),
		picture.JPEG: append(withSegment(picturetest.JPEG(64, 32), 0xfe, rider), rider...),
	}

	for wantType, file := range files {
		p, err := picture.Clean(file, limits)
		if err != nil {
			t.Fatal(err)
		}
		if p.Type != wantType || p.Width != 64 || corners(t, p) != "RGBW" || bytes.Contains(p.Content, rider) {
			t.Errorf("%s became %s with the corners %s: %q", wantType, p.Type, corners(t, p), p.Content)
		}
	}
}

// EXIF says on which sides the first stored row (red, green) and the first stored column (red, blue) are to be shown.
func TestJPEGIsTurnedUpright(t *testing.T) {
	for orientation, want := range map[uint16]string{
		1: "RGBW", // top, left
		2: "GRWB", // top, right
		3: "WBGR", // bottom, right
		4: "BWRG", // bottom, left
		5: "RBGW", // left, top
		6: "BRWG", // right, top
		7: "WGBR", // right, bottom
		8: "GWRB", // left, bottom
		9: "RGBW", // not defined
	} {
		for _, order := range []binary.AppendByteOrder{binary.BigEndian, binary.LittleEndian} {
			p, err := picture.Clean(withOrientation(picturetest.JPEG(64, 32), order, orientation), limits)
			if err != nil {
				t.Fatal(err)
			}

			onItsSide := orientation >= 5 && orientation <= 8
			if got := corners(t, p); got != want || (p.Height > p.Width) != onItsSide {
				t.Errorf("orientation %d, %v: %s in %d × %d, want %s", orientation, order, got, p.Width, p.Height, want)
			}
		}
	}
}

func TestRefusalsSayWhatToDo(t *testing.T) {
	jpeg := picturetest.JPEG(64, 32)
	manyScans := slices.Concat(jpeg[:len(jpeg)-2], bytes.Repeat([]byte{0xff, 0xda, 0, 2}, 99), jpeg[len(jpeg)-2:])

	for want, file := range map[string][]byte{
		"the file is empty":        nil,
		"it can hold a script":     []byte(`<?xml version="1.0"?><svg onload="alert(1)"/>`),
		"the file is PDF":          []byte("%PDF-1.7"),
		"not a PNG or JPEG":        []byte("<html>"),
		"the limit is 1 MB":        append(picturetest.PNG(2, 2), make([]byte, 1<<20)...),
		"has 1001 × 1000 pixels":   claiming(1001, 1000),
		"has 20000 × 1 pixels":     claiming(20000, 1),
		"not enough pixel data":    claiming(1000, 1000),
		"the picture is damaged":   jpeg[:len(jpeg)-30],
		"kind (it has 100 scans):": manyScans,
	} {
		if _, err := picture.Clean(file, limits); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestGarbledFilesAreRefusedOrCleaned(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	whole := withOrientation(picturetest.JPEG(16, 16), binary.BigEndian, 6)
	for range 500 {
		file := slices.Clone(whole[:len(whole)-random.IntN(2)*random.IntN(len(whole))])
		file[random.IntN(min(len(file), 60))] = byte(random.Uint32())

		if p, err := picture.Clean(file, limits); err == nil {
			corners(t, p)
		}
	}
}
