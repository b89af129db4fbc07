package storage

import (
	"context"
	"time"

	"deformation-monitor/internal/pg"

	"github.com/jackc/pgx/v5"
)

// Token is a permission to use the server. Its secret is not stored.
//
// Deprecated: It serves only the monitor program.
type Token struct {
	ID   int64  `json:"-"`
	Name string `json:"name"`
	// Scope is read or write.
	Scope      string     `json:"scope"`
	CreatedAt  time.Time  `json:"created_at"`
	LastUsedAt *time.Time `json:"last_used_at,omitempty"`
	RevokedAt  *time.Time `json:"revoked_at,omitempty"`
	// AllSites is false for a token that reaches only named sites.
	AllSites bool `json:"all_sites"`
}

const tokenColumns = `id, name, scope, created_at, last_used_at, revoked_at, site_ids IS NULL`

// AddToken stores a token, unless one in force has its name, and reports whether it did.
//
// Deprecated: It serves only the monitor program.
func (s *Store) AddToken(ctx context.Context, t Token, hash []byte) (added bool, err error) {
	rows, err := pg.Affect(ctx, s.db, "adding a token", `
		INSERT INTO tokens (name, scope, created_at, hash) VALUES ($1, $2, $3, $4)
		ON CONFLICT (name) WHERE revoked_at IS NULL DO NOTHING`, t.Name, t.Scope, t.CreatedAt, hash)
	return rows > 0, err
}

// Tokens lists the tokens in force by name, and then the revoked ones.
//
// Deprecated: It serves only the monitor program.
func (s *Store) Tokens(ctx context.Context) ([]Token, error) {
	return pg.All(ctx, s.db, "listing the tokens", pgx.RowToStructByPos[Token],
		`SELECT `+tokenColumns+` FROM tokens ORDER BY revoked_at IS NOT NULL, name, id`)
}

// RevokeToken ends the token of that name, or returns ErrNotFound.
//
// Deprecated: It serves only the monitor program.
func (s *Store) RevokeToken(ctx context.Context, name string, now time.Time) (Token, error) {
	return pg.One(ctx, s.db, "revoking a token", pgx.RowToStructByPos[Token],
		`UPDATE tokens SET revoked_at = $2 WHERE name = $1 AND revoked_at IS NULL RETURNING `+tokenColumns, pg.Text(name), now)
}

// TokenByHash returns the token in force whose secret has that hash, or ErrNotFound.
//
// Deprecated: It serves only the monitor program.
func (s *Store) TokenByHash(ctx context.Context, hash []byte) (Token, error) {
	return pg.One(ctx, s.db, "finding a token", pgx.RowToStructByPos[Token],
		`SELECT `+tokenColumns+` FROM tokens WHERE hash = $1 AND revoked_at IS NULL`, hash)
}

// MarkTokenUsed records when a token was last used.
//
// Deprecated: It serves only the monitor program.
func (s *Store) MarkTokenUsed(ctx context.Context, id int64, now time.Time) error {
	return pg.Exec(ctx, s.db, "recording a token's use", `UPDATE tokens SET last_used_at = $2 WHERE id = $1`, id, now)
}

// AddSignIn stores a sign-in, and drops those that have expired.
//
// Deprecated: It serves only the monitor program.
func (s *Store) AddSignIn(ctx context.Context, hash []byte, tokenID int64, now, expires time.Time) error {
	return pg.Exec(ctx, s.db, "adding a sign-in", `
		WITH expired AS (DELETE FROM sign_ins WHERE expires_at <= $3)
		INSERT INTO sign_ins (hash, token_id, expires_at) VALUES ($1, $2, $4)`, hash, tokenID, now, expires)
}

// TokenBySignIn returns the token in force behind a sign-in that has not expired, or ErrNotFound.
//
// Deprecated: It serves only the monitor program.
func (s *Store) TokenBySignIn(ctx context.Context, hash []byte, now time.Time) (Token, error) {
	return pg.One(ctx, s.db, "finding a sign-in", pgx.RowToStructByPos[Token], `
		SELECT `+tokenColumns+` FROM tokens
		WHERE revoked_at IS NULL AND id = (SELECT token_id FROM sign_ins WHERE hash = $1 AND expires_at > $2)`, hash, now)
}

// DeleteSignIn ends a sign-in, if there is one.
//
// Deprecated: It serves only the monitor program.
func (s *Store) DeleteSignIn(ctx context.Context, hash []byte) error {
	return pg.Exec(ctx, s.db, "ending a sign-in", `DELETE FROM sign_ins WHERE hash = $1`, hash)
}
