package siteplan

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/text"
)

// A world file has six lines, each with one number: A, D, B, E, C and F. The centre of the pixel in column i
// and row j, both counted from zero, lies at X = A·i + B·j + C and Y = D·i + E·j + F.
const worldLines = 6

// MaxWorldFile is the most bytes of a file, which leaves room for a comment on each line.
const MaxWorldFile = 4 << 10

// WorldAxes are those of a world file that follows the convention: X east and Y north.
const WorldAxes epochs.Axes = "en"

// AllAxes are those that a world file may have instead, the likeliest first.
var AllAxes = []epochs.Axes{WorldAxes, "ne", "ws", "sw", "es", "se", "wn", "nw"}

// ReadWorldFile returns the six numbers of a file. It passes over empty lines and comments after #, and takes a decimal comma.
func ReadWorldFile(name string, content []byte) ([]float64, error) {
	if len(content) > MaxWorldFile {
		return nil, fmt.Errorf("%s: it is too long for a world file, which is six lines of text and ends in .pgw, .jgw or .wld", name)
	}

	decoded, _, err := text.Decode(content, "")
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}

	var world []float64
	for i, line := range strings.Split(string(decoded), "\n") {
		line, _, _ = strings.Cut(line, "#")
		line = text.Clean(line)
		if line == "" {
			continue
		}

		number, err := strconv.ParseFloat(plainNumber(line), 64)
		switch {
		case err != nil || outOfRange(number):
			return nil, fmt.Errorf("%s: line %d: %.40q is not a number of metres; a world file has six lines, with one number on each", name, i+1, line)
		case len(world) == worldLines:
			return nil, fmt.Errorf("%s: line %d: this is a seventh number, and a world file has six", name, i+1)
		}
		world = append(world, number)
	}

	if err := validateWorld(world); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return world, nil
}

var plainNumber = strings.NewReplacer(",", ".", "−", "-").Replace

// WorldFile writes six numbers as a file.
func WorldFile(world []float64) string {
	var file strings.Builder
	for _, number := range world {
		file.WriteString(strconv.FormatFloat(number+0, 'f', -1, 64) + "\n") // Adding zero turns −0 into 0.
	}
	return file.String()
}

// mostStretch is how many times longer than wide a pixel may be. Beyond it, the lines are in another order or one is mistyped.
const mostStretch = 10

func validateWorld(world []float64) error {
	if len(world) != worldLines {
		return fmt.Errorf("a world file has six numbers, and this has %d", len(world))
	}
	if slices.ContainsFunc(world, outOfRange) {
		return errors.New("a number of the world file is too large to be metres")
	}

	p := placeWorld(world)
	longer := max(math.Hypot(p.Right.East, p.Right.North), math.Hypot(p.Down.East, p.Down.North))
	if !(mostStretch*math.Abs(p.determinant()) > longer*longer) {
		return errors.New("the first four numbers flatten the picture: they must be the width of a pixel, two terms of rotation, and its height with a minus sign")
	}
	return nil
}

// InAxes rewrites a file whose X and Y point along these axes as one whose X is the easting.
func InAxes(world []float64, axes epochs.Axes) []float64 {
	var turned []float64
	for pair := range slices.Chunk(world, 2) {
		north, east := axes.NorthEast(pair[0], pair[1])
		turned = append(turned, east, north)
	}
	return turned
}

func placeWorld(world []float64) Placement {
	p := Placement{Right: Ground{world[0], world[1]}, Down: Ground{world[2], world[3]}, Corner: Ground{world[4], world[5]}}

	// The file gives the centre of the first pixel.
	p.Corner = p.Ground(Pixel{-0.5, -0.5})
	return p
}

// World returns the six numbers of the world file that gives this placement.
func (p Placement) World() []float64 {
	centre := p.Ground(Pixel{0.5, 0.5})
	return []float64{p.Right.East, p.Right.North, p.Down.East, p.Down.North, centre.East, centre.North}
}
