package epochfile

import (
	"cmp"
	"fmt"
	"io"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/stransform"
)

// sparseCofactors are linalg.Parts, in metres. A row of a sparse matrix lists a column, counted from 1, and then its value.
type sparseCofactors struct {
	Normal      [][]float64 `json:"normal"`
	Coordinates [][]float64 `json:"coordinates"`
	Motions     [][]float64 `json:"motions"`
	Conditions  [][]float64 `json:"conditions"`
	Errors      [][]float64 `json:"errors"`
}

// WriteSparse is [Write], but keeps Q in its sparse form if the epoch has one. The file's format is then monitor-epoch/2.
func WriteSparse(w io.Writer, e *epochs.Epoch) error {
	p := linalg.PartsOf(e.Q)
	if p == nil {
		return Write(w, e)
	}

	out, err := marshalHeader(e, sparseFormatName)
	if err != nil {
		return err
	}

	out = append(out, `"q_sparse": {`...)
	out = appendMatrix(out, "normal", flatRows(p.Normal), ",")
	out = appendMatrix(out, "coordinates", flatRows(p.Coordinates), ",")
	out = appendMatrix(out, "motions", p.Motions, ",")
	out = appendMatrix(out, "conditions", p.Conditions, ",")
	out = appendMatrix(out, "errors", flatRows(p.Errors), "\n  }\n}\n")

	_, err = w.Write(out)
	return err
}

func appendMatrix(out []byte, key string, rows [][]float64, after string) []byte {
	out = fmt.Appendf(out, "\n   %q: [", key)
	for i, row := range rows {
		out = append(appendLineStart(out, i), '[')
		for k, v := range row {
			if k > 0 {
				out = append(out, ',')
			}
			out = strconv.AppendFloat(out, v, 'g', -1, 64)
		}
		out = append(out, ']')
	}

	return append(append(out, ']'), after...)
}

func flatRows(r *linalg.Rows) [][]float64 {
	rows := make([][]float64, r.Len())
	for i := range rows {
		for _, e := range r.Row(i) {
			rows[i] = append(rows[i], float64(e.Column+1), e.Value)
		}
	}
	return rows
}

func (s *sparseCofactors) open(points []epochs.Point) (mat.Symmetric, error) {
	n := stransform.Offsets(points)[len(points)]
	if len(s.Coordinates) != n {
		return nil, fmt.Errorf("its coordinates have %d rows, but the %d points have %d coordinates", len(s.Coordinates), len(points), n)
	}

	normal, normalErr := sparseRows("normal matrix", s.Normal)
	coordinates, coordinatesErr := sparseRows("coordinates", s.Coordinates)
	errors, errorsErr := sparseRows("errors", s.Errors)
	if err := cmp.Or(normalErr, coordinatesErr, errorsErr); err != nil {
		return nil, err
	}

	p := &linalg.Parts{Normal: normal, Coordinates: coordinates, Motions: s.Motions, Conditions: s.Conditions, Errors: errors}
	return p.Open()
}

func sparseRows(name string, flat [][]float64) (*linalg.Rows, error) {
	r := &linalg.Rows{}
	var row []linalg.Entry
	for i, numbers := range flat {
		row = row[:0]
		for k := 0; k < len(numbers); k += 2 {
			column := numbers[k]
			if k+1 == len(numbers) || column != float64(int32(column)) {
				return nil, fmt.Errorf("row %d of its %s must list a whole column number and a value in turn", i+1, name)
			}
			row = append(row, linalg.Entry{Column: int(column) - 1, Value: numbers[k+1]})
		}
		r.Append(row...)
	}

	return r, nil
}
