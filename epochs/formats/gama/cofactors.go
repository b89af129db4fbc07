package gama

import (
	"bytes"
	"fmt"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/stransform"
)

// cutElements parts the <flt> elements of the matrix from the rest, leaving
// their line ends behind. They are nearly all of a large file, and too many for encoding/xml.
func cutElements(data []byte) (markup, elements []byte) {
	for _, tag := range []string{"flt>", "FLT>", "Flt>"} {
		start := bytes.Index(data, []byte("<"+tag))
		end := bytes.LastIndex(data, []byte("</"+tag))
		if start >= 0 && end > start {
			end += len("</" + tag)
			lineEnds := bytes.Repeat([]byte("\n"), bytes.Count(data[start:end], []byte("\n")))
			return slices.Concat(data[:start], lineEnds, data[end:]), data[start:end]
		}
	}
	return data, nil
}

// cofactors reads the upper band by rows: covariances in mm², coordinates first and orientations after them.
func (r *resultReader) cofactors(elements []byte, points []epochs.Point, rows []row, m0 float64) (*linalg.Sym, error) {
	dim := r.count("dim")
	band := r.count("band")
	found := bytes.Count(elements, []byte("</"))
	switch {
	case r.err != nil:
		return nil, r.err
	case dim < len(rows):
		return nil, fmt.Errorf("<cov-mat> has %d rows, but there are %d adjusted coordinates", dim, len(rows))
	case band < len(rows)-1:
		return nil, fmt.Errorf("<cov-mat> holds only a band of width %d, and the datum cannot be changed without the full matrix: run gama-local again with --cov-band -1", band)
	case band >= dim || found != bandSize(dim, band):
		return nil, fmt.Errorf("<cov-mat> holds %d numbers, which does not fit dim %d and band %d", found, dim, band)
	}

	q := linalg.NewSym(stransform.Offsets(points)[len(points)])
	scale := mm * mm / (m0 * m0)
	for i, a := range rows {
		for j := i; j < dim && j <= i+band; j++ {
			var content []byte
			content, elements, _ = bytes.Cut(elements, []byte("</"))
			if j >= len(rows) {
				continue
			}

			v, err := parseMachineNumber(string(content[bytes.LastIndexByte(content, '>')+1:]))
			if err != nil {
				return nil, fmt.Errorf("<cov-mat>, row %d, column %d: %w", i+1, j+1, err)
			}

			q.Set(a.index, rows[j].index, v*scale*a.sign*rows[j].sign)
		}
	}

	return q, nil
}
