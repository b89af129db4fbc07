package store

import (
	"context"
	"encoding/binary"
	"math"
	"time"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/pg"
	"deformation-monitor/storage"
	"deformation-monitor/stransform"
)

// Positions returns epochs with their points, in any order, and with no cofactors.
func (s *Store) Positions(ctx context.Context, records []storage.Record) ([]*epochs.Epoch, error) {
	all := make([]*epochs.Epoch, len(records))
	ids := make([]int64, len(records))
	byID := make(map[int64]*epochs.Epoch, len(records))
	for n := range records {
		e := records[n].Header
		e.Points = make([]epochs.Point, 0, records[n].PointCount)
		all[n] = &e
		ids[n] = records[n].ID
		byID[ids[n]] = &e
	}

	// Every epoch has much the same names, so each is kept once.
	names := map[string]string{}
	err := pg.EachRaw(ctx, s.db, "reading points",
		`SELECT epoch_id, name, x, y, z, qxx IS NOT NULL FROM epoch_points WHERE epoch_id = ANY($1)`,
		[]any{ids}, func(values [][]byte) error {
			name, known := names[string(values[1])]
			if !known {
				name = string(values[1])
				names[name] = name
			}

			p := epochs.Point{ID: name, X: rawFloat(values[2]), Y: rawFloat(values[3]), Z: rawFloat(values[4])}
			if values[4] != nil {
				p.Dim = stransform.Height
			}
			if values[5][0] != 0 {
				p.Dim |= stransform.Plane
			}
			p.Located = !p.Dim.HasPlan() && values[2] != nil

			e := byID[int64(binary.BigEndian.Uint64(values[0]))] //nolint:gosec // An id is never negative.
			e.Points = append(e.Points, p)
			return nil
		})

	return all, err
}

// rawFloat decodes a double precision, or gives zero for a null.
func rawFloat(raw []byte) float64 {
	if raw == nil {
		return 0
	}
	return math.Float64frombits(binary.BigEndian.Uint64(raw))
}

// EpochsDigest returns a text that changes whenever the epochs in use from one time to another do.
func (s *Store) EpochsDigest(ctx context.Context, siteID int64, from, to time.Time) (string, error) {
	return pg.One(ctx, s.db, "listing epochs", pgx.RowTo[string], `
		SELECT concat_ws(' ', count(*), sum(id), bit_xor(hashint8extended(id, 0)))
		FROM epochs WHERE site_id = $1 AND NOT excluded AND time BETWEEN $2 AND $3`, siteID, from, to)
}

// FirstEpochFrom returns the number of the earliest epoch in use from a time on, or storage.ErrNotFound.
func (s *Store) FirstEpochFrom(ctx context.Context, siteID int64, from time.Time) (int, error) {
	return pg.One(ctx, s.db, "finding an epoch", pgx.RowTo[int], `
		SELECT number FROM epochs WHERE site_id = $1 AND NOT excluded AND time >= $2 ORDER BY time LIMIT 1`, siteID, from)
}
