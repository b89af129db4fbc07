package config_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"deformation-monitor/internal/config"
)

func parseReporting(keys string) (config.Site, error) {
	const file = `
		[[channels]]
		smtp = "localhost:1"
		from = "monitor@example.org"
		to = "duty@example.org"
		[sites.dam]
		time_zone = "Europe/Prague"
	`

	cfg, err := config.Parse([]byte(file+keys), "")
	if err != nil {
		return config.Site{}, err
	}
	return cfg.Sites["dam"], nil
}

func reportsOn(schedule string) string {
	return fmt.Sprintf("report_to = ['client@example.org']\nreport_schedule = %q", schedule)
}

func TestReportSettingsAreChecked(t *testing.T) {
	for keys, want := range map[string]string{
		reportsOn("* 7 * * 1"):                                 "more often than once an hour",
		reportsOn("0,30 7 1 6 *"):                              "more often than once an hour",
		reportsOn("@every 10m"):                                "more often than once an hour",
		reportsOn("Monday"):                                    "not a cron expression",
		"report_schedule = '0 7 * * 1'":                        "needs someone",
		"report_to = ['client']":                               "not a mail address",
		"report_comment = '" + strings.Repeat("ž", 1001) + "'": "up to 1000 characters",
	} {
		if _, err := parseReporting(keys); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.80s gives %v, want %q", keys, err, want)
		}
	}

	if _, err := config.Parse([]byte("[sites.dam]\nreport_to = ['client@example.org']"), ""); err == nil {
		t.Error("recipients were taken without a mail server")
	}
}

// In Prague, 02:30 is skipped on 30 March 2025, and comes twice on 26 October.
func TestADailyReportComesOnceOnTheDaysWhenTheClocksChange(t *testing.T) {
	site, err := parseReporting(reportsOn("30 2 * * *"))
	if err != nil {
		t.Fatal(err)
	}

	for after, want := range map[string]string{
		"2025-03-29T01:30:01Z": "2025-03-30T01:00:00Z",
		"2025-10-25T00:30:01Z": "2025-10-26T00:30:00Z",
		"2025-10-26T00:30:01Z": "2025-10-27T01:30:00Z",
	} {
		from, _ := time.Parse(time.RFC3339, after)
		if got := site.NextReport(from).UTC().Format(time.RFC3339); got != want {
			t.Errorf("after %s comes %s, want %s", after, got, want)
		}
	}
}

func TestOnlyAPlainScheduleIsShownAsOne(t *testing.T) {
	for cron, want := range map[string]config.Cadence{
		"30 7 * * *":  {Period: config.Daily, Hour: 7, Minute: 30},
		"0 7 * * 0":   {Period: config.Weekly, Hour: 7, Weekday: time.Sunday},
		"0 18 28 * *": {Period: config.Monthly, Hour: 18, MonthDay: 28},
	} {
		if got, plain := config.CadenceOf(cron); !plain || got != want {
			t.Errorf("%s is read as %+v", cron, got)
		}
	}

	for _, cron := range []string{"", "0 7 1 * 1", "0 7 31 * *", "0 7 * * 1-5", "@daily"} {
		if got, plain := config.CadenceOf(cron); plain {
			t.Errorf("%s is read as %+v", cron, got)
		}
	}
}
