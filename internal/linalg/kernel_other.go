//go:build !amd64

package linalg

func kernels() []kernel { return []kernel{plainGo} }

func (kernel) multiply(rows *[tileRows][]float64, column int, scale float64, a, b []float64, depth int) {
	multiplyInGo(rows, column, scale, a, b, depth)
}
