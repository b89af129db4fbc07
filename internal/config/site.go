package config

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs/axis"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/epochs/kinematic"
	"deformation-monitor/internal/siteplan"
)

// Site is one site's settings. The zero value is that of a site with none. See [Values] for how they are stored.
type Site struct {
	Inbox string `toml:"inbox" file:"only"`
	// Schedule is a cron expression in the site's time_zone; the default is every minute.
	Schedule    string   `toml:"schedule" file:"only"`
	ExpectEvery Duration `toml:"expect_every"`
	Settle      Duration `toml:"settle" file:"only"`
	// JoinWithin is how near in time the cycles of different stations start to be one epoch.
	JoinWithin Duration `toml:"join_within"`

	Choice
	Reading
	Routing
	Reporting

	AlertAlpha   float64       `toml:"alert_alpha"`
	SilenceLevel alerts.Level  `toml:"silence_level"`
	Rules        []alerts.Rule `toml:"rules"`
	// Axis is that of the structure, for chainages, profiles and the rules along and across it.
	Axis axis.Definition `toml:"axis"`
	// Rezero gives, for a point whose mark was rebuilt, the time from which it starts at zero again.
	// A value is a text, or one of TOML's dates.
	Rezero map[string]any `toml:"rezero"`

	// Loads name the stored loads that the points respond to. Without the setting, they are the first few that came.
	Loads []string `toml:"loads"`
	Steps []Step   `toml:"steps"`

	// Plan places the picture that lies behind the maps.
	Plan *siteplan.Setting `toml:"plan"`

	// written lists the keys that the file sets.
	written []string

	rezero     map[string]time.Time
	knownSteps []kinematic.KnownStep
	timetable  *timetable
}

// AlphaForAlerts returns the chance that a quiet epoch raises any movement alert.
func (s Site) AlphaForAlerts() float64 { return cmp.Or(s.AlertAlpha, alerts.DefaultAlpha) }

// Silence returns the level of the alerts that say that something is not being checked.
func (s Site) Silence() alerts.Level { return cmp.Or(s.SilenceLevel, alerts.Warning) }

// SettleTime returns how long a file in the inbox must have stayed unchanged.
func (s Site) SettleTime() time.Duration { return cmp.Or(s.Settle.Duration, time.Second) }

func (s *Site) prepare(dir string) (err error) {
	if s.Schedule != "" && s.Inbox == "" {
		return errors.New("a schedule needs an inbox")
	}

	s.Inbox = resolvePath(dir, s.Inbox)
	s.SilenceLevel = lowerLevel(s.SilenceLevel)
	if err := cmp.Or(s.Validate(), s.SilenceLevel.Validate()); err != nil {
		return err
	}
	if _, err := s.Comparison(); err != nil {
		return err
	}

	if !(s.AlertAlpha >= 0 && s.AlertAlpha <= 0.5) {
		return fmt.Errorf("alert_alpha is %g; it must be above 0 and at most 0.5", s.AlertAlpha)
	}

	for i := range s.Rules {
		rule := &s.Rules[i]
		rule.Level = lowerLevel(rule.Level)
		if err := rule.Validate(); err != nil {
			return fmt.Errorf("rule %d: %w", i+1, err)
		}
	}

	if err := s.Axis.Validate(); err != nil {
		return fmt.Errorf("axis: %w", err)
	}

	if err := s.Plan.Validate(); err != nil {
		return fmt.Errorf("plan: %w", err)
	}

	dates, err := s.Dates()
	if err != nil {
		return err
	}

	s.rezero, err = parseTimes(s.Rezero, dates)
	if err != nil {
		return fmt.Errorf("rezero: %w", err)
	}

	s.knownSteps, err = parseSteps(s.Steps, dates)
	if err != nil {
		return err
	}

	if err := s.prepareReports(dates.Zone()); err != nil {
		return err
	}

	s.timetable, err = newTimetable(cmp.Or(s.Schedule, "* * * * *"), dates.Zone())
	return err
}

// lowerLevel lets a level be written in capitals, as messages show it.
func lowerLevel(level alerts.Level) alerts.Level { return alerts.Level(strings.ToLower(string(level))) }

// maxSiteName, in bytes, leaves room for the name within a file's name or a mail's subject.
const maxSiteName = 100

// ValidateSiteName refuses a name that could not stand in an address or a message.
func ValidateSiteName(name string) error {
	onlyDots := strings.Trim(name, ". ") == ""
	padded := name != strings.TrimSpace(name)
	printable := utf8.ValidString(name) && !strings.ContainsFunc(name, unicode.IsControl)
	if onlyDots || padded || !printable || len(name) > maxSiteName || strings.ContainsAny(name, `/\`) {
		return fmt.Errorf("%.110q cannot name a site: use up to %d printable characters, with no slash", name, maxSiteName)
	}

	return nil
}

// Options returns the options for a choice, with what the site's other settings say about the points.
func (s Site) Options(choice Choice) (compare.Options, error) {
	opts, err := choice.Comparison()
	opts.Watched = alerts.Watched(s.Rules)
	opts.Rezero = s.rezero
	return opts, err
}

// Policy returns how the site is watched. The configuration has been validated, so its datum is a good one.
func (s Site) Policy() alerts.Policy {
	// The stable points are sought as for a table, so that both have the same datum.
	comparison, _ := s.Options(s.Choice)
	comparison.SearchAlpha = max(comparison.Alpha, s.AlphaForAlerts())
	comparison.Alpha = s.AlphaForAlerts()

	return alerts.Policy{
		Rules: s.Rules, Axis: s.Axis, Comparison: comparison, StatedNoise: s.NamesStatedNoise(),
		Silence: s.Silence(), ExpectEvery: s.ExpectEvery.Duration,
	}
}

// JudgingDigest changes with whatever setting bears on the alerts of an epoch.
func (s Site) JudgingDigest() string {
	settings := []any{s.Choice, s.AlphaForAlerts(), s.Silence(), alerts.WithDefaults(s.Rules)}
	if len(s.rezero) > 0 {
		settings = append(settings, s.rezero)
	}
	if s.Loads != nil {
		settings = append(settings, s.Loads)
	}

	needsAxis := func(r alerts.Rule) bool { return r.Component.OnAxis() || r.Component == alerts.Tilt }
	if slices.ContainsFunc(s.Rules, needsAxis) {
		judged := s.Axis
		judged.Profile = nil
		settings = append(settings, judged)
	}

	return Digest(settings...)
}

// Digest returns a short hash of some settings. They are finite, so they always encode.
func Digest(settings ...any) string {
	encoded, _ := json.Marshal(settings)
	return fmt.Sprintf("%.8x", sha256.Sum256(encoded))
}
