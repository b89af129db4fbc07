package prose_test

import (
	"testing"
	"time"

	"deformation-monitor/internal/prose"
)

func TestZoneRewritesTimesInSentences(t *testing.T) {
	prague, err := time.LoadLocation("Europe/Prague")
	if err != nil {
		t.Fatal(err)
	}

	for sentence, want := range map[string]string{
		"From 2025-01-15 09:00 UTC to 2025-07-15 09:00:30 UTC.": "From 2025-01-15 10:00 CET to 2025-07-15 11:00:30 CEST.",
		"Local midnight is 2025-01-14 23:00 UTC":                "Local midnight is 2025-01-15",
		"2025-10-26 00:30 UTC, 2025-10-26 01:30 UTC":            "2025-10-26 02:30 CEST, 2025-10-26 02:30 CET",
		"2025-01-15.gkf, 2025-13-45 09:00 UTC":                  "2025-01-15.gkf, 2025-13-45 09:00 UTC",
	} {
		if got := prose.In(prague).Rewrite(sentence); got != want {
			t.Errorf("%q becomes %q, want %q", sentence, got, want)
		}
		if got := (prose.Zone{}).Rewrite(sentence); got != sentence {
			t.Errorf("in UTC, %q becomes %q", sentence, got)
		}
	}

	if got := prose.In(prague).When(time.Date(2025, 1, 15, 0, 0, 0, 0, time.UTC)); got != "2025-01-15 01:00 CET" {
		t.Errorf("midnight in UTC is %s in Prague", got)
	}
}
