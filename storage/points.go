package storage

import (
	"context"
	"encoding/binary"
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/pg"
	"deformation-monitor/stransform"
)

type storedPoint struct {
	epochs.Point
	firstRow int
	own      stransform.Block
}

const pointColumns = `first_row, name, x, y, z, qxx, qxy, qyy, qxz, qyz, qzz`

// rawPoint decodes pointColumns.
func rawPoint(values [][]byte) storedPoint {
	var v [9]float64
	for k := range v {
		if raw := values[2+k]; raw != nil {
			v[k] = math.Float64frombits(binary.BigEndian.Uint64(raw))
		}
	}

	p := storedPoint{
		Point:    epochs.Point{ID: string(values[1]), X: v[0], Y: v[1], Z: v[2]},
		firstRow: rawInt(values[0]),
		own:      stransform.Block{{v[3], v[4], v[6]}, {v[4], v[5], v[7]}, {v[6], v[7], v[8]}},
	}

	if values[4] != nil {
		p.Dim = stransform.Height
	}

	if values[5] != nil {
		p.Dim |= stransform.Plane
	} else {
		p.Located = values[2] != nil
	}

	return p
}

// rawInt decodes an integer or a bigint that is not negative.
func rawInt(raw []byte) (n int) {
	for _, b := range raw {
		n = n<<8 | int(b)
	}
	return n
}

func (s *Store) loadPoints(ctx context.Context, r Record) (*epochs.Epoch, []storedPoint, error) {
	stored := make([]storedPoint, 0, r.PointCount)
	err := pg.EachRaw(ctx, s.db, "reading points",
		`SELECT `+pointColumns+` FROM epoch_points WHERE epoch_id = $1`, []any{r.ID}, func(values [][]byte) error {
			stored = append(stored, rawPoint(values))
			return nil
		})
	if err == nil && len(stored) != r.PointCount {
		err = r.damaged()
	}

	// The rows mostly come in order, and sorting them in SQL takes a quarter of the query.
	slices.SortFunc(stored, func(a, b storedPoint) int { return a.firstRow - b.firstRow })
	return r.withPoints(stored), stored, err
}

// Points returns an epoch's points without their cofactors.
func (s *Store) Points(ctx context.Context, r Record) ([]epochs.Point, error) {
	e, _, err := s.loadPoints(ctx, r)
	return e.Points, err
}
