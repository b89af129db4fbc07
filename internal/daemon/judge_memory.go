package daemon

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// memory is what is stored with a judged epoch.
type memory struct {
	// Baseline is the number of the epoch that the latches refer to, and Settings the digest of those they were made with.
	Baseline int           `json:"baseline"`
	Settings string        `json:"settings"`
	Latches  alerts.Memory `json:"latches,omitempty"`
	// Context is for reminders, and is kept only while there are alerts.
	Context alerts.Context `json:"context,omitzero"`
}

// readMemory decodes the answer to a query for one. None is the zero memory.
func readMemory(stored json.RawMessage, err error) (m memory, _ error) {
	if errors.Is(err, storage.ErrNotFound) {
		return m, nil
	} else if err != nil {
		return m, err
	}
	err = json.Unmarshal(stored, &m)
	return m, err
}

// digest changes with the settings, which are finite, so they always encode.
func digest(settings ...any) string {
	encoded, _ := json.Marshal(settings)
	return fmt.Sprintf("%.8x", sha256.Sum256(encoded))
}

func judgingDigest(site config.Site) string {
	return digest(site.Choice, site.AlphaForAlerts(), site.Silence(), alerts.WithDefaults(site.Rules))
}

func (j *judgement) remember(ctx context.Context, m memory) error {
	m.Baseline = j.base.Number
	m.Settings = judgingDigest(j.settings)
	encoded, err := json.Marshal(m)
	if err != nil {
		return err
	}
	return j.tx.MarkJudged(ctx, j.record.ID, encoded, j.now)
}

// recall returns the latches as the epoch before left them. If anything has
// changed since, the last few epochs are examined again in silence, so that a
// movement which has lasted for "confirm" epochs need not start its count anew.
func (j *judgement) recall(ctx context.Context) (alerts.Memory, error) {
	m, err := j.memoryBefore(ctx, j.record.Header.Time)
	run := j.policy.LookBack()
	if err != nil || run == 0 || (m.Settings == judgingDigest(j.settings) && !j.state.Before) {
		return m.Latches, err
	}

	const instant = time.Microsecond
	earlier, err := j.tx.EpochsBetween(ctx, j.site.ID, j.base.Header.Time.Add(instant), j.record.Header.Time.Add(-instant), run)
	if err != nil || len(earlier) == 0 {
		return nil, err
	}

	m, err = j.memoryBefore(ctx, earlier[0].Header.Time)
	if err != nil {
		return nil, err
	}

	for _, record := range earlier {
		if verdict, _, err := j.examine(ctx, record, m.Latches); err == nil {
			m.Latches = verdict.Memory
		} else if !fault.IsPermanent(err) {
			return nil, err
		}
	}

	return m.Latches, nil
}

// memoryBefore is empty if it refers to another baseline.
func (j *judgement) memoryBefore(ctx context.Context, before time.Time) (memory, error) {
	m, err := readMemory(j.tx.MemoryBefore(ctx, j.site.ID, before))
	if m.Baseline != j.base.Number {
		m = memory{}
	}
	return m, err
}

// adoptSettings makes changed settings count at once, not from the next epoch, which may be months away.
// Once running, it overrules only a process that had no settings for the site:
// two servers whose settings differ must not judge the same epoch in turn for ever.
func (d *Daemon) adoptSettings(ctx context.Context, site storage.Site, starting bool) error {
	m, err := readMemory(d.store.PresentMemory(ctx, site.ID))
	if err != nil {
		return err
	}

	changed := m.Settings != "" && m.Settings != judgingDigest(d.service.Settings(site.Name))
	mayOverrule := starting || m.Settings == judgingDigest(config.Site{})
	if !changed || !mayOverrule {
		return nil
	}

	return d.store.WithSite(ctx, site.Name, func(tx *store.Store, site storage.Site) error { return tx.JudgeLatestAgain(ctx, site.ID) })
}
