package pages

import (
	"encoding/json"
	"net/http"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/report"
)

func (p *pages) settingsHistory(w http.ResponseWriter, r *http.Request) error {
	page, err := p.newSettingsPage(r, "history", "History of the settings")
	if err != nil {
		return err
	}

	history, err := p.svc.SettingsHistory(r.Context(), page.Site.Name)
	if err != nil {
		return err
	}

	shown := newPager(page.Here, len(history.Changes))
	return p.render(w, r, http.StatusOK, "settings-history", struct {
		*settingsPage
		Changes []report.SettingChange
		Pager   pager
	}{page, history.Changes[shown.First()-1 : shown.Last()], shown})
}

// settingLines writes rules in words, and any other value as it could stand in monitor.toml.
func settingLines(key string, value json.RawMessage) []string {
	rules := config.Values{key: value}.Unchecked().Rules
	if len(rules) == 0 {
		return report.SettingLines(value)
	}

	var lines []string
	for _, rule := range alerts.WithDefaults(rules) {
		lines = append(lines, capitalised(string(rule.Level))+": "+ruleWords(rule))
	}
	return lines
}
