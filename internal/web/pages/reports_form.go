package pages

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"deformation-monitor/internal/config"
)

// byCron is the choice of a schedule that the plain ones cannot express.
const byCron = "cron"

// reportFields are named by their keys, but for those that together make the schedule.
func reportFields(page *settingsPage) []*field {
	values := page.Values.Reporting
	workbook := &field{Kind: switchField, Name: "report_workbook", Label: "Attach the Excel workbook of all points by all dates"}
	if values.ReportWorkbook {
		workbook.Value = "true"
	}

	fields := []*field{
		{Kind: linesField, Name: "report_to", Label: "Mail it to", Help: "One address on each line. They all see one another.", Value: strings.Join(values.ReportTo, "\n")},
		workbook,
		{Kind: textField, Name: "report_author", Label: "Author", Help: "The person or firm that the report names.", Value: values.ReportAuthor},
		{Kind: linesField, Name: "report_comment", Label: "Comment", Help: "It stands on the first page of every report until you change it.", Value: values.ReportComment},
	}
	for _, f := range fields {
		f.Locked = page.Locked(f.Name)
	}

	for _, f := range scheduleFields(values.ReportSchedule, page.Site.Zone.String()) {
		f.Locked = page.Locked("report_schedule")
		fields = append(fields, f)
	}

	return fields
}

func scheduleFields(cron, zone string) []*field {
	cadence, plain := config.CadenceOf(cron)
	period := string(cadence.Period)
	if !plain {
		cadence = config.Cadence{Hour: 7}
		period = ""
	}
	if !plain && cron != "" {
		period = byCron
	}
	if cadence.Period != config.Weekly {
		cadence.Weekday = time.Monday
	}

	var weekdays, monthDays []choice
	for n := range 7 {
		day := (time.Monday + time.Weekday(n)) % 7
		weekdays = append(weekdays, choice{strconv.Itoa(int(day)), day.String()})
	}
	for n := range config.LastMonthDay {
		monthDays = append(monthDays, choicesOf(strconv.Itoa(n+1))...)
	}

	return []*field{
		{Kind: selectField, Name: "period", Label: "How often", Value: period, Choices: []choice{
			{"", "Only when I send it"}, {string(config.Daily), "Every day"}, {string(config.Weekly), "Every week"},
			{string(config.Monthly), "Every month"}, {byCron, "By a cron expression"},
		}},
		{Kind: selectField, Name: "weekday", Label: "Day of the week", Value: strconv.Itoa(int(cadence.Weekday)), Choices: weekdays},
		{Kind: selectField, Name: "month_day", Label: "Day of the month", Value: strconv.Itoa(cmp.Or(cadence.MonthDay, 1)), Choices: monthDays},
		{Kind: textField, Name: "at", Label: "Time of day, in " + zone, Value: fmt.Sprintf("%02d:%02d", cadence.Hour, cadence.Minute)},
		{
			Kind: textField, Name: "report_schedule", Label: "Cron expression, in " + zone, Value: cron,
			Help: "Minute, hour, day, month and weekday. 0 7 * * 1,4 means Mondays and Thursdays at 07:00.",
		},
	}
}

// reportValues returns the keys that the form sets.
func reportValues(page *settingsPage) map[string]any {
	f := page.Form
	recipients := strings.FieldsFunc(f.text("report_to"), func(r rune) bool { return strings.ContainsRune(",; \t\n", r) })
	set := map[string]any{
		"report_schedule": scheduleOf(f),
		"report_to":       nil,
		"report_workbook": f.checked("report_workbook"),
		"report_author":   f.text("report_author"),
		"report_comment":  f.text("report_comment"),
	}

	if len(recipients) > 0 {
		set["report_to"] = recipients
	} else if f.text("period") != "" {
		f.refuse("report_to", "give at least one address, or choose “Only when I send it”")
	}

	for key := range set {
		if page.Locked(key) {
			delete(set, key)
		}
	}

	return set
}

func scheduleOf(f *form) string {
	switch f.text("period") {
	case "":
		return ""
	case byCron:
		if f.text("report_schedule") == "" {
			f.refuse("report_schedule", "write an expression, or choose another way above")
		}
		return f.text("report_schedule")
	}

	at, err := time.Parse("15:04", strings.Replace(f.text("at"), ".", ":", 1))
	if err != nil {
		f.refuse("at", "write the hour and the minute, such as 07:00 or 18:30")
	}

	return config.Cadence{
		Period: config.Period(f.text("period")), Hour: at.Hour(), Minute: at.Minute(),
		Weekday: time.Weekday(f.number("weekday")), MonthDay: int(f.number("month_day")),
	}.Cron()
}
