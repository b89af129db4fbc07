package service

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// SettingsChange sets some keys of a site, and leaves the others alone.
type SettingsChange struct {
	// Set gives each key a value of its field's type in config.Site, or its JSON. Nil, or a zero value, takes the key out.
	Set map[string]any
	// Revision is that of the settings which the person saw. If one of the keys has been
	// changed since, nothing is saved. Nil overwrites whatever is there.
	Revision *int
	Reason
}

// maxSettingsSize, in bytes of JSON, holds the coordinates of ten thousand points.
const maxSettingsSize = 1 << 20

// ChangeSettings stores a change with its history, if the settings validate with it. It takes effect at once in every process.
// An error that lies with one key wraps a [*config.KeyError].
func (s *Service) ChangeSettings(ctx context.Context, siteName string, change SettingsChange) (*report.Settings, error) {
	if _, err := s.site(ctx, siteName); err != nil {
		return nil, err
	}

	amendment, err := change.amendment(store.SettingsChanged, 0, s.Now())
	if err != nil {
		return nil, err
	}

	err = s.store.WithSite(ctx, siteName, func(tx *store.Store, site storage.Site) error {
		d, err := s.draftSettings(ctx, tx, site, change)
		if err != nil || len(d.changes) == 0 {
			return err
		}

		return d.save(ctx, tx, amendment)
	})
	if err != nil {
		return nil, err
	}

	return s.DescribeSettings(ctx, siteName)
}

// TrySettings returns the settings that a change would put in force, or the error that it would meet. It stores nothing.
func (s *Service) TrySettings(ctx context.Context, siteName string, change SettingsChange) (storage.Site, config.Site, error) {
	site, err := s.site(ctx, siteName)
	if err != nil {
		return site, config.Site{}, err
	}

	d, err := s.draftSettings(ctx, s.store, site, change)
	if err != nil {
		return site, config.Site{}, err
	}

	return site, d.after.Site, nil
}

// settingsDraft is what a site's settings would be after a change.
type settingsDraft struct {
	before  *siteSettings
	values  config.Values
	after   config.Resolved
	changes []store.SettingChange
}

// draftSettings checks a change, and stores nothing.
func (s *Service) draftSettings(ctx context.Context, db *store.Store, site storage.Site, change SettingsChange) (*settingsDraft, error) {
	before, err := s.readSettings(ctx, db, site)
	if err != nil {
		return nil, err
	}

	d := &settingsDraft{before: before, values: maps.Clone(before.stored.Values)}
	for _, key := range slices.Sorted(maps.Keys(change.Set)) {
		if err := d.set(key, change.Set[key], s.config.Sites[before.fileName]); err != nil {
			return nil, fault.Invalid(err)
		}
	}

	if change.Revision != nil {
		if err := d.checkUnchangedSince(ctx, db, *change.Revision, s.Zone(site.Name)); err != nil {
			return nil, err
		}
	}
	if err := checkSettingsSize(d.values); err != nil {
		return nil, err
	}

	// An old fault does not stand in the way of changing another key, or of mending one rule after the other.
	d.after = s.config.Resolve(before.fileName, d.values, d.keys()...)
	for _, f := range d.after.Faults {
		more := d.after.FaultsOf(f.Key) - before.FaultsOf(f.Key)
		if more > 0 || more == 0 && slices.Contains(d.keys(), f.Key) {
			return nil, fault.Invalid(f)
		}
	}

	return d, nil
}

func checkSettingsSize(values config.Values) error {
	size := 0
	for _, value := range values {
		size += len(value)
	}

	if size > maxSettingsSize {
		return fault.Invalidf("a site's settings may take up to %d MB", maxSettingsSize>>20)
	}
	return nil
}

func (d *settingsDraft) set(key string, value any, file config.Site) error {
	old := d.values[key]
	encoded, err := config.Encode(key, value)

	// A key that this version does not know can still be taken out.
	removesUnknown := old != nil && isNull(value)
	if err != nil && !removesUnknown {
		return err
	}
	if sameJSON(old, encoded) {
		return nil
	}

	if rival := file.OutrankingKey(key); rival != "" && encoded != nil {
		return &config.KeyError{Key: key, Err: fmt.Errorf("monitor.toml sets %s, which outranks what is stored; change it there", rival)}
	}

	d.values[key] = encoded
	if encoded == nil {
		delete(d.values, key)
	}

	d.changes = append(d.changes, store.SettingChange{Revision: d.before.stored.Revision + 1, Key: key, Old: old, New: encoded})
	return nil
}

func isNull(value any) bool {
	encoded, err := json.Marshal(value)
	return err == nil && string(encoded) == "null"
}

// sameJSON compares two values whatever their spaces and the order of their keys, which PostgreSQL does not keep.
func sameJSON(a, b json.RawMessage) bool { return bytes.Equal(normalJSON(a), normalJSON(b)) }

func normalJSON(encoded json.RawMessage) json.RawMessage {
	var value any
	if err := json.Unmarshal(encoded, &value); err != nil {
		return nil
	}

	normal, _ := json.Marshal(value) // It came from JSON.
	return normal
}

func (d *settingsDraft) keys() (keys []string) {
	for _, c := range d.changes {
		keys = append(keys, c.Key)
	}
	return keys
}

// checkUnchangedSince lets two people save different keys at once, but not the same one.
func (d *settingsDraft) checkUnchangedSince(ctx context.Context, db *store.Store, revision int, zone prose.Zone) error {
	if revision < 0 || revision > d.before.stored.Revision {
		return fault.Conflictf("the settings have no revision %d; the latest is %d", revision, d.before.stored.Revision)
	}

	since, err := db.SettingChanges(ctx, d.before.siteID, revision)
	if err != nil {
		return err
	}

	for _, c := range since {
		if slices.Contains(d.keys(), c.Key) {
			cause := fmt.Errorf("nothing was saved, since %s changed it to %.200s on %s, after you had read the settings",
				c.By, report.SettingText(c.New), zone.When(c.Time))
			return fault.Conflictf("%w", &config.KeyError{Key: c.Key, Err: cause})
		}
	}

	return nil
}

func (d *settingsDraft) save(ctx context.Context, tx *store.Store, why store.Amendment) error {
	for i := range d.changes {
		d.changes[i] = sign(d.changes[i], why)
	}

	siteID := d.before.siteID
	if err := tx.SaveSettings(ctx, siteID, d.values); err != nil {
		return err
	}
	if err := tx.RecordChanges(ctx, siteID, d.changes...); err != nil {
		return err
	}

	if !slices.Equal(d.after.Recipients, d.before.Recipients) {
		if err := tx.KeepRecipients(ctx, siteID, d.after.Recipients); err != nil {
			return err
		}
	}

	if d.after.JudgingDigest() == d.before.JudgingDigest() {
		return nil
	}

	// The change counts at once, and not from the next epoch, which may be months away.
	if err := tx.AddAmendment(ctx, siteID, why); err != nil {
		return err
	}
	return tx.JudgeLatestAgain(ctx, siteID)
}
