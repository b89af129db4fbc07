package storage

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/jackc/pgx/v5"
	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/pg"
	"deformation-monitor/stransform"
)

// AddEpoch stores an epoch under the site's next number, wholly or not at all.
// Of the draft it takes the site, the origin and the exclusion. Callers that
// may race hold LockSite.
func (s *Store) AddEpoch(ctx context.Context, draft Record, e *epochs.Epoch, files []File) (record Record, err error) {
	err = s.Transact(ctx, func(tx *Store) error {
		id, err := tx.writeHeader(ctx, draft, e)
		if err != nil {
			return err
		}

		if err := tx.writeFiles(ctx, id, files); err != nil {
			return err
		}
		if err := tx.writePoints(ctx, id, e); err != nil {
			return err
		}
		if err := tx.writeCofactors(ctx, id, e.Q); err != nil {
			return err
		}

		record, err = pg.One(ctx, tx.db, "reading back an epoch", scanRecord, selectRecords+`WHERE id = $1`, id)
		return err
	})
	return record, err
}

func (s *Store) writeHeader(ctx context.Context, draft Record, e *epochs.Epoch) (id int64, err error) {
	warnings := make([]string, len(e.Warnings))
	for i, w := range e.Warnings {
		warnings[i] = pg.Text(w)
	}

	findings := slices.Clone(e.Findings)
	for i := range findings {
		findings[i].Text = pg.Text(findings[i].Text)
	}

	if draft.Settings == nil {
		draft.Settings = []byte("{}")
	}

	return pg.One(ctx, s.db, "storing an epoch", pgx.RowTo[int64], `
		INSERT INTO epochs (site_id, number, time, description, axes, frame, free, m0_apriori, m0, dof, use_apriori,
		                    quality, warnings, point_count, fingerprint, source_name, source_sha256, source_format,
		                    time_source, settings, program_version, imported_at, matrix_order, excluded, exclusion_note, findings, fieldwork, sparse)
		VALUES ($1, (SELECT coalesce(max(number), 0) + 1 FROM epochs WHERE site_id = $1),
		        $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17, $18, $19, $20, $21, $22, $23, $24, $25, $26, $27)
		RETURNING id`,
		draft.SiteID, e.Time, pg.Text(e.Description), e.Axes.String(), e.Frame, e.Free.Names(), e.M0Apriori, e.M0, e.DOF, e.UseApriori,
		e.Quality, warnings, len(e.Points), Fingerprint(e), pg.Text(draft.SourceName), draft.SourceSHA256, draft.SourceFormat,
		draft.TimeSource, draft.Settings, draft.ProgramVersion, draft.ImportedAt, e.Q.SymmetricDim(),
		draft.Excluded, pg.Text(draft.ExclusionNote), findings, e.Fieldwork, linalg.PartsOf(e.Q) != nil)
}

func (s *Store) writeFiles(ctx context.Context, id int64, files []File) error {
	for position, file := range files {
		err := pg.Exec(ctx, s.db, "storing a source file", `INSERT INTO epoch_files VALUES ($1, $2, $3, $4)`,
			id, position, pg.Text(file.Name), file.Content)
		if err != nil {
			return err
		}
	}
	return nil
}

// Fingerprint hashes an epoch's points and cofactors.
func Fingerprint(e *epochs.Epoch) []byte {
	hash := sha256.New()
	var buffer []byte
	for _, p := range e.Points {
		buffer = fmt.Appendf(buffer[:0], "%q%d", p.ID, p.Dim)
		for k := range int(p.Dim) {
			buffer = appendFloats(buffer, p.XYZ()[p.Dim.Axis(k)])
		}
		hash.Write(buffer)
	}

	if parts := linalg.PartsOf(e.Q); parts != nil {
		structure, normals := encodeParts(parts)
		hash.Write(structure)
		hash.Write(normals)
		return hash.Sum(nil)
	}

	q := linalg.Pack(e.Q)
	for i := range q.SymmetricDim() {
		buffer = appendFloats(buffer[:0], q.Row(i)...)
		hash.Write(buffer)
	}

	return hash.Sum(nil)
}

func appendFloats(to []byte, values ...float64) []byte {
	for _, v := range values {
		to = binary.LittleEndian.AppendUint64(to, math.Float64bits(v))
	}
	return to
}

func (s *Store) writePoints(ctx context.Context, id int64, e *epochs.Epoch) error {
	offsets := stransform.Offsets(e.Points)
	blocks := stransform.Blocks(e.Points, e.Q)
	columns := []string{"epoch_id", "first_row", "name", "x", "y", "z", "qxx", "qxy", "qyy", "qxz", "qyz", "qzz"}
	_, err := s.db.CopyFrom(ctx, pgx.Identifier{"epoch_points"}, columns, pgx.CopyFromSlice(len(e.Points), func(i int) ([]any, error) {
		p, q := e.Points[i], blocks[i]
		plan := p.Dim.HasPlan()
		height := p.Dim.HasHeight()
		return []any{
			id, offsets[i], p.ID, orNull(plan || p.Located, p.X), orNull(plan || p.Located, p.Y), orNull(height, p.Z),
			orNull(plan, q[0][0]), orNull(plan, q[1][0]), orNull(plan, q[1][1]),
			orNull(plan && height, q[2][0]), orNull(plan && height, q[2][1]), orNull(height, q[2][2]),
		}, nil
	}))
	return pg.Wrap("storing points", err)
}

func orNull(present bool, v float64) any {
	if present {
		return v
	}
	return nil
}

func (s *Store) writeCofactors(ctx context.Context, id int64, q mat.Symmetric) error {
	if parts := linalg.PartsOf(q); parts != nil {
		return s.writeSparse(ctx, id, parts)
	}
	return s.writeTiles(ctx, id, linalg.Pack(q))
}

func (s *Store) writeTiles(ctx context.Context, id int64, q *linalg.Sym) error {
	grid := tiling(q.SymmetricDim())
	_, err := s.db.CopyFrom(ctx, pgx.Identifier{"epoch_tiles"}, []string{"epoch_id", "tile", "cofactors"},
		pgx.CopyFromSlice(grid.count(), func(number int) ([]any, error) {
			t := grid.tile(number)
			data := make([]byte, 0, t.size())
			for i := t.top; i < t.top+t.height; i++ {
				for j := t.left; j < t.left+t.width; j++ {
					data = appendFloats(data, q.At(i, j))
				}
			}
			return []any{id, number, data}, nil
		}))
	return pg.Wrap("storing cofactors", err)
}
