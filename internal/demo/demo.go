// Package demo simulates three sites, and takes their surveys the way of any user's files.
package demo

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/rs/zerolog"
	"golang.org/x/sync/errgroup"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs/axis"
	"deformation-monitor/epochs/formats/gama"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/daemon"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/storage"
)

// Sites returns the settings of the sites that Run makes from a seed, by their names.
func Sites(seed uint64) map[string]config.Site {
	pillars := config.Choice{Reference: []string{"R*"}}
	crest := axis.Definition{Shape: axis.Arc, Through: []string{"C1", "C5", "C9"}}
	onCrest := func(level alerts.Level, limit float64) alerts.Rule {
		return alerts.Rule{Level: level, Points: []string{"C*"}, Component: alerts.Horizontal, DisplacementMM: limit}
	}

	name := siteName(seed)
	return map[string]config.Site{
		name:                   {Choice: pillars, Axis: crest, Rules: []alerts.Rule{onCrest(alerts.Notice, 5), onCrest(alerts.Warning, 7.5)}},
		name + stationSuffix:   {Choice: pillars, Rules: []alerts.Rule{{Points: []string{"P*"}}}},
		name + reservoirSuffix: {Choice: pillars, Rules: []alerts.Rule{onCrest(alerts.Alarm, 40)}, Loads: []string{"level", "air"}},
	}
}

// siteName is that of the dam with monthly surveys, and begins the names of the other sites.
func siteName(seed uint64) string {
	if seed == 1 {
		return "demo"
	}
	return fmt.Sprint("demo-", seed)
}

// checkFree keeps simulated epochs out of a real site that has the same name.
func checkFree(ctx context.Context, svc *service.Service, name string) error {
	taken := fault.Conflictf("site %s is in use for real surveys: choose another --seed, which makes a site of another name", name)
	if svc.Settings(name).Inbox != "" {
		return taken
	}

	site, err := svc.Store().Site(ctx, name)
	if errors.Is(err, storage.ErrNotFound) {
		return nil
	}
	if err != nil {
		return err
	}

	simulated, err := svc.Store().IsSimulated(ctx, site.ID)
	if err != nil || simulated {
		return err
	}

	total, _, err := svc.Store().CountEpochs(ctx, site.ID)
	if err != nil || total == 0 {
		return err
	}

	return taken
}

// Run simulates the sites, and stores and judges their epochs.
func Run(ctx context.Context, svc *service.Service, seed uint64) (*report.Demo, error) {
	sites := Sites(seed)
	for _, name := range slices.Sorted(maps.Keys(sites)) {
		if err := checkFree(ctx, svc, name); err != nil {
			return nil, err
		}
	}

	// The user's settings are left out, so that it shows the same everywhere.
	quiet := service.New(svc.Store().Store, &config.Config{Sites: sites}, zerolog.Nop(), svc.Version())
	name := siteName(seed)

	demo, err := runDam(ctx, quiet, name, seed)
	if err != nil {
		return nil, err
	}

	demo.Records = make([]report.DemoRecord, 2)
	var group errgroup.Group
	group.Go(func() (err error) {
		demo.Records[0], err = runStation(ctx, quiet, name+stationSuffix, seed)
		return err
	})
	group.Go(func() (err error) {
		demo.Records[1], err = runReservoir(ctx, quiet, name+reservoirSuffix, seed)
		return err
	})

	return demo, group.Wait()
}

// store imports simulated files, and judges their epochs.
func store(ctx context.Context, svc *service.Service, site string, sources ...analysis.Source) (*report.Import, error) {
	imported, err := svc.Import(ctx, site, sources, service.ImportOptions{Simulated: true})
	if err != nil {
		return nil, err
	}

	_, err = daemon.New(svc, zerolog.Nop()).ProcessSite(ctx, site)
	return imported, err
}

// runDam stores a year of monthly surveys, and compares the first with the last in three datums.
func runDam(ctx context.Context, svc *service.Service, site string, seed uint64) (*report.Demo, error) {
	dam := simulate.Dam(seed)
	sources := make([]analysis.Source, len(dam.Surveys))
	for i, survey := range dam.Surveys {
		var content bytes.Buffer
		if err := gama.Write(&content, survey); err != nil {
			return nil, err
		}
		sources[i] = analysis.Source{{Name: "simulated-" + survey.Time.Format("2006-01-02") + ".gkf", Content: content.Bytes()}}
	}

	imported, err := store(ctx, svc, site, sources...)
	if err != nil {
		return nil, err
	}

	last := len(sources) - 1
	compared := func(choice config.Choice) (*report.Comparison, error) {
		return svc.Displacements(ctx, site, service.Query{From: fmt.Sprint(imported.Epochs[0].Number), To: fmt.Sprint(imported.Epochs[last].Number), Choice: choice})
	}

	demo := &report.Demo{Site: site, Epochs: len(sources), Slipped: dam.Slipped, Truth: map[string][3]float64{}}
	demo.Automatic, err = compared(config.Choice{})
	if err != nil {
		return nil, err
	}

	sound := slices.DeleteFunc(slices.Clone(dam.Reference), func(id string) bool { return id == dam.Slipped })
	demo.Good, err = compared(config.Choice{Fixed: sound[:2]})
	if err != nil {
		return nil, err
	}

	demo.Bad, err = compared(config.Choice{Fixed: []string{dam.Slipped, sound[0]}})
	if err != nil {
		return nil, err
	}

	for i, point := range dam.Truth[0] {
		d := dam.Displacement(i, 0, last)
		demo.Truth[point.ID] = [3]float64{1000 * d[0], 1000 * d[1], 1000 * d[2]}
	}

	return demo, nil
}
