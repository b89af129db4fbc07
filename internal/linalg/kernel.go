package linalg

// A tile is the part of a product that a kernel keeps in its registers.
const (
	tileRows    = 8
	tileColumns = 24
)

// kernel names a way to multiply a tile. Those in assembly do the same operations
// in the same order, so they give the same bits.
type kernel string

const plainGo kernel = "Go"

// chosen is the fastest kernel that this processor has. Only tests change it.
var chosen = kernels()[0]

// addTile adds scale·Σₖ a[k][i]·b[k][j] to rows[i][column+j], for k below depth. Both a and b are laid
// out as a strip is. Elements that lie beyond the end of a row are left out.
func addTile(rows *[tileRows][]float64, column int, scale float64, a, b []float64, depth int) {
	if depth == 0 {
		return
	}

	// The assembly checks no bounds.
	a = a[:(depth-1)*tileColumns+tileRows]
	b = b[:depth*tileColumns]
	for i := range rows {
		if len(rows[i]) < column+tileColumns {
			addCutTile(rows, column, scale, a, b, depth)
			return
		}
	}

	chosen.multiply(rows, column, scale, a, b, depth)
}

// addCutTile serves the diagonal and the edges, by way of a whole tile.
func addCutTile(rows *[tileRows][]float64, column int, scale float64, a, b []float64, depth int) {
	var values [tileRows][tileColumns]float64
	var whole [tileRows][]float64
	for i, row := range rows {
		whole[i] = values[i][:]
		copy(whole[i], tail(row, column))
	}

	chosen.multiply(&whole, 0, scale, a, b, depth)

	for i, row := range rows {
		copy(tail(row, column), whole[i])
	}
}

// tail returns row[column:], which is empty if the row ends sooner.
func tail(row []float64, column int) []float64 { return row[min(column, len(row)):] }

// multiplyInGo is addTile for a whole tile, on any processor.
func multiplyInGo(rows *[tileRows][]float64, column int, scale float64, a, b []float64, depth int) {
	for i := 0; i < tileRows; i += 2 {
		for j := 0; j < tileColumns; j += 3 {
			upper, lower := multiply2x3(a[i:], b[j:depth*tileColumns])
			for l := range upper {
				rows[i][column+j+l] += scale * upper[l]
				rows[i+1][column+j+l] += scale * lower[l]
			}
		}
	}
}

// multiply2x3 has six sums. With more, the compiler runs out of registers on amd64, which halves the speed.
func multiply2x3(a, b []float64) (upper, lower [3]float64) {
	var u0, u1, u2, l0, l1, l2 float64
	for k := 0; k < len(a)-1 && k < len(b)-2; k += tileColumns {
		x := (*[2]float64)(a[k : k+2])
		y := (*[3]float64)(b[k : k+3])
		u0 += x[0] * y[0]
		u1 += x[0] * y[1]
		u2 += x[0] * y[2]
		l0 += x[1] * y[0]
		l1 += x[1] * y[1]
		l2 += x[1] * y[2]
	}

	return [3]float64{u0, u1, u2}, [3]float64{l0, l1, l2}
}
