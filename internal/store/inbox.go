package store

import (
	"context"
	"encoding/binary"
	"time"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/internal/pg"
	"deformation-monitor/storage"
)

// KnownFiles returns what became of each file that was seen in a site's inbox, by its name.
// SeenAt is set only for a file with attempts. Each scan reads them all, and there may be many thousands.
func (s *Store) KnownFiles(ctx context.Context, siteID int64) (map[string]storage.InboxFile, error) {
	var files []storage.InboxFile
	err := pg.EachRaw(ctx, s.db, "listing an inbox's known files", `
		SELECT name, signature, coalesce(epoch_number, 0), failure, attempts,
		       CASE WHEN attempts > 0 THEN (extract(epoch FROM seen_at) * 1e6)::bigint END
		FROM inbox_files WHERE site_id = $1`, []any{siteID}, func(values [][]byte) error {
		file := storage.InboxFile{
			Name:      string(values[0]),
			Signature: string(values[1]),
			Epoch:     int(binary.BigEndian.Uint32(values[2])),
			Failure:   string(values[3]),
			Attempts:  int(binary.BigEndian.Uint32(values[4])),
		}
		if values[5] != nil {
			file.SeenAt = time.UnixMicro(int64(binary.BigEndian.Uint64(values[5]))).UTC()
		}

		files = append(files, file)
		return nil
	})

	byName := make(map[string]storage.InboxFile, len(files))
	for _, file := range files {
		byName[file.Name] = file
	}

	return byName, err
}

// CountExcluded returns how many of a site's epochs are excluded.
func (s *Store) CountExcluded(ctx context.Context, siteID int64) (int, error) {
	return pg.One(ctx, s.db, "counting the excluded epochs", pgx.RowTo[int], `SELECT count(*) FROM epochs WHERE site_id = $1 AND excluded`, siteID)
}
