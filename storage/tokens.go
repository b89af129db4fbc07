package storage

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"
)

// Token is a permission to use the server. Its secret is not stored.
type Token struct {
	ID   int64  `json:"-"`
	Name string `json:"name"`
	// Scope is read or write.
	Scope      string     `json:"scope"`
	CreatedAt  time.Time  `json:"created_at"`
	LastUsedAt *time.Time `json:"last_used_at,omitempty"`
	RevokedAt  *time.Time `json:"revoked_at,omitempty"`
}

const tokenColumns = `id, name, scope, created_at, last_used_at, revoked_at`

// AddToken stores a token, unless one in force has its name, and reports whether it did.
func (s *Store) AddToken(ctx context.Context, t Token, hash []byte) (added bool, err error) {
	tag, err := s.db.Exec(ctx, `
		INSERT INTO tokens (name, scope, created_at, hash) VALUES ($1, $2, $3, $4)
		ON CONFLICT (name) WHERE revoked_at IS NULL DO NOTHING`, t.Name, t.Scope, t.CreatedAt, hash)
	return tag.RowsAffected() > 0, err
}

// Tokens lists the tokens in force by name, and then the revoked ones.
func (s *Store) Tokens(ctx context.Context) ([]Token, error) {
	return all(ctx, s, pgx.RowToStructByPos[Token], `SELECT `+tokenColumns+` FROM tokens ORDER BY revoked_at IS NOT NULL, name, id`)
}

// RevokeToken ends the token of that name, or returns ErrNotFound.
func (s *Store) RevokeToken(ctx context.Context, name string, now time.Time) (Token, error) {
	return one(ctx, s, pgx.RowToStructByPos[Token],
		`UPDATE tokens SET revoked_at = $2 WHERE name = $1 AND revoked_at IS NULL RETURNING `+tokenColumns, storable(name), now)
}

// TokenByHash returns the token in force whose secret has that hash, or ErrNotFound.
func (s *Store) TokenByHash(ctx context.Context, hash []byte) (Token, error) {
	return one(ctx, s, pgx.RowToStructByPos[Token], `SELECT `+tokenColumns+` FROM tokens WHERE hash = $1 AND revoked_at IS NULL`, hash)
}

// MarkTokenUsed records when a token was last used.
func (s *Store) MarkTokenUsed(ctx context.Context, id int64, now time.Time) error {
	return s.exec(ctx, `UPDATE tokens SET last_used_at = $2 WHERE id = $1`, id, now)
}

// AddSignIn stores a sign-in, and drops those that have expired.
func (s *Store) AddSignIn(ctx context.Context, hash []byte, tokenID int64, now, expires time.Time) error {
	return s.exec(ctx, `
		WITH expired AS (DELETE FROM sign_ins WHERE expires_at <= $3)
		INSERT INTO sign_ins (hash, token_id, expires_at) VALUES ($1, $2, $4)`, hash, tokenID, now, expires)
}

// TokenBySignIn returns the token in force behind a sign-in that has not expired, or ErrNotFound.
func (s *Store) TokenBySignIn(ctx context.Context, hash []byte, now time.Time) (Token, error) {
	return one(ctx, s, pgx.RowToStructByPos[Token], `
		SELECT `+tokenColumns+` FROM tokens
		WHERE revoked_at IS NULL AND id = (SELECT token_id FROM sign_ins WHERE hash = $1 AND expires_at > $2)`, hash, now)
}

// DeleteSignIn ends a sign-in, if there is one.
func (s *Store) DeleteSignIn(ctx context.Context, hash []byte) error {
	return s.exec(ctx, `DELETE FROM sign_ins WHERE hash = $1`, hash)
}
