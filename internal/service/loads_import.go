package service

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// mostLoads is far above what a model can use. It stops tables with headings that keep changing.
const mostLoads = 1000

// LoadOptions add to a site's own settings.
type LoadOptions struct {
	// Replace removes the earlier readings of each load that the files hold.
	Replace bool
	Reading config.Reading
}

// ImportLoads stores the readings in tables of loads, all of them or none. The site is made if it is new.
func (s *Service) ImportLoads(ctx context.Context, siteName string, files []analysis.File, opts LoadOptions) (*report.LoadImport, error) {
	if err := s.LoadSettings(ctx, siteName); err != nil {
		return nil, err
	}

	result, err := s.importing(ctx, siteName, func(in *intake) error { return s.addLoadFiles(ctx, in, files, opts) })
	if err != nil {
		return nil, err
	}

	return &report.LoadImport{Site: siteName, Loads: result.Loads, Caveats: result.Caveats}, nil
}

func (s *Service) addLoadFiles(ctx context.Context, in *intake, files []analysis.File, opts LoadOptions) error {
	for _, file := range files {
		table, err := s.readLoads(in.site.Name, file, opts.Reading)
		if err != nil {
			return err
		}
		if table.Unread != nil {
			return fault.Invalid(table.Unread)
		}

		if err := in.addLoads(ctx, filepath.Base(file.Name), table, opts.Replace); err != nil {
			return err
		}
	}

	return nil
}

func (s *Service) readLoads(siteName string, file analysis.File, given config.Reading) (*formats.LoadTable, error) {
	// The site's other settings, such as its columns, describe its surveys.
	site := s.Settings(siteName).Reading
	opts := given.Options.Over(formats.Options{Encoding: site.Encoding, DateOrder: site.DateOrder, TimeZone: site.TimeZone})

	return fault.Compute(func() (*formats.LoadTable, error) { return formats.ReadLoads(file.Name, file.Content, opts) })
}

func (in *intake) addLoads(ctx context.Context, fileName string, table *formats.LoadTable, replace bool) error {
	findings := table.Findings
	for _, load := range table.Loads {
		u := &loadUpdate{tx: in.tx, siteID: in.site.ID, load: load}

		// Several files may bring one load, and only the first of them replaces it.
		i := slices.IndexFunc(in.result.Loads, func(l report.ImportedLoad) bool { return strings.EqualFold(l.Name, load.Name) })
		if i >= 0 {
			u.result = in.result.Loads[i]
		}
		if err := u.run(ctx, replace && i < 0); err != nil {
			return fmt.Errorf("%s: %w", fileName, err)
		}

		if i >= 0 {
			in.result.Loads[i] = u.result
		} else {
			in.result.Loads = append(in.result.Loads, u.result)
		}
		findings.Add(u.findings...)
	}

	in.result.Note(findings.Prefixed(fileName + ": ")...)
	return nil
}

// loadUpdate brings one column of a table into the site's load of that name.
type loadUpdate struct {
	tx     *store.Store
	siteID int64
	load   epochs.Load

	stored   store.Load
	result   report.ImportedLoad
	findings epochs.Findings
}

func (u *loadUpdate) run(ctx context.Context, replace bool) error {
	all, err := u.tx.Loads(ctx, u.siteID)
	if err != nil {
		return err
	}

	var known bool
	u.stored, known = all.Find(u.load.Name)
	switch {
	case !known && len(all) >= mostLoads:
		err = fault.Invalidf("the site has %d loads, which is the limit", mostLoads)
	case !known:
		u.stored, err = u.tx.SaveLoad(ctx, u.siteID, u.load.Name, u.load.Unit)
	case replace:
		err = u.clear(ctx)
	default:
		err = u.settleUnit(ctx)
	}
	if err != nil {
		return err
	}

	if err := u.saveReadings(ctx); err != nil {
		return err
	}

	u.result.Load, err = describeLoad(ctx, u.tx, u.stored)
	return err
}

func (u *loadUpdate) clear(ctx context.Context) error {
	removed, err := u.tx.DeleteLoadReadings(ctx, u.stored.ID)
	if err != nil {
		return err
	}

	u.findings.Add(epochs.Remarkf("load-replaced", "It replaces the %s that the load %s had.", prose.Count(removed, "reading"), u.stored.Name))
	return u.setUnit(ctx)
}

// settleUnit keeps a load from holding values in two units.
func (u *loadUpdate) settleUnit(ctx context.Context) error {
	switch {
	case u.load.Unit == u.stored.Unit:
		return nil
	case u.load.Unit == "":
		u.findings.Add(epochs.Doubtf("load-unit-assumed",
			"The load %s has no unit here, and was taken to be in %s as before.", u.stored.Name, u.stored.Unit))
		return nil
	case u.stored.Unit == "":
		return u.setUnit(ctx)
	}

	earlier, err := u.tx.LoadReadings(ctx, u.stored.ID, time.Time{}, time.Time{}, storage.Page{})
	if err != nil {
		return err
	}

	for _, reading := range earlier {
		if _, found := readingAt(u.load.Readings, reading.Time); !found {
			return fault.Conflictf("the load %s is in %s here, but its stored readings are in %s: convert the values, "+
				"give the column another name, or import the whole record with --replace", u.stored.Name, u.load.Unit, u.stored.Unit)
		}
	}

	return u.setUnit(ctx)
}

func (u *loadUpdate) setUnit(ctx context.Context) (err error) {
	if u.load.Unit != u.stored.Unit {
		u.findings.Add(epochs.Doubtf("load-unit-changed",
			"The unit of the load %s has changed from %s to %s.", u.stored.Name, cmp.Or(u.stored.Unit, "none"), cmp.Or(u.load.Unit, "none")))
	}

	u.stored, err = u.tx.SaveLoad(ctx, u.siteID, u.stored.Name, u.load.Unit)
	return err
}

func (u *loadUpdate) saveReadings(ctx context.Context) error {
	readings := u.load.Readings
	earlier, err := u.tx.LoadReadings(ctx, u.stored.ID, readings[0].Time, readings[len(readings)-1].Time, storage.Page{})
	if err != nil {
		return err
	}

	var changed []epochs.LoadReading
	var corrections []string
	for _, reading := range readings {
		was, found := readingAt(earlier, reading.Time)
		switch {
		case !found:
			u.result.New++
		case was != reading.Value:
			u.result.Corrected++
			corrections = append(corrections, fmt.Sprintf("%s from %g to %g", prose.When(reading.Time), was, reading.Value))
		default:
			u.result.Unchanged++
			continue
		}
		changed = append(changed, reading)
	}

	if len(corrections) > 0 {
		u.findings.Add(epochs.Doubtf("load-corrected",
			"It corrects %s of the load %s: %s.", prose.Count(len(corrections), "reading"), u.stored.Name, prose.List(corrections)))
	}

	return u.tx.SaveLoadReadings(ctx, u.stored.ID, changed)
}

func readingAt(readings []epochs.LoadReading, t time.Time) (value float64, found bool) {
	i, found := slices.BinarySearchFunc(readings, t, func(r epochs.LoadReading, t time.Time) int { return r.Time.Compare(t) })
	if !found {
		return 0, false
	}
	return readings[i].Value, true
}
