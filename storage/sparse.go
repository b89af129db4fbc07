package storage

import (
	"bytes"
	"compress/flate"
	"context"
	"io"
	"sync"

	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/pg"
)

func (s *Store) writeSparse(ctx context.Context, id int64, parts *linalg.Parts) error {
	structure, normals := encodeParts(parts)
	return pg.Exec(ctx, s.db, "storing cofactors", `INSERT INTO epoch_sparse VALUES ($1, $2, $3)`, id, deflate(structure), normals)
}

// readSparse opens the Q of each record, and hands it over with the record's place.
func (s *Store) readSparse(ctx context.Context, records []Record, use func(n int, q *linalg.Implicit)) error {
	if len(records) == 0 {
		return nil
	}

	ids := make([]int64, len(records))
	for n, r := range records {
		ids[n] = r.ID
	}

	var opener linalg.Opener
	var inflater inflater
	return pg.EachRaw(ctx, s.db, "reading cofactors", `
		SELECT w.n, structure, normals FROM unnest($1::bigint[]) WITH ORDINALITY AS w (id, n) LEFT JOIN epoch_sparse ON epoch_id = w.id`,
		[]any{ids}, func(values [][]byte) error {
			n := rawInt(values[0]) - 1
			parts := decodeParts(inflater.inflate(values[1]), values[2])
			if parts == nil || parts.Coordinates.Len() != records[n].order {
				return records[n].damaged()
			}

			q, err := opener.Open(parts)
			if err != nil {
				return records[n].damaged()
			}

			use(n, q)
			return nil
		})
}

// A compressor takes about a megabyte, which is far more than most epochs have.
var deflaters = sync.Pool{New: func() any {
	w, _ := flate.NewWriter(nil, flate.DefaultCompression) // Only an unknown level fails.
	return w
}}

func deflate(data []byte) []byte {
	w := deflaters.Get().(*flate.Writer) //nolint:forcetypeassert // The pool holds nothing else.
	defer deflaters.Put(w)

	// Writing to memory cannot fail.
	var out bytes.Buffer
	w.Reset(&out)
	_, _ = w.Write(data)
	_ = w.Close()
	return out.Bytes()
}

// inflater keeps its memory from one epoch to the next.
type inflater struct {
	reader io.Reader
	out    bytes.Buffer
}

// inflate returns nil for damaged data. The result is valid until the next call.
func (z *inflater) inflate(data []byte) []byte {
	if reader, used := z.reader.(flate.Resetter); used {
		_ = reader.Reset(bytes.NewReader(data), nil) // It only sets fields.
	} else {
		z.reader = flate.NewReader(bytes.NewReader(data))
	}

	z.out.Reset()
	if _, err := z.out.ReadFrom(z.reader); err != nil {
		return nil
	}
	return z.out.Bytes()
}
