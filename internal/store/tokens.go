package store

import (
	"context"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/internal/pg"
)

// Grant is what a token was given, beyond its scope.
type Grant struct {
	// These list the sites of a token that does not reach all, in order of name. There may be none.
	SiteIDs   []int64
	SiteNames []string
	// CreatedBy names the token that made it, if one did.
	CreatedBy string
}

// SetGrant completes the token with that hash, in the transaction that adds it. With nil it reaches every site.
func (s *Store) SetGrant(ctx context.Context, hash []byte, siteIDs []int64, createdBy string) (tokenID int64, err error) {
	return pg.One(ctx, s.db, "setting a token's sites", pgx.RowTo[int64],
		`UPDATE tokens SET site_ids = $2, created_by = $3 WHERE hash = $1 RETURNING id`, hash, siteIDs, pg.Text(createdBy))
}

// Grant returns a token's, or storage.ErrNotFound.
func (s *Store) Grant(ctx context.Context, tokenID int64) (Grant, error) {
	return pg.One(ctx, s.db, "reading a token's sites", pgx.RowToStructByPos[Grant], `
		SELECT ARRAY(SELECT s.id FROM sites s WHERE s.id = ANY(site_ids) ORDER BY s.name),
		       ARRAY(SELECT s.name FROM sites s WHERE s.id = ANY(site_ids) ORDER BY s.name),
		       created_by
		FROM tokens t WHERE t.id = $1`, tokenID)
}
