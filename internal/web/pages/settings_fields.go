package pages

import (
	"cmp"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/config"
)

const patternsHelp = "Put commas between the names. R* stands for every point that starts with R."

var datumSection = settingsSection{
	part: "datum", title: "Datum", bearsOnAlerts: true,
	fields: func(_ *pages, _ *http.Request, page *settingsPage) ([]*field, error) {
		v := page.Values
		page.Notes = []string{"The datum says which points are taken to stand still. Alerts use it, and so does every page unless you choose another there."}

		datum := strings.ToLower(v.Datum)
		if datum == string(compare.Auto) || datum == string(compare.Fixed) {
			datum = ""
		}

		return []*field{
			{Kind: textField, Name: "reference", Label: "Reference points", Value: namesText(v.Reference),
				Help: "The points that should stand still. monitor checks them, and uses those that do. " + patternsHelp},
			{Kind: textField, Name: "fixed", Label: "Fixed points", Value: namesText(v.Fixed),
				Help: "Leave this empty, unless the datum must rest on these very points even if they move."},
			{Kind: selectField, Name: "datum", Label: "With no fixed points, use", Value: datum, Choices: []choice{
				{"", "The stable points"}, {"all", "All points"}, {"given", "The coordinates as they were delivered"},
			}},
			{Kind: textField, Name: "ignore", Label: "Points to leave out", Value: namesText(v.Ignore), Help: "Such as free stations."},
			{Kind: textField, Name: "free", Label: "Motions to release", Value: namesText(v.Free),
				Help: "Rarely needed. Any of scale, rz, tilt and scale-xy, if the observations do not fix them well."},
			{Kind: selectField, Name: "variance", Label: "Take the errors from", Value: strings.ToLower(v.Variance), Choices: []choice{
				{"", "The record, once it is long enough"}, {"record", "The record"}, {"pooled", "The two adjustments"}, {"apriori", "The stated precision"},
			}},
			{Kind: numberField, Name: "alert_alpha", Label: "Chance of a false alert in one epoch", Value: numberText(v.AlertAlpha),
				Placeholder: numberText(alerts.DefaultAlpha)},
			{Kind: numberField, Name: "alpha", Label: "Chance of a false movement in a table", Value: numberText(v.Alpha),
				Placeholder: numberText(compare.DefaultAlpha)},
		}, nil
	},
	values: func(f *form) map[string]any {
		return map[string]any{
			"reference": f.names("reference"), "fixed": f.names("fixed"), "datum": f.text("datum"), "ignore": f.names("ignore"),
			"free": f.names("free"), "variance": f.text("variance"), "alert_alpha": f.number("alert_alpha"), "alpha": f.number("alpha"),
		}
	},
}

var timeSection = settingsSection{
	part: "time", title: "Time",
	fields: func(_ *pages, _ *http.Request, page *settingsPage) ([]*field, error) {
		v := page.Values
		return []*field{
			{Kind: textField, Name: "time_zone", Label: "Time zone", Value: v.TimeZone, Placeholder: "UTC",
				Help: "A name such as Europe/Prague, or an offset such as +01:00. Times are shown in it, and new files are read in it. Stored epochs keep their times."},
			{Kind: textField, Name: "expect_every", Label: "Expect an epoch at least every", Value: durationText(v.ExpectEvery),
				Help: "Such as 90m, 6h, 35d or 2w. An alert is raised when the latest epoch is older. If this is empty, a silent site raises none."},
			levelField("silence_level", "Level of such an alert", v.SilenceLevel, alerts.Warning,
				"It is also that of the alerts for a failed file, a missing point and a moved datum."),
			{Kind: textField, Name: "join_within", Label: "Join the cycles of several stations within", Value: durationText(v.JoinWithin),
				Help: "Such as 20m. Cycles that start so near in time become one epoch. If this is empty, they are not joined."},
		}, nil
	},
	values: func(f *form) map[string]any {
		return map[string]any{
			"time_zone": f.text("time_zone"), "expect_every": f.text("expect_every"),
			"silence_level": f.text("silence_level"), "join_within": f.text("join_within"),
		}
	},
}

func durationText(d config.Duration) string {
	if d.Duration == 0 {
		return ""
	}
	return d.String()
}

// levelField chooses a level. The usual one has the empty value, so that it is not stored.
func levelField(name, label string, level, usual alerts.Level, help string) *field {
	f := &field{Kind: selectField, Name: name, Label: label, Help: help}
	for _, offered := range []alerts.Level{alerts.Notice, alerts.Warning, alerts.Alarm} {
		c := choice{string(offered), capitalised(string(offered))}
		if offered == usual {
			c.Value = ""
		}
		if strings.EqualFold(string(offered), string(level)) {
			f.Value = c.Value
		}
		f.Choices = append(f.Choices, c)
	}
	return f
}

func capitalised(text string) string { return strings.TrimSuffix(sentence(text), ".") }

var courseSection = settingsSection{
	part: "course", title: "Marks and loads", bearsOnAlerts: true,
	fields: courseFields,
	values: func(f *form) map[string]any {
		set := map[string]any{"rezero": f.rezero(), "steps": f.steps()}
		if f.Field("loads") == nil {
			return set
		}

		set["loads"] = nil
		if f.text("choose_loads") != "" {
			set["loads"] = append([]string{}, f.chosen("loads")...)
		} else if len(f.chosen("loads")) > 0 {
			f.refuse("choose_loads", `choose "Only those ticked below", or take the ticks out`)
		}

		return set
	},
}

func courseFields(p *pages, r *http.Request, page *settingsPage) ([]*field, error) {
	v := page.Values

	var rezero, steps []string
	for _, point := range slices.Sorted(maps.Keys(v.Rezero)) {
		rezero = append(rezero, fmt.Sprint(namesText([]string{point}), " = ", v.Rezero[point]))
	}
	for _, step := range v.Steps {
		steps = append(steps, strings.TrimPrefix(fmt.Sprint(namesText(step.Points), " = ", step.Time), " = "))
	}

	fields := []*field{
		{Kind: linesField, Name: "rezero", Label: "Rebuilt marks", Value: strings.Join(rezero, "\n"), Placeholder: "C5 = 2025-06-01",
			Help: "One on each line: the point, =, and the time from which it starts at zero again. Its earlier movement then counts towards no limit."},
		{Kind: linesField, Name: "steps", Label: "Known steps", Value: strings.Join(steps, "\n"), Placeholder: "C5, C6 = 2025-06-01 14:00",
			Help: "One on each line, such as a prism that was replaced: the points, =, and the time. A time alone is for all points. Trends fit their sizes."},
	}

	stored, err := p.svc.Loads(r.Context(), page.Site.Name)
	if err != nil {
		return nil, err
	}

	names := slices.Clone(v.Loads)
	for _, load := range stored.Loads {
		if !slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, load.Name) }) {
			names = append(names, load.Name)
		}
	}
	if len(names) == 0 {
		page.Notes = []string{"This site has no loads, such as a water level, to choose from."}
		return fields, nil
	}

	choose := &field{Kind: selectField, Name: "choose_loads", Label: "The points respond to", Locked: page.Locked("loads"),
		Choices: []choice{{"", "The first four loads that were imported"}, {"ticked", "Only those ticked below"}}}
	if v.Loads != nil {
		choose.Value = "ticked"
	}

	return append(fields, choose, &field{Kind: checkboxesField, Name: "loads", Label: "Loads", Choices: choicesOf(names...), Values: v.Loads}), nil
}

// pointsAtTime reads a line such as "C5, C6 = 2025-06-01". A name may hold an = sign, but a time does not.
func (f *form) pointsAtTime(name, line string) (points []string, when string) {
	sign := strings.LastIndex(line, "=")
	return f.namesIn(name, line[:max(sign, 0)]), strings.TrimSpace(line[sign+1:])
}

func (f *form) rezero() map[string]any {
	times := map[string]any{}
	for _, line := range f.lines("rezero") {
		points, when := f.pointsAtTime("rezero", line)
		if len(points) == 0 || when == "" {
			f.refuse("rezero", "write %.60q as the point, = and the time, such as C5 = 2025-06-01", line)
		}

		for _, point := range points {
			if times[point] != nil {
				f.refuse("rezero", "%s stands here twice; keep its latest time", point)
			}
			times[point] = when
		}
	}

	if len(times) == 0 {
		return nil
	}
	return times
}

func (f *form) steps() (steps []config.Step) {
	for _, line := range f.lines("steps") {
		points, when := f.pointsAtTime("steps", line)
		steps = append(steps, config.Step{Points: points, Time: cmp.Or(when, line)})
	}
	return steps
}
