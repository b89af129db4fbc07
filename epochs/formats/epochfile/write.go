// Package epochfile reads and writes monitor's own JSON file of one epoch.
//
// Start with [Write], and [Read] to get the epoch back. For a file that may be
// in another format or encoding, use formats.Read. [WriteSparse] gives a far
// smaller file for a large network.
//
// The file holds a whole Q in mm² and an Epoch in m². The unit changes by
// moving the decimal point in the text, so an epoch comes back bit for bit.
package epochfile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/parallel"
	"deformation-monitor/stransform"
)

const (
	// A file is written in the oldest format that can hold it. The second has q_sparse in place of q.
	formatName       = "monitor-epoch/1"
	sparseFormatName = "monitor-epoch/2"
	// unitShift is the power of ten from m² to mm².
	unitShift = 6
)

// header is everything in the file but q.
type header struct {
	Format      string              `json:"format"`
	Time        string              `json:"time,omitempty"`
	Description string              `json:"description,omitempty"`
	Axes        string              `json:"axes,omitempty"`
	Frame       *epochs.Frame       `json:"frame,omitempty"`
	Free        *stransform.Motions `json:"free"`
	M0Apriori   *float64            `json:"m0_apriori"`
	M0          *float64            `json:"m0"`
	DOF         float64             `json:"dof"`
	M0Used      string              `json:"m0_used,omitempty"`
	Fieldwork   epochs.Fieldwork    `json:"fieldwork,omitzero"`
	Quality     *epochs.Quality     `json:"quality,omitempty"`
	Warnings    []string            `json:"warnings,omitempty"`
	Findings    epochs.Findings     `json:"findings,omitempty"`
	Points      []point             `json:"points,omitempty"`
	Sparse      *sparseCofactors    `json:"q_sparse,omitempty"`
}

type point struct {
	ID name     `json:"id"`
	X  *float64 `json:"x,omitempty"`
	Y  *float64 `json:"y,omitempty"`
	Z  *float64 `json:"z,omitempty"`
	// Location is the x and y that place a height point on a map.
	Location []float64 `json:"location,omitempty"`
}

// Write writes an epoch with its whole Q, one point and one row of cofactors to a line. An epoch
// of more than [epochs.MaxPoints] is written as by [WriteSparse].
func Write(w io.Writer, e *epochs.Epoch) error {
	if e.Q == nil {
		return errors.New("the epoch has no cofactor matrix")
	}
	if len(e.Points) > epochs.MaxPoints && linalg.PartsOf(e.Q) != nil {
		return WriteSparse(w, e)
	}

	head, err := marshalHeader(e, formatName)
	if err != nil {
		return err
	}

	if _, err := w.Write(append(head, `"q": [`...)); err != nil {
		return err
	}
	if err := writeRows(w, linalg.Pack(e.Q)); err != nil {
		return err
	}

	_, err = io.WriteString(w, "\n  ]\n}\n")
	return err
}

// marshalHeader returns the file up to the key of the cofactors.
func marshalHeader(e *epochs.Epoch, format string) ([]byte, error) {
	h := header{
		Format: format, Description: e.Description, Axes: e.Axes.String(), Frame: e.Frame, Free: &e.Free,
		M0Apriori: &e.M0Apriori, M0: &e.M0, DOF: float64(e.DOF), Quality: e.Quality,
		Fieldwork: e.Fieldwork, Warnings: e.Warnings, Findings: e.Findings,
	}

	if !e.Time.IsZero() {
		h.Time = e.Time.UTC().Format(time.RFC3339Nano)
	}

	if e.UseApriori {
		h.M0Used = "apriori"
	} else if e.DOF > 0 {
		h.M0Used = "aposteriori"
	}

	out, err := json.MarshalIndent(h, "", "  ")
	if err != nil {
		return nil, fmt.Errorf("the epoch cannot be written as JSON: %w", err)
	}

	// Open the object again, to give each point one line.
	out = append(bytes.TrimSuffix(out, []byte("\n}")), ",\n  \"points\": ["...)
	for i, p := range e.Points {
		line, err := json.Marshal(newPoint(p))
		if err != nil {
			return nil, fmt.Errorf("point %s cannot be written as JSON: %w", p.ID, err)
		}

		out = append(appendLineStart(out, i), line...)
	}

	return append(out, "\n  ],\n  "...), nil
}

func newPoint(p epochs.Point) point {
	written := point{ID: name(p.ID)}
	if p.Dim.HasPlan() {
		written.X, written.Y = &p.X, &p.Y
	} else if p.Located {
		written.Location = []float64{p.X, p.Y}
	}

	if p.Dim.HasHeight() {
		written.Z = &p.Z
	}

	return written
}

func appendLineStart(out []byte, index int) []byte {
	if index > 0 {
		out = append(out, ',')
	}
	return append(out, "\n    "...)
}

// writeRows formats a batch of rows on each core, writes these in order, and goes on to the next.
func writeRows(w io.Writer, q *linalg.Sym) error {
	cores := runtime.GOMAXPROCS(0)
	buffers := make([][]byte, cores)
	faults := make([]error, cores)

	for round := range slices.Chunk(batchRows(q.SymmetricDim()), cores) {
		var group parallel.Group
		for k, b := range round {
			group.Go(func() { buffers[k], faults[k] = appendRows(buffers[k][:0], q, b) })
		}
		group.Wait()

		if err := cmp.Or(faults...); err != nil {
			return err
		}

		for _, buffer := range buffers[:len(round)] {
			if _, err := w.Write(buffer); err != nil {
				return err
			}
		}
	}

	return nil
}

// A batch is the rows from first up to end.
type batch struct{ first, end int }

// batchRows parts a triangle into batches of about equal work.
func batchRows(n int) (batches []batch) {
	const batchElements = 1 << 15 // under 1 MB of text
	first, size := 0, 0
	for i := range n {
		size += i + 1
		if size >= batchElements || i == n-1 {
			batches = append(batches, batch{first, i + 1})
			first = i + 1
			size = 0
		}
	}

	return batches
}

func appendRows(out []byte, q *linalg.Sym, b batch) ([]byte, error) {
	// People may read a small matrix, so it gets the shortest digits.
	const mostReadableRows = 200
	appendNumber := appendShifted
	if q.SymmetricDim() > mostReadableRows {
		appendNumber = appendShiftedFast
	}

	for i := b.first; i < b.end; i++ {
		out = append(appendLineStart(out, i), '[')
		for _, v := range q.Row(i) {
			if math.IsNaN(v) || math.IsInf(v, 0) {
				return nil, fmt.Errorf("row %d of the cofactor matrix holds %g", i+1, v)
			}
			out = append(appendNumber(out, v), ',')
		}
		out[len(out)-1] = ']'
	}

	return out, nil
}
