package service

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/text"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/store"
)

// settingsName is the file of an export that holds the stored settings. What monitor.toml sets is not in it.
const settingsName = "settings.json"

type exportedSettings struct {
	Settings config.Values         `json:"settings"`
	History  []store.SettingChange `json:"history"`
}

// settings returns the name of the file that it wrote, or "" for a site with no history.
func (x *exporter) settings(ctx context.Context, db *store.Store, siteID int64) (string, error) {
	stored, err := db.Settings(ctx, siteID)
	if err != nil || stored.Revision == 0 {
		return "", err
	}

	history, err := db.SettingChanges(ctx, siteID, 0)
	if err != nil {
		return "", err
	}

	// A change that is saved just now must not be in the history alone.
	history = slices.DeleteFunc(history, func(c store.SettingChange) bool { return c.Revision > stored.Revision })

	content, err := json.MarshalIndent(exportedSettings{Settings: stored.Values, History: history}, "", "  ")
	if err != nil {
		return "", err
	}

	return settingsName, x.write(settingsName, append(content, '\n'))
}

func readExportedSettings(root *os.Root, name string) (*exportedSettings, error) {
	content, err := root.ReadFile(name)
	if err != nil {
		return nil, err
	}

	content, _, err = text.Decode(content, "")
	if err != nil {
		return nil, err
	}
	if strings.Contains(strings.ReplaceAll(string(content), `\\`, ""), `\u0000`) {
		return nil, errors.New("it holds a NUL")
	}

	exported := &exportedSettings{Settings: config.Values{}}
	if err := json.Unmarshal(content, exported); err != nil {
		return nil, err
	}

	slices.SortStableFunc(exported.History, func(a, b store.SettingChange) int { return b.Revision - a.Revision })
	return exported, exported.validate()
}

// validate lets through a key that is merely wrong here. It is kept, and is told of as one that is not in force.
func (e *exportedSettings) validate() error {
	for _, key := range slices.Sorted(maps.Keys(e.Settings)) {
		if _, err := config.Encode(key, e.Settings[key]); config.NamesPlace(err) {
			return err
		}
		if !slices.ContainsFunc(e.History, func(c store.SettingChange) bool { return c.Key == key }) {
			return fmt.Errorf("the history does not say who set %.60s", key)
		}
	}

	seen := map[string]bool{}
	for _, c := range e.History {
		id := fmt.Sprint(c.Revision, " ", c.Key)
		if c.Revision < 1 || c.Revision > math.MaxInt32/2 || seen[id] {
			return fmt.Errorf("the history has a bad or repeated revision %d of %.60s", c.Revision, c.Key)
		}
		seen[id] = true
	}

	return checkSettingsSize(e.Settings)
}

// restoreSettings gives a site the settings of an export, unless it has a history of its own.
func (s *Service) restoreSettings(ctx context.Context, in *intake, root *os.Root, name string) error {
	exported, err := readExportedSettings(root, name)
	if err != nil {
		return fault.Invalidf("%s: %w", name, err)
	}

	own, err := s.readSettings(ctx, in.tx, in.site)
	if err != nil {
		return err
	}

	if own.stored.Revision > 0 {
		if !maps.EqualFunc(own.stored.Values, exported.Settings, sameJSON) {
			in.result.Note(epochs.Doubtf("settings-kept",
				"Site %s keeps its own stored settings. Those of the export differ, and were not taken.", in.site.Name))
		}
		return nil
	}

	resolved := s.config.Resolve(own.fileName, exported.Settings)
	in.result.Note(settingsFaults(in.site.Name, resolved.Faults)...)
	if exported.Settings["recipients"] != nil && len(resolved.Recipients) > 0 {
		in.result.Note(epochs.Doubtf("recipients-imported",
			"The export's settings send the alerts of site %s to %s.", in.site.Name, prose.List(resolved.Recipients)))
	}

	if len(exported.Settings) > 0 {
		if err := in.tx.SaveSettings(ctx, in.site.ID, exported.Settings); err != nil {
			return err
		}
	}
	if err := in.tx.RecordChanges(ctx, in.site.ID, exported.History...); err != nil {
		return err
	}

	if archiving, found := lastArchiving(exported.History); found && sameJSON(archiving.New, jsonTrue) {
		in.result.Note(epochs.Doubtf("site-archived", "Site %s is archived, as it was in the export, so it is not watched.", in.site.Name))
		return in.tx.SetArchived(ctx, in.site.ID, &archiving.Time)
	}

	return in.tx.JudgeLatestAgain(ctx, in.site.ID)
}
