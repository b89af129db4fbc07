package service

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/rs/zerolog"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs/formats/gama"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/storage"
)

// DemoSite returns the name and the settings of the site that Demo makes from a seed.
func DemoSite(seed uint64) (string, config.Site) {
	settings := config.Site{Choice: config.Choice{Reference: []string{"R*"}}, Rules: []alerts.Rule{
		{Level: alerts.Notice, Points: []string{"C*"}, Component: alerts.Horizontal, DisplacementMM: 5},
		{Level: alerts.Warning, Points: []string{"C*"}, Component: alerts.Horizontal, DisplacementMM: 7.5},
	}}
	if seed == 1 {
		return "demo", settings
	}
	return fmt.Sprint("demo-", seed), settings
}

// simulatedNote is the warning for whoever gives such a site real work.
const simulatedNote = "Site %s was made by monitor demo, so its alerts are sent to nobody. Give real surveys a site of another name."

// isSimulated reports whether Demo made the site. The mark is stored with its first
// epoch, so it holds under every configuration, and after an export or a backup.
func isSimulated(ctx context.Context, store *storage.Store, site storage.Site) (bool, error) {
	first, err := store.EpochByNumber(ctx, site.ID, 1)
	if errors.Is(err, storage.ErrNotFound) {
		return false, nil
	} else if err != nil {
		return false, err
	}

	var settings storedSettings
	// An export's settings may be any JSON. What is not understood must not silence a site.
	return json.Unmarshal(first.Settings, &settings) == nil && settings.Simulated, nil
}

// checkFreeForDemo keeps simulated epochs out of a real site that has the same name.
func (s *Service) checkFreeForDemo(ctx context.Context, name string) error {
	taken := fault.Conflictf("site %s is in use for real surveys: choose another --seed, which makes a site of another name", name)
	if s.Settings(name).Inbox != "" {
		return taken
	}

	site, err := s.store.Site(ctx, name)
	if errors.Is(err, storage.ErrNotFound) {
		return nil
	} else if err != nil {
		return err
	}

	if simulated, err := isSimulated(ctx, s.store, site); err != nil || simulated {
		return err
	}
	if total, _, err := s.store.CountEpochs(ctx, site.ID); err != nil || total == 0 {
		return err
	}

	return taken
}

// Demo simulates a dam's observations, and takes them the way of any user's files.
func (s *Service) Demo(ctx context.Context, seed uint64) (*report.Demo, error) {
	site, settings := DemoSite(seed)
	if err := s.checkFreeForDemo(ctx, site); err != nil {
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
	quiet := New(s.store, &config.Config{Sites: map[string]config.Site{site: settings}}, zerolog.Nop(), s.version)
	imported, err := quiet.Import(ctx, site, sources, ImportOptions{simulated: true})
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
	demo.Automatic, err = compared(config.Choice{Reference: []string{"*"}})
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
