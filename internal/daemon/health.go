package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

const (
	// pulseEvery is how often a server tries a write, and pulseTimeout how long that may take.
	pulseEvery   = 5 * time.Second
	pulseTimeout = 30 * time.Second
	// stallFactor times outage_after is how long a site's work may show no progress. Unlike
	// an error, silence may only mean a large network or a long backlog.
	stallFactor = 3
)

// Trouble is something that keeps a server from its work.
type Trouble struct {
	// Site is empty if all sites suffer.
	Site string
	// Reason is safe to show.
	Reason string
	Since  time.Time
}

// Health is what a running server knows of its own work.
type Health struct {
	// LastWrite is when a trial write last succeeded.
	LastWrite time.Time
	// LastScans gives each inbox's last finished scan, by any server.
	LastScans map[string]time.Time
	// Troubles is empty if all is well. The oldest comes first.
	Troubles []Trouble
}

// Health answers from memory, so it works without the database.
func (d *Daemon) Health() Health {
	v := d.vitals
	v.mu.Lock()
	defer v.mu.Unlock()

	troubles := slices.SortedFunc(maps.Values(v.troubles), func(a, b Trouble) int {
		return cmp.Or(a.Since.Compare(b.Since), cmp.Compare(a.Site, b.Site))
	})
	return Health{LastWrite: v.lastWrite, LastScans: maps.Clone(v.lastScans), Troubles: troubles}
}

// activity is something that can go wrong.
type activity struct {
	kind activityKind
	// name is that of a site or a channel, if the kind has one.
	name string
}

type activityKind int

const (
	writing activityKind = iota
	scheduling
	watching
	processing
	delivering
	progressing
)

// vitals gathers how each activity last went.
type vitals struct {
	mu        sync.Mutex
	troubles  map[activity]Trouble
	lastWrite time.Time
	lastScans map[string]time.Time
}

func newVitals() *vitals { return &vitals{troubles: map[activity]Trouble{}} }

// note records how an activity went, and reports whether that differs from the time before.
func (v *vitals) note(a activity, err error) (changed bool) {
	if err == nil {
		return v.clear(a)
	}
	return v.raise(a, cmp.Or(fault.Outage(err), "the work fails, and the log says why"), time.Now())
}

func (v *vitals) raise(a activity, reason string, since time.Time) (changed bool) {
	v.mu.Lock()
	defer v.mu.Unlock()

	trouble, known := v.troubles[a]
	if !known {
		trouble.Since = since
	}
	if a.kind == processing || a.kind == progressing {
		trouble.Site = a.name
	}

	changed = trouble.Reason != reason
	trouble.Reason = reason
	v.troubles[a] = trouble
	return changed
}

func (v *vitals) clear(a activity) (changed bool) {
	v.mu.Lock()
	defer v.mu.Unlock()

	_, changed = v.troubles[a]
	delete(v.troubles, a)
	return changed
}

// keepDue forgets the failures of jobs that are not due any more, since another server has done them.
func (v *vitals) keepDue(due []task) {
	v.mu.Lock()
	defer v.mu.Unlock()

	maps.DeleteFunc(v.troubles, func(a activity, _ Trouble) bool {
		isJob := a.kind == processing || a.kind == delivering
		return isJob && !slices.ContainsFunc(due, func(t task) bool { return t.activity() == a })
	})
}

// report records how an activity went, and logs when that changes. A stop is no trouble.
func (d *Daemon) report(ctx context.Context, a activity, doing string, err error) {
	if err != nil && errors.Is(ctx.Err(), context.Canceled) {
		return
	}

	changed := d.vitals.note(a, err)
	switch {
	case changed && err != nil:
		d.log.Error().Err(err).Msg(doing + " fails, and is tried again")
	case changed:
		d.log.Info().Msg(doing + " works again")
	}
}

// pulse checks that the database takes writes, and that each site's work goes forward.
type pulse struct {
	*Daemon
	// waiting holds the sites with work that is due.
	waiting map[string]standstill
}

// standstill is a site's progress, and since when it has been the same.
type standstill struct {
	progress store.Progress
	since    time.Time
}

func (s standstill) at(p store.Progress) bool {
	before := s.progress
	sameScan := cmp.Or(before.ScanFinishedAt, &time.Time{}).Equal(*cmp.Or(p.ScanFinishedAt, &time.Time{}))
	return sameScan && before.LastEpoch == p.LastEpoch && before.Unjudged == p.Unjudged
}

func (p *pulse) beat(ctx context.Context) {
	limited, cancel := context.WithTimeout(ctx, pulseTimeout)
	defer cancel()

	err := p.write(limited)
	if err == nil {
		err = p.checkSites(limited)
	}

	p.report(ctx, activity{kind: writing}, "writing to the database", err)
}

func (p *pulse) write(ctx context.Context) error {
	if err := p.store.WritePulse(ctx); err != nil {
		return err
	}

	p.vitals.mu.Lock()
	defer p.vitals.mu.Unlock()

	p.vitals.lastWrite = time.Now()
	return nil
}

func (p *pulse) checkSites(ctx context.Context) error {
	sites, err := p.service.AllSites(ctx)
	if err != nil {
		return err
	}

	progresses, err := p.store.Progresses(ctx)
	if err != nil {
		return err
	}

	// No work is due under a name that has been given up, or at an archived site.
	sites = slices.DeleteFunc(sites, func(site storage.Site) bool { return site.ArchivedAt != nil })
	for name := range p.waiting {
		if !slices.ContainsFunc(sites, func(site storage.Site) bool { return site.Name == name }) {
			p.checkSite(name, store.Progress{}, false)
		}
	}

	lastScans := map[string]time.Time{}
	for _, site := range sites {
		progress := progresses[site.Name]
		p.checkSite(site.Name, progress, p.scanDue(site) || progress.Unjudged > 0)

		if progress.ScanFinishedAt != nil && p.service.Settings(site.Name).Inbox != "" {
			lastScans[site.Name] = *progress.ScanFinishedAt
		}
	}

	p.vitals.mu.Lock()
	defer p.vitals.mu.Unlock()

	p.vitals.lastScans = lastScans
	return nil
}

func (p *pulse) checkSite(name string, progress store.Progress, due bool) {
	still, waited := p.waiting[name]
	if !due || !waited || !still.at(progress) {
		still = standstill{progress, time.Now()}
	}

	delete(p.waiting, name)
	if due {
		p.waiting[name] = still
	}

	limit := stallFactor * p.service.Config().OutageDelay()
	if time.Since(still.since) < limit {
		p.vitals.clear(activity{progressing, name})
		return
	}

	reason := fmt.Sprintf("work is due, but no scan has finished and no epoch has been checked for over %s", prose.Duration(limit))
	if p.vitals.raise(activity{progressing, name}, reason, still.since) {
		p.log.Error().Str("site", name).Msg(reason)
	}
}
