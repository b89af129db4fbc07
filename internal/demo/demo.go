// Package demo simulates a site, and takes its surveys the way of any user's files.
package demo

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/rs/zerolog"

	"deformation-monitor/alerts"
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

// Site returns the name and the settings of the site that Run makes from a seed.
func Site(seed uint64) (string, config.Site) {
	settings := config.Site{Choice: config.Choice{Reference: []string{"R*"}}, Rules: []alerts.Rule{
		{Level: alerts.Notice, Points: []string{"C*"}, Component: alerts.Horizontal, DisplacementMM: 5},
		{Level: alerts.Warning, Points: []string{"C*"}, Component: alerts.Horizontal, DisplacementMM: 7.5},
	}}
	if seed == 1 {
		return "demo", settings
	}
	return fmt.Sprint("demo-", seed), settings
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

// Run simulates a dam's observations, stores and judges them, and compares the first with the last in three datums.
func Run(ctx context.Context, svc *service.Service, seed uint64) (*report.Demo, error) {
	site, settings := Site(seed)
	if err := checkFree(ctx, svc, site); err != nil {
		return nil, err
	}

	dam := simulate.Dam(seed)
	sources := make([]analysis.Source, len(dam.Surveys))
	for i, survey := range dam.Surveys {
		var content bytes.Buffer
		if err := gama.Write(&content, survey); err != nil {
			return nil, err
		}
		sources[i] = analysis.Source{{Name: "simulated-" + survey.Time.Format("2006-01-02") + ".gkf", Content: content.Bytes()}}
	}

	// The user's settings are left out, so that it shows the same everywhere.
	quiet := service.New(svc.Store().Store, &config.Config{Sites: map[string]config.Site{site: settings}}, zerolog.Nop(), svc.Version())
	imported, err := quiet.Import(ctx, site, sources, service.ImportOptions{Simulated: true})
	if err != nil {
		return nil, err
	}

	if _, err := daemon.New(quiet, zerolog.Nop()).ProcessSite(ctx, site); err != nil {
		return nil, err
	}

	last := len(sources) - 1
	compared := func(choice config.Choice) (*report.Comparison, error) {
		return quiet.Displacements(ctx, site, service.Query{From: fmt.Sprint(imported.Epochs[0].Number), To: fmt.Sprint(imported.Epochs[last].Number), Choice: choice})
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
