package pages

import (
	"cmp"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs/axis"
)

var axisSection = settingsSection{
	part: "axis", title: "Axis", bearsOnAlerts: true,
	fields: func(_ *pages, _ *http.Request, page *settingsPage) ([]*field, error) {
		page.Notes = []string{"The axis gives each point a chainage, and splits its movement into along and across. " +
			"Give the points that it runs through, or their coordinates. Benchmarks without x and y need only their chainages."}

		fields := axisFields(page.Values.Axis)
		for _, f := range fields {
			f.Locked = page.Locked("axis")
		}
		return fields, nil
	},
	values: func(f *form) map[string]any { return map[string]any{"axis": readAxis(f)} },
	check:  (*pages).checkAxis,
}

func axisFields(d axis.Definition) []*field {
	var coordinates, chainages []string
	for _, xy := range d.Coordinates {
		var numbers []string
		for _, v := range xy {
			numbers = append(numbers, decimalText(v))
		}
		coordinates = append(coordinates, strings.Join(numbers, " "))
	}

	byChainage := func(a, b string) int { return cmp.Or(cmp.Compare(d.Chainages[a], d.Chainages[b]), cmp.Compare(a, b)) }
	for _, id := range slices.SortedFunc(maps.Keys(d.Chainages), byChainage) {
		chainages = append(chainages, id+" "+decimalText(d.Chainages[id]))
	}

	// The defaults have the empty value, so that a form with nothing in it stores no axis.
	shape := strings.TrimSuffix(string(d.Shape), string(axis.Line))
	positive := strings.TrimSuffix(string(d.Positive), string(axis.Right))

	return []*field{
		{Kind: selectField, Name: "shape", Label: "Shape", Value: shape, Choices: []choice{
			{"", "Straight from each point to the next"}, {string(axis.Arc), "A circular arc through three points"},
		}},
		{Kind: textField, Name: "through", Label: "Through the points", Value: namesText(d.Through),
			Help: "In the order of rising chainage, with commas between the names. Their places in the baseline count."},
		{Kind: linesField, Name: "coordinates", Label: "Or through the coordinates", Value: strings.Join(coordinates, "\n"),
			Help: "One place in each line: its x, a space and its y, in metres, as in the baseline."},
		{Kind: numberField, Name: "start_m", Label: "Chainage at the start", Unit: "m", Value: numberText(d.StartM), Placeholder: "0"},
		{Kind: selectField, Name: "positive", Label: "Across is positive to the", Value: positive,
			Help: "As you look towards higher chainage. For a dam, choose the downstream side.", Choices: []choice{{"", "Right"}, {string(axis.Left), "Left"}}},
		{Kind: linesField, Name: "chainages", Label: "Chainages of points", Value: strings.Join(chainages, "\n"),
			Help: "One point in each line: its name, a space and its chainage in metres. You can paste two columns of a spreadsheet."},
		{Kind: textField, Name: "profile", Label: "Points in the profile", Value: namesText(d.Profile), Placeholder: "Those near the axis, or with a chainage",
			Help: patternsHelp},
	}
}

func readAxis(f *form) axis.Definition {
	return axis.Definition{
		Shape:       axis.Shape(f.text("shape")),
		Through:     f.names("through"),
		Coordinates: readCoordinates(f),
		StartM:      f.number("start_m"),
		Positive:    axis.Side(f.text("positive")),
		Chainages:   readChainages(f),
		Profile:     f.names("profile"),
	}
}

// cutLastNumber splits a line at its last space, tab or semicolon. A comma before that one parts the two as well; any other is a decimal mark.
func cutLastNumber(line string) (before string, number float64, ok bool) {
	const separators = " \t;"
	cut := strings.LastIndexAny(line, separators)
	if cut < 0 {
		return "", 0, false
	}

	number, err := strconv.ParseFloat(withDecimalPoint(line[cut+1:]), 64)
	before = strings.TrimRight(line[:cut], separators+",")
	return before, number, err == nil && before != ""
}

func readCoordinates(f *form) (coordinates [][]float64) {
	for _, line := range f.lines("coordinates") {
		first, y, ok := cutLastNumber(line)
		x, err := strconv.ParseFloat(withDecimalPoint(first), 64)
		if !ok || err != nil {
			f.refuse("coordinates", "the line %.60q needs two numbers with a space between them, such as 1000.5 5020.25", line)
		}
		coordinates = append(coordinates, []float64{x, y})
	}

	if !f.commasAreClear("coordinates", f.text("coordinates")) {
		return nil
	}
	return coordinates
}

func readChainages(f *form) map[string]float64 {
	if f.text("chainages") == "" {
		return nil
	}

	chainages := map[string]float64{}
	for _, line := range f.lines("chainages") {
		id, chainage, ok := cutLastNumber(line)
		if !ok {
			f.refuse("chainages", "the line %.60q needs a name, a space and a number of metres, such as P7 1250.5", line)
		}
		if _, twice := chainages[id]; twice {
			f.refuse("chainages", "point %.60s is given twice", id)
		}
		chainages[id] = chainage
	}

	if !f.commasAreClear("chainages", f.text("chainages")) {
		return nil
	}
	return chainages
}

// checkAxis lays the form's axis in the baseline, and says beside the field what keeps it from being laid.
func (p *pages) checkAxis(r *http.Request, page *settingsPage) error {
	f := page.Form
	definition := readAxis(f)
	if !f.Valid() || page.Locked("axis") {
		return nil
	}

	if !definition.InPlan() && slices.ContainsFunc(page.Values.Rules, func(rule alerts.Rule) bool { return rule.Component.OnAxis() }) {
		f.refuse("through", "a rule limits the movement along or across the axis, so it needs a line; remove that rule first")
		return nil
	}

	blamed := "through"
	switch {
	case len(definition.Coordinates) > 0:
		blamed = "coordinates"
	case !definition.InPlan() && len(definition.Chainages) > 0:
		blamed = "chainages"
	}

	return f.explain(r, blamed, p.svc.CheckAxis(r.Context(), page.Site.Name, definition))
}
