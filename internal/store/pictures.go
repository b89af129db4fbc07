package store

import (
	"context"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/internal/pg"
	"deformation-monitor/internal/picture"
)

// PictureFacts describe a stored picture without its content.
type PictureFacts struct {
	Purpose, Type        string
	Width, Height, Bytes int
	SHA256               string
}

// Pictures describes a site's pictures.
func (s *Store) Pictures(ctx context.Context, siteID int64) ([]PictureFacts, error) {
	return pg.All(ctx, s.db, "listing the pictures", pgx.RowToStructByPos[PictureFacts], `
		SELECT purpose, media_type, width, height, length(content), encode(sha256, 'hex')
		FROM pictures WHERE site_id = $1 ORDER BY purpose`, siteID)
}

// Picture returns a site's picture for a purpose, or storage.ErrNotFound.
func (s *Store) Picture(ctx context.Context, siteID int64, purpose string) (picture.Picture, error) {
	return pg.One(ctx, s.db, "reading a picture", pgx.RowToStructByPos[picture.Picture],
		`SELECT media_type, width, height, content FROM pictures WHERE site_id = $1 AND purpose = $2`, siteID, purpose)
}

// SavePicture stores a picture, in place of any that had the purpose.
func (s *Store) SavePicture(ctx context.Context, siteID int64, purpose string, p picture.Picture) error {
	return pg.Exec(ctx, s.db, "storing a picture", `
		INSERT INTO pictures (site_id, purpose, media_type, width, height, content, sha256) VALUES ($1, $2, $3, $4, $5, $6, sha256($6))
		ON CONFLICT (site_id, purpose) DO UPDATE SET media_type = $3, width = $4, height = $5, content = $6, sha256 = excluded.sha256`,
		siteID, purpose, p.Type, p.Width, p.Height, p.Content)
}

// DeletePicture removes a site's picture for a purpose, if it has one.
func (s *Store) DeletePicture(ctx context.Context, siteID int64, purpose string) error {
	return pg.Exec(ctx, s.db, "removing a picture", `DELETE FROM pictures WHERE site_id = $1 AND purpose = $2`, siteID, purpose)
}
