package service

import (
	"context"
	"maps"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
)

// DescribeSettings lists the keys that are set at a site, with where each comes from.
func (s *Service) DescribeSettings(ctx context.Context, siteName string) (*report.Settings, error) {
	site, err := s.site(ctx, siteName)
	if err != nil {
		return nil, err
	}

	settings, err := s.readSettings(ctx, s.store, site)
	if err != nil {
		return nil, err
	}

	described := &report.Settings{Site: site.Name, Revision: settings.stored.Revision, Settings: []report.Setting{}}
	described.Note(settingsFaults(site.Name, settings.Faults)...)

	points, err := s.store.PointsAtEnds(ctx, site)
	if err != nil {
		return nil, err
	}
	described.Note(strayNames(settings.Site, points)...)

	file := s.config.Sites[settings.fileName]
	for _, key := range config.Keys() {
		setting := report.Setting{
			Key: key, Value: settings.Value(key), Origin: report.FromDefault,
			Stored: normalJSON(settings.stored.Values[key]), OutrankedBy: file.OutrankingKey(key),
		}

		switch {
		case setting.OutrankedBy == key:
			setting.Origin = report.FromFile
		case setting.Stored != nil && setting.Value != nil:
			setting.Origin = report.FromStore
		case setting.Stored == nil && setting.Value == nil && setting.OutrankedBy == "":
			continue
		}

		described.Settings = append(described.Settings, setting)
	}

	return described, nil
}

// SettingsHistory lists who changed which of a site's settings, the newest first.
func (s *Service) SettingsHistory(ctx context.Context, siteName string) (*report.SettingsHistory, error) {
	site, err := s.site(ctx, siteName)
	if err != nil {
		return nil, err
	}

	changes, err := s.store.SettingChanges(ctx, site.ID, 0)
	history := &report.SettingsHistory{Site: site.Name, Changes: make([]report.SettingChange, len(changes))}
	for i, c := range changes {
		history.Changes[i] = report.SettingChange(c)
	}

	return history, err
}

// strayNames doubts the names in the settings that match no point, since a typing error there would go unnoticed.
func strayNames(settings config.Site, points []string) (findings epochs.Findings) {
	if len(points) == 0 {
		return nil
	}

	named := map[string][]string{"fixed": settings.Fixed, "reference": settings.Reference, "rezero": slices.Sorted(maps.Keys(settings.Rezero))}
	named["axis"] = slices.Concat(settings.Axis.Through, settings.Axis.Profile, slices.Sorted(maps.Keys(settings.Axis.Chainages)))
	for _, rule := range settings.Rules {
		named["rules"] = slices.Concat(named["rules"], rule.Points, rule.Between)
	}
	for _, step := range settings.Steps {
		named["steps"] = append(named["steps"], step.Points...)
	}

	for _, key := range slices.Sorted(maps.Keys(named)) {
		stray := slices.DeleteFunc(slices.Clone(named[key]), func(pattern string) bool {
			return slices.ContainsFunc(points, func(point string) bool { return epochs.Matches([]string{pattern}, point) })
		})
		if len(stray) > 0 {
			slices.Sort(stray)
			findings.Add(epochs.Doubtf("setting-names-no-point",
				"The setting %s names %s, but neither the baseline nor the latest epoch has such a point.", key, prose.List(slices.Compact(stray))))
		}
	}

	return findings
}
