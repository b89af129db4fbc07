package htmlreport

import (
	"html"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs"
	"deformation-monitor/internal/report"
	"deformation-monitor/storage"
)

var (
	jargon = regexp.MustCompile(`(?i)--\w|\.toml|\bmonitor \w|datum|epoch|baseline|significan|alpha|varian|cofactor|\bm0\b|priori|freedom|` +
		`transformation|mean error|sigma|ellipse|residual|adjust|outlier|blunder|stable|\bp [=<]|\bSHA\b|\bd[xyz]\b|rezero|network|unresolved`)
	tag = regexp.MustCompile(`<[^>]*>`)
)

func firstPage(t *testing.T, r *Report) string {
	t.Helper()
	var page strings.Builder
	if err := r.Write(&page); err != nil {
		t.Fatal(err)
	}

	_, body, _ := strings.Cut(page.String(), `<section class="cover">`)
	first, _, _ := strings.Cut(body, "</section>")
	return html.UnescapeString(strings.Join(strings.Fields(tag.ReplaceAllString(first, " ")), " "))
}

// troubled has every doubt and every kind of alert, each in the words of a surveyor.
func troubled(kind alerts.Kind) *Report {
	const technical = "m0 of epoch 3 is 4 times its a priori value: use --variance."
	june := time.Date(2025, 6, 1, 0, 0, 0, 0, time.UTC)

	r := &Report{Comparison: benchmarks(3), Previous: &Previous{NewEpochs: 1, Moved: []string{"B1"}, Change: benchmarks(3)}}
	r.Comparison.Span = report.Span{Site: "dam", From: report.EpochRef{Number: 1, Time: june}, To: report.EpochRef{Number: 3, Time: june.AddDate(0, 1, 0)}}
	r.Comparison.OnlyOld = []string{"B9"}
	r.Comparison.Points[2].TotalError = 5
	r.Comparison.Points[2].Evidence = &report.Evidence{Length: 4, Sigma: 0.3, Direction: "down"}

	r.Note(epochs.Doubtf("never-heard-of", technical))
	for _, plain := range plainDoubts {
		r.Note(epochs.Doubtf(plain.codes[0], technical))
	}

	r.Alerts = []report.Alert{{Alert: alerts.Alert{State: alerts.Open, Finding: alerts.Finding{
		Subject: alerts.Subject{Kind: kind, Point: "B3"}, Level: alerts.Alarm, Message: technical,
	}}}}
	return r
}

func TestTheFirstPageAndTheMailHaveNoJargon(t *testing.T) {
	reports := []*Report{{Comparison: benchmarks(3)}, troubled("a-later-kind")}
	for kind := range plainKinds {
		reports = append(reports, troubled(kind))
	}

	for _, datum := range []string{"given", "all"} {
		r := troubled(alerts.Movement)
		r.Comparison.Datum.Kind = datum
		r.Comparison.Points[2].Significant = false
		r.Comparison.GlobalTest.Significant = true
		r.Previous = &Previous{Withdrawn: true, OtherBaseline: true}
		reports = append(reports, r)
	}

	for _, r := range reports {
		text := firstPage(t, r) + r.Subject() + r.Letter()
		if found := jargon.FindAllString(text, -1); found != nil || !strings.Contains(text, "How to read this") {
			t.Errorf("%q in: %s", found, text)
		}
	}
}

func TestTheVerdictHidesNoDoubt(t *testing.T) {
	quiet := func() *Report {
		r := &Report{Comparison: benchmarks(3), Previous: &Previous{Change: benchmarks(3)}, Series: []*report.Series{{Point: "B1"}}}
		r.Comparison.Points[2].Significant = false
		return r
	}

	r := quiet()
	r.Note(epochs.Remarkf("routine", "Assumed."))
	if page := r.cover(); page.Level != "" || !slices.Equal(page.Verdict, []string{"No movement was found at the 3 points that could be checked."}) {
		t.Errorf("a quiet site gives %+v", page)
	}

	unknown := epochs.Doubtf("never-heard-of", "Look.")
	for want, spoil := range map[string]func(*Report){
		"would distort every figure": func(r *Report) { r.Comparison.Note(epochs.Doubtf("fixed-point-moved", "R4 moved.")) },
		"a technical doubt":          func(r *Report) { r.Series[0].Note(unknown) },
		"a surveyor should look":     func(r *Report) { r.Previous.Change.Note(unknown) },
		"no result for B9":           func(r *Report) { r.Comparison.OnlyOld = []string{"B9"} },
	} {
		r := quiet()
		spoil(r)
		if r.cover().Level != alerts.Warning || !strings.Contains(r.Subject(), "but there are reasons for caution") || !strings.Contains(r.Letter(), want) {
			t.Errorf("%q is not in: %s", want, r.Letter())
		}
	}

	r = quiet()
	r.Series[0].Trend = &report.Trend{Outlook: report.Outlook{Failure: &report.Failure{}}}
	if got := r.cover().Verdict[0]; got != "The movement is speeding up at B1." {
		t.Errorf("a point that is running away gives %q", got)
	}
}

func TestAnAlertThatGrewWorseDoesNotPassForAcknowledged(t *testing.T) {
	r := troubled(alerts.Movement)
	r.Alerts[0].History = []storage.AlertEvent{{Event: alerts.EventAcknowledged, By: "the engineer"}, {Event: alerts.EventEscalated}}
	if text := firstPage(t, r); !strings.Contains(text, "1 alarm is in force.") || !strings.Contains(text, unnamedDoubt) || !strings.Contains(text, "Not yet acknowledged") {
		t.Errorf("the page says: %s", text)
	}

	r.Alerts[0].State = alerts.Acknowledged
	if text := firstPage(t, r); !strings.Contains(text, "Acknowledged by the engineer") {
		t.Errorf("the page says: %s", text)
	}
}
