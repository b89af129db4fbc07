package storage

import (
	"context"
	"encoding/json"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/pg"
	"deformation-monitor/stransform"
)

// Record is a stored epoch without its points and cofactors.
type Record struct {
	ID     int64
	SiteID int64
	// Number counts the site's epochs in order of arrival, from 1.
	Number int
	// Header is the epoch with Points and Q left nil.
	Header     epochs.Epoch
	PointCount int
	// Fingerprint is equal for epochs with the same coordinates and cofactors, bit for bit and in the same form.
	Fingerprint []byte
	Origin
	Excluded      bool
	ExclusionNote string

	order  int
	sparse bool
}

// Coordinates returns the number of coordinates, which is the order of Q. Unless the epoch is sparse, [Store.Load] takes 4 bytes times its square.
func (r Record) Coordinates() int { return r.order }

// Sparse reports whether Q is stored in its sparse form, which is small and is always read whole.
func (r Record) Sparse() bool { return r.sparse }

// Origin says where an epoch came from, so that it can be reproduced.
type Origin struct {
	SourceName   string
	SourceSHA256 []byte
	SourceFormat string
	// TimeSource says in words where the time was taken from.
	TimeSource string
	// Settings are those with which the source was read and adjusted.
	Settings       json.RawMessage
	ProgramVersion string
	ImportedAt     time.Time
}

const selectRecords = `
	SELECT id, site_id, number, time, description, axes, frame, free, m0_apriori, m0, dof, use_apriori, quality, warnings, findings, fieldwork,
	       point_count, matrix_order, fingerprint, source_name, source_sha256, source_format, time_source, settings, program_version,
	       imported_at, excluded, exclusion_note, sparse
	FROM epochs `

func scanRecord(row pgx.CollectableRow) (r Record, err error) {
	var free []string
	e := &r.Header
	err = row.Scan(&r.ID, &r.SiteID, &r.Number, &e.Time, &e.Description, &e.Axes, &e.Frame, &free, &e.M0Apriori, &e.M0, &e.DOF,
		&e.UseApriori, &e.Quality, &e.Warnings, &e.Findings, &e.Fieldwork, &r.PointCount, &r.order, &r.Fingerprint, &r.SourceName, &r.SourceSHA256, &r.SourceFormat,
		&r.TimeSource, &r.Settings, &r.ProgramVersion, &r.ImportedAt, &r.Excluded, &r.ExclusionNote, &r.sparse)
	if err != nil {
		return r, err
	}

	e.Free, err = stransform.ParseMotions(free...)
	return r, err
}

// Epochs lists a site's epochs in time order, excluded ones too.
func (s *Store) Epochs(ctx context.Context, siteID int64, page Page) ([]Record, error) {
	return pg.All(ctx, s.db, "listing epochs", scanRecord,
		selectRecords+`WHERE site_id = $1 ORDER BY time, number OFFSET $2 LIMIT nullif($3::bigint, 0)`,
		siteID, page.Offset, page.Limit)
}

// CountEpochs returns how many epochs a site has, and how many of them are excluded.
func (s *Store) CountEpochs(ctx context.Context, siteID int64) (total, excluded int, err error) {
	counts, err := pg.One(ctx, s.db, "counting epochs", pgx.RowToStructByPos[struct{ Total, Excluded int }],
		`SELECT count(*), count(*) FILTER (WHERE excluded) FROM epochs WHERE site_id = $1`, siteID)
	return counts.Total, counts.Excluded, err
}

// EpochsBetween lists the epochs from one time to another, both included, that
// are not excluded. If there are more than most, it keeps the latest; zero means
// all. Their Quality is left out, since there may be many thousands.
func (s *Store) EpochsBetween(ctx context.Context, siteID int64, from, to time.Time, most int) ([]Record, error) {
	return pg.All(ctx, s.db, "listing epochs", scanRecord,
		`SELECT * FROM (`+strings.Replace(selectRecords, "quality", "NULL::jsonb", 1)+`
		WHERE site_id = $1 AND NOT excluded AND time BETWEEN $2 AND $3 ORDER BY time DESC LIMIT nullif($4::bigint, 0)) latest ORDER BY time`,
		siteID, from, to, most)
}

// EpochsAt lists the epochs of exactly that time: at most one in use, which comes first, and the excluded ones.
func (s *Store) EpochsAt(ctx context.Context, siteID int64, when time.Time) ([]Record, error) {
	return pg.All(ctx, s.db, "finding the epochs at a time", scanRecord,
		selectRecords+`WHERE site_id = $1 AND time = $2 ORDER BY excluded, number`, siteID, when)
}

// FirstEpochWith returns the earliest epoch in use, from that time on, that has the point.
func (s *Store) FirstEpochWith(ctx context.Context, siteID int64, point string, from time.Time) (Record, error) {
	return pg.One(ctx, s.db, "finding a point's first epoch", scanRecord, selectRecords+`
		WHERE site_id = $1 AND NOT excluded AND time >= $3 AND EXISTS (SELECT FROM epoch_points WHERE epoch_id = id AND name = $2)
		ORDER BY time LIMIT 1`, siteID, pg.Text(point), from)
}

// EpochByNumber returns an epoch, excluded or not.
func (s *Store) EpochByNumber(ctx context.Context, siteID int64, number int) (Record, error) {
	return pg.One(ctx, s.db, "finding an epoch", scanRecord,
		selectRecords+`WHERE site_id = $1 AND number = $2::bigint`, siteID, number)
}

// EpochBySource returns the epoch made from the file with that hash, preferring one that is not excluded.
func (s *Store) EpochBySource(ctx context.Context, siteID int64, sha256 []byte) (Record, error) {
	return pg.One(ctx, s.db, "finding a file's epoch", scanRecord,
		selectRecords+`WHERE site_id = $1 AND source_sha256 = $2 ORDER BY excluded, number DESC LIMIT 1`, siteID, sha256)
}

// Baseline returns the site's chosen baseline, or else its earliest epoch that is not excluded.
func (s *Store) Baseline(ctx context.Context, site Site) (Record, error) {
	if site.BaselineID != 0 {
		return pg.One(ctx, s.db, "finding the baseline", scanRecord, selectRecords+`WHERE id = $1`, site.BaselineID)
	}
	return pg.One(ctx, s.db, "finding the baseline", scanRecord,
		selectRecords+`WHERE site_id = $1 AND NOT excluded ORDER BY time LIMIT 1`, site.ID)
}

// Latest returns the site's latest epoch that is not excluded.
func (s *Store) Latest(ctx context.Context, siteID int64) (Record, error) {
	return pg.One(ctx, s.db, "finding the latest epoch", scanRecord,
		selectRecords+`WHERE site_id = $1 AND NOT excluded ORDER BY time DESC LIMIT 1`, siteID)
}

// SetExcluded leaves an epoch out of all results, or takes it back in. Nothing is deleted.
func (s *Store) SetExcluded(ctx context.Context, epochID int64, excluded bool, note string) error {
	return pg.Exec(ctx, s.db, "excluding or including an epoch",
		`UPDATE epochs SET excluded = $2, exclusion_note = $3 WHERE id = $1`, epochID, excluded, pg.Text(note))
}

// File is a source file.
type File struct {
	Name    string
	Content []byte
}

// Files returns the files that an epoch was made from, the main one first.
func (s *Store) Files(ctx context.Context, epochID int64) ([]File, error) {
	return pg.All(ctx, s.db, "reading source files", pgx.RowToStructByPos[File],
		`SELECT name, content FROM epoch_files WHERE epoch_id = $1 ORDER BY position`, epochID)
}
