package download_test

import (
	"mime"
	"net/http"
	"regexp"
	"testing"
	"time"

	"pgregory.net/rapid"

	"deformation-monitor/internal/download"
	"deformation-monitor/internal/property"
	"deformation-monitor/internal/prose"
)

var evening = time.Date(2025, 1, 15, 22, 30, 0, 0, time.UTC)

func TestNames(t *testing.T) {
	east := prose.In(time.FixedZone("", 2*3600))
	for want, name := range map[string]download.Name{
		"dam_C5_series_2025-01-15_2025-02-15.csv": {Subjects: []string{"dam", "C5", "series"}, From: evening, To: evening.AddDate(0, 1, 0)},
		"dam_2025-01-16.csv":                      {Subjects: []string{"dam"}, From: evening, To: evening, Zone: east},
		"dam_2025-01-15T2230_2025-01-15T2330.csv": {Subjects: []string{"dam"}, From: evening, To: evening.Add(time.Hour)},
		"Věž-2_etc-x_2025-01-15.csv":              {Subjects: []string{`"Věž" 2`, "..", "../etc\r\nx"}, To: evening},
	} {
		name.Extension = "csv"
		if got := name.String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}

	header := http.Header{}
	download.Attach(header, "Věž.csv")
	if got, want := header.Get("Content-Disposition"), `attachment; filename="Vez.csv"; filename*=UTF-8''V%C4%9B%C5%BE.csv`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestAnyNameIsSafeInAHeaderAndOnADisk(t *testing.T) {
	printable := regexp.MustCompile(`^[ -~]+$`)
	portable := regexp.MustCompile(`^[\pL\pM\p{Nd}_-]+\.csv$`)

	property.Check(t, func(t *rapid.T) {
		subjects := rapid.SliceOfN(rapid.StringN(0, 200, -1), 1, 6).Draw(t, "subjects")
		name := download.Name{Subjects: subjects, From: evening, To: evening.Add(time.Hour), Extension: "csv"}.String()

		header := http.Header{}
		download.Inline(header, name)
		value := header.Get("Content-Disposition")
		_, parameters, err := mime.ParseMediaType(value)

		if err != nil || parameters["filename"] != name || !printable.MatchString(value) || !portable.MatchString(name) || len(name) > 255 {
			t.Fatalf("%q goes as %q, and is read as %q: %v", name, value, parameters["filename"], err)
		}
	})
}
