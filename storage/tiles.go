package storage

import (
	"encoding/binary"
	"math"
)

// tileEdge is a multiple of two and three, so that no point of a plane or 3D
// network straddles tiles, and three tiles of it just fill a page of 8 kB.
const tileEdge = 18

// tiling cuts the lower triangle of a matrix of this order into numbered squares.
type tiling int

type tile struct {
	top, left, height, width int
}

func (n tiling) bands() int { return (int(n) + tileEdge - 1) / tileEdge }

func (n tiling) count() int { return n.bands() * (n.bands() + 1) / 2 }

// tileNumber returns the tile that holds element (i, j) or its mirror image.
func tileNumber(i, j int) int {
	row := max(i, j) / tileEdge
	column := min(i, j) / tileEdge
	return row*(row+1)/2 + column
}

func (n tiling) tile(number int) tile {
	row := int((math.Sqrt(float64(8*number+1)) - 1) / 2)
	top := row * tileEdge
	left := (number - row*(row+1)/2) * tileEdge
	return tile{top, left, min(tileEdge, int(n)-top), min(tileEdge, int(n)-left)}
}

func (t tile) size() int { return 8 * t.height * t.width }

// offset returns where element (i, j) of the matrix starts in the tile's bytes.
func (t tile) offset(i, j int) int { return 8 * ((i-t.top)*t.width + j - t.left) }

func floatAt(data []byte, offset int) float64 {
	return math.Float64frombits(binary.LittleEndian.Uint64(data[offset:]))
}
