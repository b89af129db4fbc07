package pages

import (
	"cmp"
	"fmt"
	"math"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/prose"
)

// ruleRow is a rule in the list. Number counts from 1.
type ruleRow struct {
	Number int
	Level  alerts.Level
	Words  string
}

func (p *pages) rules(w http.ResponseWriter, r *http.Request) error {
	page, err := p.newSettingsPage(r, "rules", "Limits")
	if err != nil {
		return err
	}

	rules := alerts.WithDefaults(page.Values.Rules)
	rows := make([]ruleRow, len(page.Values.Rules))
	for i := range rows {
		rows[i] = ruleRow{i + 1, rules[i].Level, ruleWords(rules[i])}
	}

	return p.render(w, r, http.StatusOK, "rules", struct {
		*settingsPage
		Rules []ruleRow
	}{page, rows})
}

// ruleWords says when a rule fires. Its defaults are spelt out.
func ruleWords(rule alerts.Rule) string {
	var limits []string
	if rule.DisplacementMM > 0 {
		limits = append(limits, fmt.Sprintf("over %g mm", rule.DisplacementMM))
	}
	if rule.VelocityMMPerDay > 0 {
		limits = append(limits, fmt.Sprintf("faster than %g mm a day", rule.VelocityMMPerDay))
	}
	if rule.TiltMMPerM > 0 {
		limits = append(limits, fmt.Sprintf("over %g mm/m", rule.TiltMMPerM))
	}

	points := "of " + cmp.Or(namesText(rule.Points), "any point")
	if len(rule.Between) > 2 {
		points = "between neighbours in the row " + namesText(rule.Between)
	} else if rule.Component.IsDifference() {
		points = "between " + prose.List(rule.Between)
	}

	words := fmt.Sprintf("%s %s is %s", componentLabel(rule.Component), points, cmp.Or(strings.Join(limits, " or "), "significant"))
	if rule.Sign != "" {
		words += ", if it is " + string(rule.Sign)
	}
	if rule.Confirm > 1 {
		words += fmt.Sprintf(", in %d epochs in a row", rule.Confirm)
	}

	return words + "."
}

var componentChoices = append([]choice{
	{string(alerts.Total), "Total movement"},
	{string(alerts.Horizontal), "Horizontal movement"},
	{string(alerts.Vertical), "Vertical movement"},
	{string(alerts.Across), "Cross-axis movement"},
	{string(alerts.Along), "Along-axis movement"},
}, differenceChoices...)

var differenceChoices = []choice{
	{string(alerts.Distance), "Change of distance"},
	{string(alerts.HeightDifference), "Differential settlement"},
	{string(alerts.Tilt), "Tilt"},
}

var signChoices = []choice{
	{"", "Both directions"},
	{string(alerts.Negative), "Negative only"},
	{string(alerts.Positive), "Positive only"},
}

func componentLabel(component alerts.Component) string {
	i := slices.IndexFunc(componentChoices, func(c choice) bool { return c.Value == string(component) })
	if i < 0 {
		return string(component)
	}
	return componentChoices[i].Label
}

func ruleFields(rule alerts.Rule) []*field {
	return []*field{
		levelField("level", "Level", rule.Level, alerts.Warning, "An alarm is sent again until someone acknowledges it."),
		{Kind: selectField, Name: "component", Label: "Watch", Value: string(cmp.Or(rule.Component, alerts.Total)), Choices: componentChoices},
		{Kind: textField, Name: "points", Label: "Points", Value: namesText(slices.Concat(rule.Points, rule.Between)), Placeholder: "All points",
			Help: patternsHelp + " For a distance, a differential settlement or a tilt, name two points, or a row in which each is held against the next."},
		{Kind: selectField, Name: "sign", Label: "Direction", Value: string(rule.Sign), Choices: signChoices,
			Help: "Settlement and convergence are negative, and so is a second point that sinks against the first. The axis has its own signs."},
		{Kind: numberField, Name: "displacement_mm", Label: "Limit of the displacement", Unit: "mm", Value: numberText(rule.DisplacementMM),
			Help: "It counts from the baseline. With no limit at all, any significant movement raises the alert."},
		{Kind: numberField, Name: "velocity_mm_per_day", Label: "Limit of the velocity", Unit: "mm a day", Value: numberText(rule.VelocityMMPerDay),
			Help: "If you give both limits, either one raises the alert."},
		{Kind: numberField, Name: "tilt_mm_per_m", Label: "Limit of a tilt", Unit: "mm/m", Value: numberText(rule.TiltMMPerM),
			Help: "Only for a tilt, in place of the two limits above. 1 in 500 is 2 mm/m."},
		{Kind: numberField, Name: "length_m", Label: "Length of a tilt", Unit: "m", Value: numberText(rule.LengthM),
			Help: "Only if its points have neither x and y nor chainages."},
		{Kind: numberField, Name: "confirm", Label: "Confirm over", Unit: "epochs", Value: numberText(float64(rule.Confirm)), Placeholder: "1",
			Help: "The limit must be passed in so many epochs in a row."},
	}
}

// mostConfirmed is far more epochs than anyone would wait for an alert.
const mostConfirmed = 1000

// readRule puts what the form holds into a rule.
func readRule(f *form, rule alerts.Rule) alerts.Rule {
	rule.Level = alerts.Level(cmp.Or(f.text("level"), string(alerts.Warning)))
	rule.Component = alerts.Component(f.text("component"))
	rule.Sign = alerts.Sign(f.text("sign"))
	rule.DisplacementMM = f.limit("displacement_mm")
	rule.VelocityMMPerDay = f.limit("velocity_mm_per_day")
	rule.TiltMMPerM = f.limit("tilt_mm_per_m")
	rule.LengthM = f.limit("length_m")

	rule.Points = f.names("points")
	rule.Between = nil
	if rule.Component.IsDifference() {
		rule.Points, rule.Between = nil, rule.Points
	}
	refuseMisfits(f, rule)

	confirm := f.number("confirm")
	if f.text("confirm") != "" && (confirm < 1 || confirm > mostConfirmed || confirm != math.Trunc(confirm)) {
		f.refuse("confirm", "write a whole number from 1 to %d", mostConfirmed)
	}
	rule.Confirm = int(confirm)

	if err := rule.Validate(); err != nil && f.Valid() {
		f.refuse("component", "%v", err)
	}

	return rule
}

// refuseMisfits refuses the fields that do not go with the rule's component, each in the form's own words.
func refuseMisfits(f *form, rule alerts.Rule) {
	if rule.Component.IsDifference() && len(rule.Between) < 2 {
		f.refuse("points", "name two points or more, with commas between them")
	}
	if rule.Sign != "" && (rule.Component == alerts.Total || rule.Component == alerts.Horizontal) {
		f.refuse("sign", "this movement is a length, so choose both directions")
	}

	unfit, words := []string{"tilt_mm_per_m", "length_m"}, "this is only for a tilt, so leave it empty"
	if rule.Component == alerts.Tilt {
		unfit, words = []string{"displacement_mm", "velocity_mm_per_day"}, "a tilt has a limit of its own, so leave this empty"
	}
	for _, name := range unfit {
		if f.text(name) != "" {
			f.refuse(name, "%s", words)
		}
	}
}

// limit refuses a zero too, which would be taken for no limit.
func (f *form) limit(name string) float64 {
	limit := f.number(name)
	if f.text(name) != "" && limit <= 0 {
		f.refuse(name, "write a size above zero, with no sign, or leave this empty")
	}
	return limit
}

// rule shows the form of one rule, and takes it back. The address has its number, or "new".
func (p *pages) rule(w http.ResponseWriter, r *http.Request) error {
	page, err := p.newSettingsPage(r, "rules", "New rule")
	if err != nil {
		return err
	}
	if page.Locked("rules") {
		return fault.Conflictf("the rules of site %s are set in monitor.toml, and can be changed only there", page.Site.Name)
	}

	rules := page.Values.Rules
	isNew := r.PathValue("rule") == "new"
	number, _ := strconv.Atoi(r.PathValue("rule")) // Zero is refused below.
	switch {
	case isNew:
		rules = append(rules, alerts.Rule{})
		number = len(rules)
	case number < 1 || number > len(rules):
		return fault.NotFoundf("site %s has no rule %.20s; someone may have removed it", page.Site.Name, r.PathValue("rule"))
	default:
		page.Title = fmt.Sprint("Rule ", number)
	}

	page.setForm(ruleFields(rules[number-1])...)
	if r.Method == http.MethodPost {
		saved, err := p.submitRule(r, page, rules, number-1)
		if err != nil {
			return err
		}
		if saved {
			return redirectSaved(w, r, page.Site.Name, "/settings")
		}
	}

	return p.render(w, r, page.Form.status(), "rule", struct {
		*settingsPage
		IsNew bool
	}{page, isNew})
}

func (p *pages) submitRule(r *http.Request, page *settingsPage, rules []alerts.Rule, index int) (saved bool, err error) {
	if err := page.Form.read(r); err != nil {
		return false, err
	}

	if r.PostFormValue("remove") != "" {
		rules = slices.Delete(rules, index, index+1)
	} else {
		rules[index] = readRule(page.Form, rules[index])
		if rules[index].Component.OnAxis() && !page.Values.Axis.InPlan() {
			page.Form.refuse("component", "this needs an axis with a line in plan: set it under Axis first")
		}
	}

	return p.submitSettings(r, page, map[string]any{"rules": rules}, true)
}
