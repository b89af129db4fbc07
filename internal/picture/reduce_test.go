package picture

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"testing"
)

func TestAReducedPictureKeepsAThinLineInItsPlace(t *testing.T) {
	drawing := image.NewNRGBA(image.Rect(0, 0, 400, 103))
	for y := range 103 {
		drawing.Set(301, y, color.Black)
	}

	var file bytes.Buffer
	if err := png.Encode(&file, drawing); err != nil {
		t.Fatal(err)
	}

	small, err := Picture{Type: PNG, Width: 400, Height: 103, Content: file.Bytes()}.Reduced(100)
	if err != nil || small.Width != 100 || small.Height != 25 {
		t.Fatalf("got %d × %d, %v", small.Width, small.Height, err)
	}

	pixels, err := small.decode()
	if err != nil {
		t.Fatal(err)
	}

	// One pixel in four is black, and the transparent ones are white.
	for x, want := range map[int]int{10: 255, 74: 255, 75: 191, 76: 255} {
		if got := int(color.GrayModel.Convert(pixels.At(x, 24)).(color.Gray).Y); got < want-10 || got > want+10 {
			t.Errorf("column %d has the grey %d, want %d", x, got, want)
		}
	}
}
