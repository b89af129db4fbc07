package storage

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/pg"
	"deformation-monitor/stransform"
)

// Load returns the whole epoch.
func (s *Store) Load(ctx context.Context, r Record) (*epochs.Epoch, error) {
	e, _, err := s.loadPoints(ctx, r)
	if err != nil {
		return nil, err
	}

	if r.sparse {
		return e, s.readSparse(ctx, []Record{r}, func(_ int, q *linalg.Implicit) { e.Q = q })
	}

	q := linalg.NewSym(r.order)
	e.Q = q
	return e, s.readTiles(ctx, r, nil, func(t tile, data []byte) {
		for i := t.top; i < t.top+t.height; i++ {
			row := q.Row(i)
			for j := t.left; j < min(t.left+t.width, i+1); j++ {
				row[j] = floatAt(data, t.offset(i, j))
			}
		}
	})
}

// LoadColumns returns an epoch with only the part of Q that a switch to the
// named fixed points needs: their columns and the diagonal blocks. That is O(n)
// for a pair. Every other element may read as NaN. Unknown names are passed over.
func (s *Store) LoadColumns(ctx context.Context, r Record, fixed []string) (*epochs.Epoch, error) {
	if r.sparse || 4*len(fixed) > r.PointCount {
		return s.Load(ctx, r)
	}

	e, stored, err := s.loadPoints(ctx, r)
	if err != nil {
		return nil, err
	}

	q := &partial{points: stored, owner: make([]int32, r.order), columns: make([][]float64, r.order)}
	e.Q = q
	var wanted, numbers []int
	for n, p := range stored {
		for row := p.firstRow; row < p.firstRow+int(p.Dim); row++ {
			q.owner[row] = int32(n)
			if slices.Contains(fixed, p.ID) {
				wanted = append(wanted, row)
				q.columns[row] = make([]float64, r.order)
			}
		}
	}

	for _, row := range wanted {
		for band := range tiling(r.order).bands() {
			numbers = append(numbers, tileNumber(row, band*tileEdge))
		}
	}

	if numbers == nil {
		return e, nil
	}

	slices.Sort(numbers)
	return e, s.readTiles(ctx, r, slices.Compact(numbers), func(t tile, data []byte) {
		for _, row := range wanted {
			if row >= t.top && row < t.top+t.height {
				for j := t.left; j < t.left+t.width; j++ {
					q.columns[row][j] = floatAt(data, t.offset(row, j))
				}
			} else if row >= t.left && row < t.left+t.width {
				for i := t.top; i < t.top+t.height; i++ {
					q.columns[row][i] = floatAt(data, t.offset(i, row))
				}
			}
		}
	})
}

// readTiles hands over the numbered tiles, or all of them for nil.
func (s *Store) readTiles(ctx context.Context, r Record, numbers []int, use func(tile, []byte)) error {
	grid := tiling(r.order)
	sql := `SELECT tile, cofactors FROM epoch_tiles WHERE epoch_id = $1`
	args := []any{r.ID}
	missing := grid.count()
	if numbers != nil {
		sql += ` AND tile = ANY($2)`
		args = append(args, numbers)
		missing = len(numbers)
	}

	err := pg.EachRaw(ctx, s.db, "reading cofactors", sql, args, func(values [][]byte) error {
		t := grid.tile(rawInt(values[0]))
		if len(values[1]) != t.size() || t.height <= 0 {
			return r.damaged()
		}
		use(t, values[1])
		missing--
		return nil
	})
	if err == nil && missing != 0 {
		return r.damaged()
	}

	return err
}

func (r Record) damaged() error {
	return fmt.Errorf("epoch %d: %w", r.Number, ErrDamaged)
}

// partial is a cofactor matrix of which some columns and the diagonal blocks are known.
type partial struct {
	points []storedPoint
	// owner is the point of each row.
	owner   []int32
	columns [][]float64
}

func (p *partial) Dims() (r, c int)  { return len(p.owner), len(p.owner) }
func (p *partial) SymmetricDim() int { return len(p.owner) }
func (p *partial) T() mat.Matrix     { return p }

func (p *partial) At(i, j int) float64 {
	switch {
	case p.columns[j] != nil:
		return p.columns[j][i]
	case p.columns[i] != nil:
		return p.columns[i][j]
	case p.owner[i] == p.owner[j]:
		point := &p.points[p.owner[i]]
		return point.own[point.Dim.Axis(i-point.firstRow)][point.Dim.Axis(j-point.firstRow)]
	}
	return math.NaN()
}

// withPoints returns the record's epoch with those points, and no Q yet.
func (r Record) withPoints(stored []storedPoint) *epochs.Epoch {
	e := r.Header
	e.Points = make([]stransform.Point, len(stored))
	for i := range stored {
		e.Points[i] = stored[i].Point
	}
	return &e
}
