package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/internal/pg"
)

// Note is a user's words about a time, a point or both.
type Note struct {
	Number    int        `json:"number"`
	Point     string     `json:"point,omitempty"`
	Time      *time.Time `json:"time,omitempty"`
	Text      string     `json:"text"`
	By        string     `json:"by"`
	WrittenAt time.Time  `json:"written_at"`
	RemovedBy string     `json:"removed_by,omitempty"`
	RemovedAt *time.Time `json:"removed_at,omitempty"`
}

const noteColumns = `number, point, time, text, author, written_at, removed_by, removed_at`

func scanNote(row pgx.CollectableRow) (Note, error) {
	n, err := pgx.RowToStructByPos[Note](row)
	for _, t := range []*time.Time{n.Time, &n.WrittenAt, n.RemovedAt} {
		if t != nil {
			*t = t.UTC()
		}
	}
	return n, err
}

// Notes lists a site's notes, the removed ones too: first those with no time, and then in time order.
func (s *Store) Notes(ctx context.Context, siteID int64) ([]Note, error) {
	return pg.All(ctx, s.db, "listing the notes", scanNote,
		`SELECT `+noteColumns+` FROM notes WHERE site_id = $1 ORDER BY time NULLS FIRST, number`, siteID)
}

// AddNote stores a note under its number, or under the next if it has none or that is taken. The site must be locked.
func (s *Store) AddNote(ctx context.Context, siteID int64, n Note) (Note, error) {
	return pg.One(ctx, s.db, "storing a note", scanNote, `
		INSERT INTO notes (site_id, `+noteColumns+`)
		SELECT $1, CASE WHEN $2::integer > 0 AND count(*) FILTER (WHERE number = $2) = 0 THEN $2 ELSE coalesce(max(number), 0) + 1 END,
		       $3, $4, $5, $6, $7, $8, $9
		FROM notes WHERE site_id = $1 RETURNING `+noteColumns,
		siteID, n.Number, pg.Text(n.Point), n.Time, pg.Text(n.Text), pg.Text(n.By), n.WrittenAt, pg.Text(n.RemovedBy), n.RemovedAt)
}

// HasNote reports whether the site has or had that note, under any number.
func (s *Store) HasNote(ctx context.Context, siteID int64, n Note) (bool, error) {
	return pg.One(ctx, s.db, "looking for a note", pgx.RowTo[bool], `
		SELECT EXISTS (SELECT FROM notes
		WHERE site_id = $1 AND point = $2 AND time IS NOT DISTINCT FROM $3 AND text = $4 AND author = $5 AND written_at = $6)`,
		siteID, pg.Text(n.Point), n.Time, pg.Text(n.Text), pg.Text(n.By), n.WrittenAt)
}

// RemoveNote marks a note as removed. It returns storage.ErrNotFound if there is no such note in force.
func (s *Store) RemoveNote(ctx context.Context, siteID int64, number int, by string, now time.Time) (Note, error) {
	return pg.One(ctx, s.db, "removing a note", scanNote, `
		UPDATE notes SET removed_by = $3, removed_at = $4 WHERE site_id = $1 AND number = $2::bigint AND removed_at IS NULL
		RETURNING `+noteColumns, siteID, number, pg.Text(by), now)
}
