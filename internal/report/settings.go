package report

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"deformation-monitor/internal/store"
)

// Settings lists the keys that are set at a site. Those that only the file may set are left out.
type Settings struct {
	Site string `json:"site"`
	// Revision is to be sent back with a change.
	Revision int       `json:"revision"`
	Settings []Setting `json:"settings"`
	Caveats
}

// Where the value of a setting comes from.
const (
	FromFile    = "file"
	FromStore   = "stored"
	FromDefault = "default"
)

// Setting is one key of a site.
type Setting struct {
	Key string `json:"key"`
	// Value is the one in force, and is left out if that is zero.
	Value  json.RawMessage `json:"value,omitempty"`
	Origin string          `json:"origin" enum:"file,stored,default"`
	// Stored is the value in the database, even if it is not in force.
	Stored json.RawMessage `json:"stored,omitempty"`
	// OutrankedBy is the key in monitor.toml that keeps a stored value from counting.
	OutrankedBy string `json:"outranked_by,omitempty"`
}

// IsSet is false for a key that is listed only because another key in the file rules it out.
func (s Setting) IsSet() bool { return s.Value != nil || s.Stored != nil || s.Origin == FromFile }

// Source says in words where the value comes from, and what becomes of a stored one that does not count.
func (s Setting) Source() string {
	source := s.Origin
	if s.Origin == FromFile {
		source = "monitor.toml"
	}

	switch {
	case s.Stored == nil || s.Origin == FromStore:
		return source
	case s.OutrankedBy != "":
		return fmt.Sprintf("monitor.toml; %s there outranks the stored %s", s.OutrankedBy, SettingText(s.Stored))
	default:
		return fmt.Sprintf("%s; the stored %s is not in force", source, SettingText(s.Stored))
	}
}

// Document implements Result.
func (s *Settings) Document() Document {
	t := Table{Columns: []Column{{"key", "Key"}, {"value", "Value"}, {"origin", "From"}}}
	for _, setting := range s.Settings {
		if !setting.IsSet() {
			continue
		}

		for _, line := range SettingLines(setting.Value) {
			t.Rows = append(t.Rows, []Cell{textCell(setting.Key), textCell(line), textCell(setting.Source())})
		}
	}

	d := Document{Tables: []Table{t}, Warnings: s.Warnings}
	if len(s.Settings) == 0 {
		d.Notes = []string{fmt.Sprintf("Site %s has the default settings.", s.Site)}
	}

	return d
}

// SettingsHistory lists the changes of a site's stored settings, the newest first.
type SettingsHistory struct {
	Site    string          `json:"site"`
	Changes []SettingChange `json:"changes"`
	Caveats
}

// SettingChange is the change of one key, with who made it and why.
type SettingChange store.SettingChange

// Document implements Result.
func (h *SettingsHistory) Document() Document {
	t := Table{Columns: []Column{
		{"revision", "Revision"}, {"time", "Time"}, {"by", "By"}, {"key", "Key"}, {"old", "Before"}, {"new", "After"}, {"note", "Note"},
	}}

	for _, c := range h.Changes {
		t.Rows = append(t.Rows, []Cell{
			integerCell(c.Revision), timeCell(c.Time), textCell(c.By), textCell(c.Key),
			textCell(SettingText(c.Old)), textCell(SettingText(c.New)), textCell(c.Note),
		})
	}

	return Document{Tables: []Table{t}, Warnings: h.Warnings}
}

// SettingText writes a value on one line, as it could stand in monitor.toml.
func SettingText(encoded json.RawMessage) string {
	var value any
	if err := json.Unmarshal(encoded, &value); err != nil || value == nil {
		return "not set"
	}
	return inlineTOML(value)
}

// SettingLines is SettingText with a line for each table of a list, such as each rule.
func SettingLines(encoded json.RawMessage) []string {
	var tables []map[string]any
	if err := json.Unmarshal(encoded, &tables); err != nil || len(tables) == 0 {
		return []string{SettingText(encoded)}
	}

	lines := make([]string, len(tables))
	for i, table := range tables {
		lines[i] = inlineTOML(table)
	}
	return lines
}

func inlineTOML(value any) string {
	var parts []string
	switch value := value.(type) {
	case string:
		return strconv.Quote(value)
	case float64:
		return strconv.FormatFloat(value, 'f', -1, 64)
	case []any:
		for _, element := range value {
			parts = append(parts, inlineTOML(element))
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(value)) {
			parts = append(parts, tomlKey(key)+" = "+inlineTOML(value[key]))
		}
		return "{" + strings.Join(parts, ", ") + "}"
	default:
		return fmt.Sprint(value)
	}
}

func tomlKey(key string) string {
	const bare = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-"
	if key == "" || strings.Trim(key, bare) != "" {
		return strconv.Quote(key)
	}
	return key
}
