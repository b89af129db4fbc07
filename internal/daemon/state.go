package daemon

import (
	"bytes"
	"context"
	"encoding/gob"
	"math"
	"slices"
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

// saveEvery is after how many epochs of a backlog its state is saved. Saving takes as long as judging.
// Those since the last saving are judged again, in silence, if the work is cut short.
const saveEvery = 16

// carriedState is the state that each judgement of a pass hands to the next. An error ends the pass, so
// the state of a transaction that failed goes no further.
type carriedState struct {
	*siteState
	// leftBy is the number of the last epoch in it, and unsaved counts those that the saved state lacks.
	leftBy, unsaved int
}

// stateBefore returns the state as the epoch before left it. If anything has changed since, it is rebuilt.
func (j *judgement) stateBefore(ctx context.Context) (carriedState, error) {
	earlier, err := j.tx.JudgedBefore(ctx, j.record, saveEvery)
	if err != nil {
		return carriedState{}, err
	}
	if j.judging.Before || len(earlier) == 0 {
		return j.rebuildState(ctx)
	}

	circumstances := j.newState().Circumstances
	if j.carried.leftBy == earlier[0] && j.carried.Circumstances == circumstances {
		return *j.carried, nil
	}

	saved, err := j.tx.LastState(ctx, j.site.ID)
	if err != nil {
		return carriedState{}, err
	}

	state := j.newState()
	unsaved := slices.Index(earlier, saved.LeftBy)
	err = gob.NewDecoder(bytes.NewReader(saved.Encoded)).Decode(state)
	if err != nil || unsaved < 0 || state.Circumstances != circumstances {
		return j.rebuildState(ctx)
	}

	return carriedState{siteState: state, unsaved: unsaved}, j.catchUp(ctx, state, earlier[:unsaved])
}

// rebuildState returns a state that is due to be saved.
func (j *judgement) rebuildState(ctx context.Context) (carriedState, error) {
	state, err := j.replay(ctx)
	return carriedState{siteState: state, unsaved: saveEvery}, err
}

// catchUp adds to a state the epochs that were judged after it was saved. They are given with the latest first.
// They came through once, so they are not what has cut any attempts short.
func (j *judgement) catchUp(ctx context.Context, state *siteState, numbers []int) error {
	for _, number := range slices.Backward(numbers) {
		record, err := j.tx.EpochByNumber(ctx, j.site.ID, number)
		if err != nil {
			return err
		}
		if _, _, err := j.applyPolicy(ctx, record, state); err != nil && !fault.IsPermanent(err) {
			return err
		}
	}

	return nil
}

// handOn leaves the state for the next epoch, and saves it when that is due.
// It always is after an epoch that failed, since that one may have killed the process and must not be judged again.
func (j *judgement) handOn(ctx context.Context, state carriedState, failed bool) error {
	state.leftBy = j.record.Number
	state.unsaved++
	*j.carried = state
	if j.judging.Followed && state.unsaved < saveEvery && !failed {
		return nil
	}

	encoded, err := state.encode()
	if err != nil {
		return err
	}

	j.carried.unsaved = 0
	return j.tx.SaveState(ctx, j.record, encoded)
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
