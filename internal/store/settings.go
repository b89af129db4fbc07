package store

import (
	"context"
	"encoding/json"
	"time"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/internal/pg"
	"deformation-monitor/storage"
)

// Settings is what the database holds of a site's settings.
type Settings struct {
	Revision int
	Values   map[string]json.RawMessage
	// Changed lists the keys that are in the history, whether or not they are still set.
	Changed     []string
	FormerNames []string
}

// Settings returns a site's.
func (s *Store) Settings(ctx context.Context, siteID int64) (Settings, error) {
	return pg.One(ctx, s.db, "reading a site's settings", pgx.RowToStructByPos[Settings], `
		SELECT revision, settings,
		       ARRAY(SELECT DISTINCT key FROM setting_changes WHERE site_id = $1),
		       ARRAY(SELECT name FROM former_names WHERE site_id = $1 ORDER BY name)
		FROM sites WHERE id = $1`, siteID)
}

// SettingChange is the change of one key. Those that were saved together share a revision.
type SettingChange struct {
	Revision int    `json:"revision"`
	Key      string `json:"key"`
	// Old and New are nil for a key that is not set.
	Old  json.RawMessage `json:"old,omitempty"`
	New  json.RawMessage `json:"new,omitempty"`
	By   string          `json:"by"`
	Note string          `json:"note,omitempty"`
	Time time.Time       `json:"time"`
}

// SaveSettings replaces a site's stored values. Call it under the site's lock, and record the changes too.
func (s *Store) SaveSettings(ctx context.Context, siteID int64, values map[string]json.RawMessage) error {
	return pg.Exec(ctx, s.db, "saving a site's settings", `UPDATE sites SET settings = $2 WHERE id = $1`, siteID, values)
}

// RecordChanges adds to a site's history, and raises its revision to that of the changes.
func (s *Store) RecordChanges(ctx context.Context, siteID int64, changes ...SettingChange) error {
	for _, c := range changes {
		err := pg.Exec(ctx, s.db, "recording a change of the settings", `
			WITH raised AS (UPDATE sites SET revision = greatest(revision, $2) WHERE id = $1)
			INSERT INTO setting_changes (site_id, revision, key, old_value, new_value, actor, note, time)
			VALUES ($1, $2, $3, $4, $5, $6, $7, $8)`,
			siteID, c.Revision, pg.Text(c.Key), []byte(c.Old), []byte(c.New), pg.Text(c.By), pg.Text(c.Note), c.Time)
		if err != nil {
			return err
		}
	}

	return nil
}

// SettingChanges lists a site's changes after a revision, the newest first.
func (s *Store) SettingChanges(ctx context.Context, siteID int64, after int) ([]SettingChange, error) {
	changes, err := pg.All(ctx, s.db, "listing the changes of the settings", pgx.RowToStructByPos[SettingChange], `
		SELECT revision, key, old_value, new_value, actor, note, time FROM setting_changes
		WHERE site_id = $1 AND revision > $2 ORDER BY revision DESC, key`, siteID, after)
	for i := range changes {
		changes[i].Time = changes[i].Time.UTC()
	}
	return changes, err
}

// PointsAtEnds names the points of a site's baseline and of its latest epoch.
func (s *Store) PointsAtEnds(ctx context.Context, site storage.Site) ([]string, error) {
	return pg.All(ctx, s.db, "listing a site's points", pgx.RowTo[string], `
		SELECT DISTINCT name FROM epoch_points WHERE epoch_id IN (
			coalesce(nullif($2::bigint, 0), (SELECT id FROM epochs WHERE site_id = $1 AND NOT excluded ORDER BY time LIMIT 1)),
			(SELECT id FROM epochs WHERE site_id = $1 AND NOT excluded ORDER BY time DESC LIMIT 1))
		ORDER BY name`, site.ID, site.BaselineID)
}
