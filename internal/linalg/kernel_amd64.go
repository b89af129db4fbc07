package linalg

import "golang.org/x/sys/cpu"

const (
	avx2   kernel = "AVX2"
	avx512 kernel = "AVX512"
)

// kernels lists those that this processor has, the fastest first.
func kernels() (list []kernel) {
	if cpu.X86.HasAVX512F {
		list = append(list, avx512)
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		list = append(list, avx2)
	}
	return append(list, plainGo)
}

func (k kernel) multiply(rows *[tileRows][]float64, column int, scale float64, a, b []float64, depth int) {
	switch k {
	case avx512:
		multiply8x24(&rows[0], column, scale, &a[0], &b[0], depth)
	case avx2:
		// Sixteen registers hold a quarter of the tile.
		for i := 0; i < tileRows; i += tileRows / 2 {
			for j := 0; j < tileColumns; j += tileColumns / 2 {
				multiply4x12(&rows[i], column+j, scale, &a[i], &b[j], depth)
			}
		}
	default:
		multiplyInGo(rows, column, scale, a, b, depth)
	}
}

// multiply8x24 needs AVX-512. rows points to the first of eight slices, and depth is at least 1.
//
//go:noescape
func multiply8x24(rows *[]float64, column int, scale float64, a, b *float64, depth int)

// multiply4x12 needs AVX2 and FMA. rows points to the first of four slices, and depth is at least 1.
//
//go:noescape
func multiply4x12(rows *[]float64, column int, scale float64, a, b *float64, depth int)
