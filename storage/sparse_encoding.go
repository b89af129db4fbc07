package storage

import (
	"encoding/binary"

	"deformation-monitor/internal/linalg"
)

// encodeParts keeps the normal matrix's values apart, since all the rest is regular enough to compress.
func encodeParts(p *linalg.Parts) (structure, normals []byte) {
	structure = appendPattern(structure, p.Normal)
	normals = appendValues([]byte{}, p.Normal) // A table has none, and nil would be stored as NULL.

	for _, r := range []*linalg.Rows{p.Coordinates, p.Errors} {
		structure = appendPattern(structure, r)
		structure = appendValues(structure, r)
	}

	// A condition is often its motion again, which compresses to nothing when it follows at once.
	structure = binary.AppendVarint(structure, int64(len(p.Motions)))
	for k := range p.Motions {
		structure = appendFloats(structure, p.Motions[k]...)
		structure = appendFloats(structure, p.Conditions[k]...)
	}

	return structure, normals
}

// appendPattern writes the numbers of rows and entries. Each row follows with its length, and each column as the step from the one before.
func appendPattern(to []byte, r *linalg.Rows) []byte {
	to = binary.AppendVarint(to, int64(r.Len()))
	to = binary.AppendVarint(to, int64(r.Size()))

	column := 0
	for i := range r.Len() {
		to = binary.AppendVarint(to, int64(len(r.Row(i))))
		for _, e := range r.Row(i) {
			to = binary.AppendVarint(to, int64(e.Column-column))
			column = e.Column
		}
	}

	return to
}

func appendValues(to []byte, r *linalg.Rows) []byte {
	for i := range r.Len() {
		for _, e := range r.Row(i) {
			to = appendFloats(to, e.Value)
		}
	}
	return to
}

// decodeParts returns nil if the bytes are damaged.
func decodeParts(structure, normals []byte) *linalg.Parts {
	in := &decoder{rest: structure}
	values := &decoder{rest: normals}

	p := &linalg.Parts{}
	p.Normal = in.rows(values)
	p.Coordinates = in.rows(in)
	p.Errors = in.rows(in)
	for range in.count() {
		p.Motions = append(p.Motions, in.floats(p.Coordinates.Len()))
		p.Conditions = append(p.Conditions, in.floats(p.Coordinates.Len()))
	}

	if in.failed || values.failed || len(in.rest)+len(values.rest) > 0 {
		return nil
	}
	return p
}

// decoder gives zeros once it has failed.
type decoder struct {
	rest   []byte
	failed bool
}

func (d *decoder) fail() {
	d.rest = nil
	d.failed = true
}

func (d *decoder) number() int {
	v, size := binary.Varint(d.rest)
	if size <= 0 {
		d.fail()
		return 0
	}

	d.rest = d.rest[size:]
	return int(v)
}

// count reads the number of things that follow. Each takes a byte at least.
func (d *decoder) count() int {
	n := d.number()
	if n < 0 || n > len(d.rest) {
		d.fail()
		return 0
	}
	return n
}

func (d *decoder) float() float64 {
	if len(d.rest) < 8 {
		d.fail()
		return 0
	}

	v := floatAt(d.rest, 0)
	d.rest = d.rest[8:]
	return v
}

func (d *decoder) floats(n int) []float64 {
	if len(d.rest) < 8*n {
		d.fail()
		return nil
	}

	values := make([]float64, n)
	for i := range values {
		values[i] = d.float()
	}
	return values
}

// rows reads a pattern, and then its values from the given decoder.
func (d *decoder) rows(values *decoder) *linalg.Rows {
	r := &linalg.Rows{}
	count := d.count()
	r.Grow(count, d.count())

	var row []linalg.Entry
	column := 0
	for range count {
		row = row[:0]
		for range d.count() {
			column += d.number()
			row = append(row, linalg.Entry{Column: column})
		}
		r.Append(row...)
	}

	for i := range count {
		row := r.Row(i)
		for k := range row {
			row[k].Value = values.float()
		}
	}

	return r
}
