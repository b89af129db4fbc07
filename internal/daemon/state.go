package daemon

import (
	"bytes"
	"context"
	"encoding/gob"
	"math"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// siteState is what judging an epoch leaves for the next. It is only a cache: see replay.
type siteState struct {
	// Circumstances is a digest of the program, the baseline and the settings under which it holds.
	Circumstances string
	Watch         alerts.Watch
	// Zeros gives the first epoch of each point that came after the baseline.
	Zeros map[string]int
}

func (s *siteState) encode() ([]byte, error) {
	var encoded bytes.Buffer
	err := gob.NewEncoder(&encoded).Encode(s)
	return encoded.Bytes(), err
}

// stateBefore returns the state as the epoch before left it. If anything has changed since, it is rebuilt.
func (j *judgement) stateBefore(ctx context.Context) (*siteState, error) {
	encoded, err := j.tx.StateBefore(ctx, j.record)
	if err != nil {
		return nil, err
	}

	state := j.newState()
	err = gob.NewDecoder(bytes.NewReader(encoded)).Decode(state)
	if err == nil && state.Circumstances == j.newState().Circumstances && !j.judging.Before {
		return state, nil
	}

	return j.replay(ctx)
}

func (j *judgement) newState() *siteState {
	return &siteState{Circumstances: config.Digest(j.version, j.base.ID, j.settings.JudgingDigest(), j.loads), Zeros: map[string]int{}}
}

const (
	// mostReplayed bounds the epochs that are judged again. Half of them are the latest, and the rest are spread over the record.
	mostReplayed = 600
	// replayWork bounds their number times the cube of their points, which is a few seconds of work.
	replayWork = 1e8
)

// replay judges the epochs before this one again, in silence.
func (j *judgement) replay(ctx context.Context) (*siteState, error) {
	const instant = time.Microsecond
	earlier, err := j.tx.EpochsBetween(ctx, j.site.ID, j.base.Header.Time.Add(instant), j.record.Header.Time.Add(-instant), 0)
	if err != nil {
		return nil, err
	}

	affordable := int(min(replayWork/math.Pow(float64(j.base.PointCount), 3), mostReplayed))
	latest := max(affordable/2, j.policy.LookBack(), 1)

	state := j.newState()
	for _, record := range thin(earlier, affordable/2, latest) {
		if _, _, err := j.examine(ctx, record, state); err != nil && !fault.IsPermanent(err) {
			return nil, err
		}
	}

	return state, nil
}

// thin keeps so many of the latest records, and so many of the others at even steps.
func thin(records []storage.Record, spread, latest int) (kept []storage.Record) {
	older := len(records) - latest
	if older <= spread {
		return records
	}

	for n := range spread {
		kept = append(kept, records[n*older/spread])
	}

	return append(kept, records[older:]...)
}

// adoptSettings makes changed settings count at once, not from the next epoch, which may be months away.
// Once running, it overrules only a process whose file had no settings for the site:
// two servers whose settings differ must not judge the same epoch in turn for ever.
func (d *Daemon) adoptSettings(ctx context.Context, site storage.Site, starting bool) error {
	m, err := d.store.LastJudged(ctx, site.ID)
	if err != nil {
		return err
	}

	changed := m.Settings != "" && m.Settings != d.service.Settings(site.Name).JudgingDigest()
	mayOverrule := starting || m.Settings == d.service.StoredSettings(site.Name).JudgingDigest()
	if !changed || !mayOverrule {
		return nil
	}

	return d.store.WithSite(ctx, site.Name, func(tx *store.Store, site storage.Site) error { return tx.JudgeLatestAgain(ctx, site.ID) })
}
