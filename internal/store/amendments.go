package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/internal/pg"
)

// Action is a kind of amendment.
type Action string

// The actions.
const (
	MadeBaseline    Action = "baseline"
	Excluded        Action = "excluded"
	Included        Action = "included"
	Replaced        Action = "replaced"
	SettingsChanged Action = "settings"
)

// Amendment is a change, other than a new measurement, of what a site's alerts rest on.
type Amendment struct {
	// Epoch is the number of the epoch concerned. It is zero for a change of the settings, and By is empty if they are those of the file.
	Epoch  int       `json:"epoch" toml:"epoch"`
	Action Action    `json:"action" toml:"action"`
	By     string    `json:"by" toml:"by"`
	Note   string    `json:"note,omitempty" toml:"note,omitempty"`
	Time   time.Time `json:"time" toml:"time"`
}

// AddAmendment records an amendment, with the alerts that are unresolved as being at stake.
func (s *Store) AddAmendment(ctx context.Context, siteID int64, a Amendment) error {
	return pg.Exec(ctx, s.db, "recording an amendment", `
		INSERT INTO amendments (site_id, epoch_number, action, actor, note, time, at_stake)
		VALUES ($1, $2, $3, $4, $5, $6, ARRAY(SELECT id FROM alerts WHERE site_id = $1 AND state <> 'resolved'))`,
		siteID, a.Epoch, pg.Text(string(a.Action)), pg.Text(a.By), pg.Text(a.Note), a.Time)
}

// Amendments lists those of the epochs with these numbers, the oldest first.
func (s *Store) Amendments(ctx context.Context, siteID int64, epochs ...int) ([]Amendment, error) {
	list, err := pg.All(ctx, s.db, "listing amendments", pgx.RowToStructByPos[Amendment], `
		SELECT epoch_number, action, actor, note, time FROM amendments
		WHERE site_id = $1 AND epoch_number = ANY ($2) ORDER BY id`, siteID, epochs)
	for i := range list {
		list[i].Time = list[i].Time.UTC()
	}
	return list, err
}

// PendingAmendment is one whose effect on the alerts has not been judged to the end.
type PendingAmendment struct {
	Amendment
	// AtStake are the alerts that were unresolved when it was made.
	AtStake []int64
}

// PendingAmendments lists a site's, the oldest first.
func (s *Store) PendingAmendments(ctx context.Context, siteID int64) ([]PendingAmendment, error) {
	return pg.All(ctx, s.db, "listing pending amendments", pgx.RowToStructByPos[PendingAmendment], `
		SELECT epoch_number, action, actor, note, time, at_stake FROM amendments
		WHERE site_id = $1 AND at_stake <> '{}' ORDER BY id`, siteID)
}

// SettleAmendments notes that a site's amendments have had their effect, unless
// an epoch besides the one that is being judged still waits.
func (s *Store) SettleAmendments(ctx context.Context, siteID, judgedID int64) error {
	return pg.Exec(ctx, s.db, "settling amendments", `
		UPDATE amendments SET at_stake = '{}' WHERE site_id = $1 AND at_stake <> '{}'
		AND NOT EXISTS (SELECT FROM epochs WHERE site_id = $1 AND judged_at IS NULL AND NOT excluded AND id <> $2)`, siteID, judgedID)
}

// ImportedSince reports whether any epoch in use came to the site at that time or later.
func (s *Store) ImportedSince(ctx context.Context, siteID int64, since time.Time) (bool, error) {
	return pg.One(ctx, s.db, "looking for new epochs", pgx.RowTo[bool], `
		SELECT EXISTS (SELECT FROM epochs WHERE site_id = $1 AND NOT excluded AND imported_at >= $2)`, siteID, since)
}
