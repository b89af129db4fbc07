package store

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/pg"
	"deformation-monitor/internal/prose"
	"deformation-monitor/storage"
)

// Load is a stored load without its readings.
type Load struct {
	ID         int64
	Name, Unit string
}

// Loads are those of one site.
type Loads []Load

// Find returns the load of that name, whatever the case of its letters.
func (all Loads) Find(name string) (Load, bool) {
	i := slices.IndexFunc(all, func(load Load) bool { return strings.EqualFold(load.Name, name) })
	if i < 0 {
		return Load{}, false
	}
	return all[i], true
}

// Get is Find with an error for users, which lists the loads that there are.
func (all Loads) Get(name string) (Load, error) {
	if load, found := all.Find(name); found {
		return load, nil
	}
	if len(all) == 0 {
		return Load{}, fault.NotFoundf("unknown load %.100q: the site has no loads yet; add some with monitor loads import", name)
	}

	names := make([]string, len(all))
	for i, load := range all {
		names[i] = load.Name
	}

	return Load{}, fault.NotFoundf("unknown load %.100q; the loads are %s", name, prose.List(names))
}

// mostUnnamed bounds the loads that are taken without being named. Each costs a model six terms, and so twelve readings.
const mostUnnamed = 4

// InUse returns the loads that a site's settings name, or with no such setting the first that came.
// missing are the named ones that have not been imported yet.
func (all Loads) InUse(named []string) (names, missing []string) {
	if named == nil {
		for _, load := range all[:min(len(all), mostUnnamed)] {
			names = append(names, load.Name)
		}
	}

	for _, name := range named {
		if load, found := all.Find(name); found {
			names = append(names, load.Name)
		} else {
			missing = append(missing, name)
		}
	}

	return names, missing
}

// Loads lists a site's loads in the order in which they came.
func (s *Store) Loads(ctx context.Context, siteID int64) (Loads, error) {
	return pg.All(ctx, s.db, "listing the loads", pgx.RowToStructByPos[Load],
		`SELECT id, name, unit FROM loads WHERE site_id = $1 ORDER BY id`, siteID)
}

// LoadsBetween returns the named loads in that order, with their readings from one time to another,
// both included. A zero time leaves that end open. An unknown name is an error of the kind fault.ErrNotFound.
func (s *Store) LoadsBetween(ctx context.Context, siteID int64, names []string, from, to time.Time) ([]epochs.Load, error) {
	all, err := s.Loads(ctx, siteID)
	if err != nil {
		return nil, err
	}

	loads := make([]epochs.Load, len(names))
	for i, name := range names {
		load, err := all.Get(name)
		if err != nil {
			return nil, err
		}

		readings, err := s.LoadReadings(ctx, load.ID, from, to, storage.Page{})
		if err != nil {
			return nil, err
		}

		loads[i] = epochs.Load{Name: load.Name, Unit: load.Unit, Readings: readings}
	}

	return loads, nil
}

// LoadReadings returns a load's readings from one time to another, both included. A zero time leaves that end open.
func (s *Store) LoadReadings(ctx context.Context, loadID int64, from, to time.Time, page storage.Page) ([]epochs.LoadReading, error) {
	if to.IsZero() {
		to = time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC)
	}

	return pg.All(ctx, s.db, "reading a load", pgx.RowToStructByPos[epochs.LoadReading], `
		SELECT time, value FROM load_readings WHERE load_id = $1 AND time BETWEEN $2 AND $3
		ORDER BY time OFFSET $4 LIMIT nullif($5::bigint, 0)`, loadID, from, to, page.Offset, page.Limit)
}

// LoadSummary describes all the readings of a load.
type LoadSummary struct {
	Readings                int
	First, Last             time.Time
	Lowest, Highest, Latest float64
}

// SummariseLoad describes a load's readings, of which there is always at least one.
func (s *Store) SummariseLoad(ctx context.Context, loadID int64) (LoadSummary, error) {
	return pg.One(ctx, s.db, "summarising a load", pgx.RowToStructByPos[LoadSummary], `
		SELECT count(*), min(time), max(time), min(value), max(value),
		       (SELECT value FROM load_readings WHERE load_id = $1 ORDER BY time DESC LIMIT 1)
		FROM load_readings WHERE load_id = $1`, loadID)
}

// SaveLoad adds a load to a site, or sets the unit of the one with exactly that name.
func (s *Store) SaveLoad(ctx context.Context, siteID int64, name, unit string) (Load, error) {
	return pg.One(ctx, s.db, "storing a load", pgx.RowToStructByPos[Load], `
		INSERT INTO loads (site_id, name, unit) VALUES ($1, $2, $3)
		ON CONFLICT (site_id, name) DO UPDATE SET unit = $3 RETURNING id, name, unit`, siteID, pg.Text(name), pg.Text(unit))
}

// SaveLoadReadings stores readings, in place of any at the same times.
func (s *Store) SaveLoadReadings(ctx context.Context, loadID int64, readings []epochs.LoadReading) error {
	times := make([]time.Time, len(readings))
	values := make([]float64, len(readings))
	for i, reading := range readings {
		times[i] = reading.Time
		values[i] = reading.Value
	}

	return pg.Exec(ctx, s.db, "storing a load's readings", `
		INSERT INTO load_readings SELECT $1, * FROM unnest($2::timestamptz[], $3::double precision[])
		ON CONFLICT (load_id, time) DO UPDATE SET value = excluded.value`, loadID, times, values)
}

// DeleteLoadReadings removes all of a load's readings, and returns how many there were.
func (s *Store) DeleteLoadReadings(ctx context.Context, loadID int64) (int, error) {
	return pg.Affect(ctx, s.db, "removing a load's readings", `DELETE FROM load_readings WHERE load_id = $1`, loadID)
}
