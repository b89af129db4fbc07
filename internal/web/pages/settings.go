package pages

import (
	"errors"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"deformation-monitor/internal/config"
	"deformation-monitor/internal/daemon"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/option"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
)

// settingsTabs are the parts of a site's settings. Each Path follows the site's own.
var settingsTabs = []siteTab{
	{"rules", "Limits", "/settings"},
	{"reference", "Reference points", "/settings/reference"},
	{"datum", "Datum", "/settings/datum"},
	{"axis", "Axis", "/settings/axis"},
	{"time", "Time", "/settings/time"},
	{"course", "Marks and loads", "/settings/course"},
	{"messages", "Messages", "/settings/messages"},
	{"history", "History", "/settings/history"},
	{"site", "Name and archive", "/settings/site"},
}

// settingsRoutes are those under a site's settings.
func (p *pages) settingsRoutes() map[string]func(http.ResponseWriter, *http.Request) error {
	routes := map[string]func(http.ResponseWriter, *http.Request) error{
		"GET /sites/{site}/settings":                p.rules,
		"GET /sites/{site}/settings/rules/{rule}":   p.rule,
		"POST /sites/{site}/settings/rules/{rule}":  p.rule,
		"POST /sites/{site}/settings/messages/test": p.testMessage,
		"GET /sites/{site}/settings/reference":      p.reference,
		"POST /sites/{site}/settings/reference":     p.reference,
		"GET /sites/{site}/settings/history":        p.settingsHistory,
		"GET /sites/{site}/settings/site":           p.standing,
		"POST /sites/{site}/settings/site/{action}": p.changeStanding,
	}

	for _, s := range []settingsSection{datumSection, axisSection, timeSection, courseSection, messagesSection} {
		routes["GET /sites/{site}/settings/"+s.part] = p.section(s)
		routes["POST /sites/{site}/settings/"+s.part] = p.section(s)
	}

	return routes
}

// settingsPage is what all the pages of settings show.
type settingsPage struct {
	frame
	// Part is the key of the open one of settingsTabs.
	Part     string
	Settings *report.Settings
	// Values are those to edit: the ones in force, or else stored ones that have to be mended.
	Values config.Site
	// Unsent says that nobody is told of the site's alerts.
	Unsent bool

	Form    *form
	Preview *report.Preview
	// Checklist is nil if the site lacks nothing.
	Checklist *report.Checklist
	// Notes stand above the form.
	Notes []string
}

// Parts returns the links between the pages of settings.
func (*settingsPage) Parts() []siteTab { return settingsTabs }

// Saved reports whether the page follows a change.
func (page *settingsPage) Saved() bool { return page.Here.Get("saved") != "" }

// Locked reports whether monitor.toml outranks a key.
func (page *settingsPage) Locked(key string) bool {
	return slices.ContainsFunc(page.Settings.Settings, func(s report.Setting) bool { return s.Key == key && s.OutrankedBy != "" })
}

func (p *pages) newSettingsPage(r *http.Request, part, title string) (*settingsPage, error) {
	f, err := p.newFrame(r, "settings", title)
	if err != nil {
		return nil, err
	}

	settings, err := p.svc.DescribeSettings(r.Context(), f.Site.Name)
	if err != nil {
		return nil, err
	}

	values := config.Values{}
	for _, s := range settings.Settings {
		values[s.Key] = s.Value
		if s.Stored != nil && s.OutrankedBy == "" {
			values[s.Key] = s.Stored
		}
	}

	page := &settingsPage{frame: f, Part: part, Settings: settings, Values: values.Unchecked(), Unsent: len(p.svc.Routes(f.Site.Name)) == 0}
	page.Checklist, err = p.checklist(r, f)
	return page, err
}

// setForm gives the page a form of these fields, and of those that every change needs.
func (page *settingsPage) setForm(fields ...*field) {
	page.Form = newForm("settings", fields...)
	page.Form.add(&field{Kind: hiddenField, Name: "revision", Value: strconv.Itoa(page.Settings.Revision)})
	page.Form.add(signatureFields()...)
}

func signatureFields() []*field {
	return []*field{
		{Kind: textField, Name: "by", Label: "Your name"},
		{Kind: textField, Name: "note", Label: "Reason", Placeholder: "For the history"},
	}
}

// Inputs returns the form's own fields.
func (page *settingsPage) Inputs() []*field {
	return slices.DeleteFunc(slices.Clone(page.Form.Fields), func(f *field) bool { return f.Name == "by" || f.Name == "note" })
}

func (page *settingsPage) reason() service.Reason {
	return service.Reason{By: page.Caller.Signature(page.Form.text("by")), Note: page.Form.text("note")}
}

// needReason insists on a name and a reason while the change may close an alert.
func (page *settingsPage) needReason() {
	if page.Site.OpenAlerts == 0 {
		return
	}

	stake := prose.Count(page.Site.OpenAlerts, "unresolved alert")
	if page.reason().By == "" {
		page.Form.refuse("by", "give your name, since this may close %s", stake)
	}
	if page.reason().Note == "" {
		page.Form.refuse("note", "give a reason, since this may close %s; everyone who was alerted is then told of it", stake)
	}
}

// submitSettings saves the keys that a form sets, or tries them on the record if that button was pressed.
// If it reports that nothing was saved, the page is to be shown again.
func (p *pages) submitSettings(r *http.Request, page *settingsPage, set map[string]any, bearsOnAlerts bool) (saved bool, err error) {
	f := page.Form
	revision, err := strconv.Atoi(f.text("revision"))
	if err != nil {
		f.refuse("", "the form is incomplete: open the page again")
	}

	trying := r.PostFormValue("try") != ""
	if bearsOnAlerts && !trying {
		page.needReason()
	}
	if !f.Valid() {
		return false, nil
	}

	change := service.SettingsChange{Set: set, Revision: &revision, Reason: page.reason()}
	if trying {
		page.Preview, err = daemon.Preview(r.Context(), p.svc, page.Site.Name, change)
	} else {
		_, err = p.svc.ChangeSettings(r.Context(), page.Site.Name, change)
	}

	return err == nil && !trying, f.explainSetting(r, err)
}

// explainSetting is explain for an error that may name a key, whose field has the same name.
func (f *form) explainSetting(r *http.Request, err error) error {
	bad, keyed := errors.AsType[*config.KeyError](err)
	switch {
	case keyed && errors.Is(err, fault.ErrConflict):
		f.refuse(bad.Key, "%v. Open this page again to see that change, and then make yours", bad.Err)
	case keyed && f.Field(bad.Key) != nil:
		f.refuse(bad.Key, "%v", bad.Err)
	default:
		return f.explain(r, "", err)
	}
	return nil
}

func redirectSaved(w http.ResponseWriter, r *http.Request, site, path string) error {
	http.Redirect(w, r, sitePath(site)+path+"?saved=1", http.StatusSeeOther)
	return nil
}

// names returns a field's list of points, or nil.
func (f *form) names(name string) []string { return f.namesIn(name, f.text(name)) }

func (f *form) namesIn(name, list string) []string {
	if strings.TrimSpace(list) == "" {
		return nil
	}

	names, err := option.SplitNames([]string{list})
	if err != nil {
		f.refuse(name, "%v", err)
	}
	return names
}

// namesText is what a field shows for a list of points.
func namesText(names []string) string {
	if slices.ContainsFunc(names, func(name string) bool { return strings.ContainsAny(name, `,"`) }) {
		return option.JoinNames(names...)
	}
	return strings.Join(names, ", ")
}
