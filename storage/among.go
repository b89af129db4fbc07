package storage

import (
	"cmp"
	"context"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/pg"
)

// LoadAmong returns each epoch cut to those of the named points that it has,
// with the full Q among them. Of tiles it reads only the bytes that hold those elements,
// so a time series costs little however large the network.
func (s *Store) LoadAmong(ctx context.Context, records []Record, names []string) ([]*epochs.Epoch, error) {
	ids := make([]int64, len(records))
	place := make(map[int]int, len(records))
	for n, r := range records {
		ids[n] = r.ID
		place[int(r.ID)] = n
	}

	stored := make([][]storedPoint, len(records))
	err := pg.EachRaw(ctx, s.db, "reading points",
		`SELECT `+pointColumns+`, epoch_id FROM epoch_points WHERE epoch_id = ANY($1) AND name = ANY($2)`,
		[]any{ids, names}, func(values [][]byte) error {
			n := place[rawInt(values[len(values)-1])]
			stored[n] = append(stored[n], rawPoint(values))
			return nil
		})
	if err != nil {
		return nil, err
	}

	loaded := make([]*epochs.Epoch, len(records))
	var wanted []slice
	for n, r := range records {
		slices.SortFunc(stored[n], func(a, b storedPoint) int { return cmp.Compare(a.firstRow, b.firstRow) })
		loaded[n] = r.withPoints(stored[n])
		switch {
		case !r.sparse:
			loaded[n].Q, wanted = planSlices(&records[n], stored[n], wanted)
		case len(stored[n]) <= 1:
			loaded[n].Q, _ = planSlices(&records[n], stored[n], nil) // A point's own block is stored with it.
		}
	}

	if err := s.selectFromSparse(ctx, records, stored, loaded); err != nil {
		return nil, err
	}
	return loaded, s.readSlices(ctx, wanted)
}

// selectFromSparse gives the epochs that still lack a Q its part among their points.
func (s *Store) selectFromSparse(ctx context.Context, records []Record, stored [][]storedPoint, loaded []*epochs.Epoch) error {
	// fewRows take less memory whole than the factor that they come from.
	const fewRows = 48

	var lacking []Record
	var places []int
	for n, e := range loaded {
		if e.Q == nil {
			lacking = append(lacking, records[n])
			places = append(places, n)
		}
	}

	return s.readSparse(ctx, lacking, func(k int, q *linalg.Implicit) {
		var rows []int
		for _, p := range stored[places[k]] {
			for row := range int(p.Dim) {
				rows = append(rows, p.firstRow+row)
			}
		}

		among := linalg.Select(q, rows)
		if len(rows) <= fewRows {
			among = linalg.Pack(among)
		}
		loaded[places[k]].Q = among
	})
}

// slice is the stretch of one tile that holds the elements between two runs of rows.
type slice struct {
	record        *Record
	q             *linalg.Sym
	rows, columns run
}

// run is the wanted rows that lie in one band of tiles; they start at row first of the small matrix.
type run struct {
	first int
	rows  []int
	// points counts the points that they belong to.
	points int
}

func (c slice) tile() (number int, t tile, start, end int) {
	rows, columns := c.rows.rows, c.columns.rows
	number = tileNumber(rows[0], columns[0])
	t = tiling(c.record.order).tile(number)
	return number, t, t.offset(rows[0], columns[0]), t.offset(rows[len(rows)-1], columns[len(columns)-1]) + 8
}

// planSlices returns the small matrix with its diagonal blocks set, and appends the slices that fill the rest.
func planSlices(r *Record, points []storedPoint, wanted []slice) (*linalg.Sym, []slice) {
	var runs []run
	order := 0
	for _, p := range points {
		for k := range int(p.Dim) {
			row := p.firstRow + k
			if len(runs) == 0 || runs[len(runs)-1].rows[0]/tileEdge != row/tileEdge {
				runs = append(runs, run{first: order, points: min(k, 1)})
			}

			last := &runs[len(runs)-1]
			last.rows = append(last.rows, row)
			if k == 0 {
				last.points++
			}

			order++
		}
	}

	q := linalg.NewSym(order)
	first := 0
	for _, p := range points {
		for k := range int(p.Dim) {
			for l := range k + 1 {
				q.Set(first+k, first+l, p.own[p.Dim.Axis(k)][p.Dim.Axis(l)])
			}
		}
		first += int(p.Dim)
	}

	for a, rows := range runs {
		for b, columns := range runs[:a+1] {
			if a != b || rows.points > 1 {
				wanted = append(wanted, slice{r, q, rows, columns})
			}
		}
	}

	return q, wanted
}

func (s *Store) readSlices(ctx context.Context, wanted []slice) error {
	if len(wanted) == 0 {
		return nil
	}

	ids := make([]int64, len(wanted))
	numbers := make([]int32, len(wanted))
	starts := make([]int32, len(wanted))
	lengths := make([]int32, len(wanted))

	for n, c := range wanted {
		number, _, start, end := c.tile()
		ids[n] = c.record.ID
		numbers[n] = int32(number)
		starts[n] = int32(start + 1)
		lengths[n] = int32(end - start)
	}

	return pg.EachRaw(ctx, s.db, "reading cofactors", `
		SELECT w.n, (SELECT substring(cofactors FROM w.start FOR w.length) FROM epoch_tiles WHERE epoch_id = w.id AND tile = w.tile)
		FROM unnest($1::bigint[], $2::integer[], $3::integer[], $4::integer[]) WITH ORDINALITY AS w (id, tile, start, length, n)`,
		[]any{ids, numbers, starts, lengths}, func(values [][]byte) error {
			c := wanted[rawInt(values[0])-1]
			_, t, start, end := c.tile()
			if len(values[1]) != end-start {
				return c.record.damaged()
			}

			for a, i := range c.rows.rows {
				for b, j := range c.columns.rows {
					c.q.Set(c.rows.first+a, c.columns.first+b, floatAt(values[1], t.offset(i, j)-start))
				}
			}

			return nil
		})
}
