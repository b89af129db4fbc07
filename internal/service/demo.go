package service

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"github.com/rs/zerolog"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs/formats/gama"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/simulate"
)

// DemoSite returns the name and the settings of the site that Demo makes from a seed.
func DemoSite(seed uint64) (string, config.Site) {
	settings := config.Site{Simulated: true, Choice: config.Choice{Reference: []string{"R*"}}, Rules: []alerts.Rule{
		{Level: alerts.Notice, Points: []string{"C*"}, Component: alerts.Horizontal, DisplacementMM: 5},
		{Level: alerts.Warning, Points: []string{"C*"}, Component: alerts.Horizontal, DisplacementMM: 7.5},
	}}
	if seed == 1 {
		return "demo", settings
	}
	return fmt.Sprint("demo-", seed), settings
}

// Demo simulates a dam's observations, and takes them the way of any user's files.
func (s *Service) Demo(ctx context.Context, seed uint64) (*report.Demo, error) {
	dam := simulate.Dam(seed)
	sources := make([]Source, len(dam.Surveys))
	for i, survey := range dam.Surveys {
		var content bytes.Buffer
		if err := gama.Write(&content, survey); err != nil {
			return nil, err
		}
		sources[i] = Source{{Name: "simulated-" + survey.Time.Format("2006-01-02") + ".gkf", Content: content.Bytes()}}
	}
	// The user's channels are left out: a simulated dam must wake nobody.
	site, settings := DemoSite(seed)
	quiet := New(s.store, &config.Config{Sites: map[string]config.Site{site: settings}}, zerolog.Nop(), s.version)
	imported, err := quiet.Import(ctx, site, sources, ImportOptions{})
	if err != nil {
		return nil, err
	}
	if _, err := quiet.ProcessSite(ctx, site); err != nil {
		return nil, err
	}

	last := len(sources) - 1
	compared := func(choice config.Choice) (*report.Comparison, error) {
		return quiet.Displacements(ctx, site, Query{fmt.Sprint(imported.Epochs[0].Number), fmt.Sprint(imported.Epochs[last].Number), choice})
	}
	demo := &report.Demo{Site: site, Epochs: len(sources), Slipped: dam.Slipped, Truth: map[string][3]float64{}, Warnings: []string{}}
	if demo.Automatic, err = compared(config.Choice{Reference: []string{"*"}}); err != nil {
		return nil, err
	}
	sound := slices.DeleteFunc(slices.Clone(dam.Reference), func(id string) bool { return id == dam.Slipped })
	if demo.Good, err = compared(config.Choice{Fixed: sound[:2]}); err != nil {
		return nil, err
	}
	if demo.Bad, err = compared(config.Choice{Fixed: []string{dam.Slipped, sound[0]}}); err != nil {
		return nil, err
	}
	for i, point := range dam.Truth[0] {
		d := dam.Displacement(i, 0, last)
		demo.Truth[point.ID] = [3]float64{1000 * d[0], 1000 * d[1], 1000 * d[2]}
	}
	return demo, nil
}
