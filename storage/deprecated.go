package storage

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/pg"
)

// These queries stay only for programs that were written against them.

// Turn says how an epoch comes to be judged.
//
// Deprecated: It serves only the monitor program.
type Turn struct {
	// Late says that a later epoch has been judged already, and Again that this one has.
	Late, Again bool
	Attempts    int
}

// TurnOf returns an epoch's turn. The rule for Late is that of [alerts.Arrival.SupersededBy].
//
// Deprecated: It serves only the monitor program.
func (s *Store) TurnOf(ctx context.Context, epochID int64) (Turn, error) {
	return pg.One(ctx, s.db, "finding an epoch's turn", pgx.RowToStructByPos[Turn], `
		SELECT EXISTS (
			SELECT FROM epochs later
			WHERE later.site_id = e.site_id AND NOT later.excluded AND later.time > e.time AND later.alert_memory IS NOT NULL
			  AND CASE WHEN later.time > later.imported_at + interval '1 day' THEN e.time > e.imported_at + interval '1 day'
			           ELSE e.time < later.imported_at OR e.time > e.imported_at END),
			e.alert_memory IS NOT NULL, e.judge_attempts
		FROM epochs e WHERE id = $1`, epochID)
}

// Vigil is what the passing of time could change at a site.
//
// Deprecated: It serves only the monitor program.
type Vigil struct {
	Site
	// Measured is the time of the latest epoch, or nil.
	Measured *time.Time
	// Overdue says that an alert of that kind is unresolved, and Unacknowledged that some alert is open.
	Overdue, Unacknowledged bool
}

// Vigils returns one site's vigil, or every site's for zero.
//
// Deprecated: It serves only the monitor program.
func (s *Store) Vigils(ctx context.Context, siteID int64) ([]Vigil, error) {
	return pg.All(ctx, s.db, "reading the state of the sites", pgx.RowToStructByPos[Vigil], `
		SELECT `+siteColumns+`,
		       (SELECT least(time, imported_at) FROM epochs WHERE site_id = sites.id`+presentFirst+`),
		       EXISTS (SELECT FROM alerts WHERE site_id = sites.id AND state <> 'resolved' AND kind = 'overdue'),
		       EXISTS (SELECT FROM alerts WHERE site_id = sites.id AND state <> 'resolved' AND state = 'open')
		FROM sites WHERE id = $1 OR $1::bigint = 0`, siteID)
}

// UntoldAlerts returns a site's open alerts whose last change was not queued for the channel.
//
// Deprecated: It serves only the monitor program.
func (s *Store) UntoldAlerts(ctx context.Context, siteID int64, channel string) ([]alerts.Alert, error) {
	return pg.All(ctx, s.db, "listing the alerts that a channel has not heard of", scanAlert, selectAlerts+`
		WHERE site_id = $1 AND state <> 'resolved' AND state = 'open'
		  AND NOT EXISTS (SELECT FROM deliveries WHERE alert_ids @> ARRAY[a.id] AND channel = $2 AND queued_at >= a.notified_at)
		ORDER BY a.id`, siteID, channel)
}
