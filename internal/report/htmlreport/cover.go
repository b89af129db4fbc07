package htmlreport

import (
	"cmp"
	"fmt"
	"html/template"
	"slices"
	"strings"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
)

// coverRows is how many movements the first page has room for, and how many alerts.
const coverRows = 5

// cover is the first page. It is for a client, so it has no term of art and names no command.
type cover struct {
	Title, Period string
	Logo          template.URL
	// Level colours the verdict. It is empty if nothing has been found, and nothing is in doubt.
	Level    alerts.Level
	Verdict  []string
	Cautions []string
	Changes  []string

	Movements []coverMovement
	Alerts    []listedAlert
	// MoreMovements and MoreAlerts count those that only the later pages have.
	MoreMovements, MoreAlerts int
	// Basis says how the figures are to be read.
	Basis []string
}

type coverMovement struct {
	Point, Size, Direction string
	// Lately is its movement since the last report.
	Lately string
}

func (r *Report) cover() cover {
	c := r.Comparison
	page := cover{
		Title:    cmp.Or(c.Site, c.From.Source+" to "+c.To.Source),
		Period:   fmt.Sprintf("The survey of %s, compared with that of %s", r.surveyName(c.To), r.surveyName(c.From)),
		Cautions: r.cautions(),
		Changes:  r.changes(),
		Basis:    r.basis(),
	}
	page.Level, page.Verdict = r.verdict(len(page.Cautions) > 0)

	if r.Logo.Content != nil {
		page.Logo = template.URL(r.Logo.DataURL()) //nolint:gosec // It holds a checked picture in base64.
	}

	moved := slices.DeleteFunc(slices.Clone(c.Points), func(p report.Displacement) bool { return !p.Significant })
	slices.SortStableFunc(moved, func(a, b report.Displacement) int { return cmp.Compare(b.Movement().Length, a.Movement().Length) })
	for i := range min(len(moved), coverRows) {
		page.Movements = append(page.Movements, r.coverMovement(&moved[i]))
	}
	page.MoreMovements = len(moved) - len(page.Movements)

	all := r.listedAlerts()
	page.Alerts = all[:min(len(all), coverRows)]
	page.MoreAlerts = len(all) - len(page.Alerts) + r.MoreEnded
	return page
}

// surveyName gives the time of day only where hours matter.
func (r *Report) surveyName(epoch report.EpochRef) string {
	const shortSpan = 31 * 24 * time.Hour

	switch c := r.Comparison; {
	case epoch.Time.IsZero():
		return epoch.Source
	case c.To.Time.Sub(c.From.Time).Abs() < shortSpan:
		return r.Zone.When(epoch.Time)
	default:
		return r.Zone.Day(epoch.Time)
	}
}

// verdict puts the gravest thing first. What is in doubt is never stated without that doubt.
func (r *Report) verdict(doubted bool) (level alerts.Level, sentences []string) {
	add := func(weight alerts.Level, sentence string) {
		sentences = append(sentences, sentence)
		if weight.Rank() > level.Rank() {
			level = weight
		}
	}

	if len(r.Alerts) > 0 {
		add(worstLevel(r.Alerts), alertsInForce(r.Alerts))
	}
	if points := r.speedingUp(); len(points) > 0 {
		add(alerts.Warning, "The movement is speeding up at "+prose.List(points)+".")
	}

	weight, finding := movementFound(r.Comparison)
	if doubted {
		add(alerts.Warning, finding+", but there are reasons for caution.")
	} else {
		add(weight, finding+".")
	}

	return level, sentences
}

func movementFound(c *report.Comparison) (alerts.Level, string) {
	moved := len(c.Moved())
	tested := len(testedPoints(c))

	switch {
	case moved == 1:
		return alerts.Notice, fmt.Sprintf("1 of %s has moved", prose.Count(len(c.Points), "point"))
	case moved > 1:
		return alerts.Notice, fmt.Sprintf("%d of %d points have moved", moved, len(c.Points))
	case c.ChangedShape():
		return alerts.Warning, "The site as a whole has changed its shape, although no single point shows it"
	case tested == 0:
		return alerts.Warning, "No point could be checked for movement"
	default:
		return "", fmt.Sprintf("No movement was found at the %s that could be checked", prose.Count(tested, "point"))
	}
}

func testedPoints(c *report.Comparison) []report.Displacement {
	return slices.DeleteFunc(slices.Clone(c.Points), func(p report.Displacement) bool { return p.Held() || p.NewSetUp })
}

func (r *Report) speedingUp() (points []string) {
	for _, s := range r.Series {
		if s.Trend != nil && (s.Trend.Surge != nil || s.Trend.Failure != nil) {
			points = append(points, s.Point)
		}
	}

	for i := range r.Alerts {
		if r.Alerts[i].Kind == alerts.Accelerating {
			points = append(points, r.Alerts[i].Point)
		}
	}

	return points
}

func (r *Report) coverMovement(p *report.Displacement) coverMovement {
	m := coverMovement{Point: p.ID, Size: plainSize(p), Direction: p.PlainDirection(r.Comparison.Axes)}
	if !p.Since.IsZero() {
		m.Size += " since " + r.Zone.Day(p.Since)
	}
	if r.Previous != nil && r.Previous.Change != nil {
		m.Lately = lately(r.Previous.Change, p.ID)
	}
	return m
}

func plainSize(p *report.Displacement) string {
	movement := p.Movement()
	return unbrokenLength(movement.Length) + "\u00a0±\u00a0" + unbrokenLength(movement.Sigma)
}

func (r *Report) basis() []string {
	c := r.Comparison
	var sentences []string

	switch compare.Datum(c.Datum.Kind) {
	case compare.Given:
		sentences = append(sentences, "The positions are compared just as they were delivered.")
	case compare.All:
		sentences = append(sentences, "Movements are measured against the average of all points, so a movement of the whole site does not show.")
	default:
		sentences = append(sentences, "Movements are measured against the points that are taken to stand still: "+prose.List(c.Datum.Fixed)+".")
	}

	sentences = append(sentences, "A point counts as moved if the errors of measuring cannot explain its change. That alone does not say that the movement is harmful.")
	if len(c.Moved()) > 0 {
		sentences = append(sentences, "The figure after ± is the usual size of those errors.")
	}

	quiet := slices.DeleteFunc(testedPoints(c), func(p report.Displacement) bool { return p.Significant })
	if len(quiet) > 0 {
		weakest := slices.MaxFunc(quiet, func(a, b report.Displacement) int { return cmp.Compare(*a.Detectable, *b.Detectable) })
		sentences = append(sentences, fmt.Sprintf("Where none was found, a small movement may have gone unnoticed: about %s at the point that is measured least well.",
			unbrokenLength(*weakest.Detectable)))
	}

	return append(sentences, "The following pages give the full results for a surveyor.")
}

// Subject is that of the mail which carries the report.
func (r *Report) Subject() string {
	page := r.cover()
	subject := fmt.Sprintf("Report on %s, %s: %s", page.Title, r.Zone.Day(r.Written), strings.Join(page.Verdict, " "))
	if r.Simulated {
		return "[SIMULATED] " + subject
	}
	return subject
}

// Letter is the text of that mail, for a reader who opens no attachment.
func (r *Report) Letter() string {
	page := r.cover()
	paragraphs := []string{"Report on " + page.Title + "\n" + page.Period + ".", strings.Join(page.Verdict, "\n")}
	list := func(heading string, items []string) {
		if len(items) > 0 {
			paragraphs = append(paragraphs, heading+":\n- "+strings.Join(items, "\n- "))
		}
	}

	list("Reasons for caution", page.Cautions)
	list("Since the last report", page.Changes)
	paragraphs = append(paragraphs, r.Comment, "The full report is attached. Open it in a web browser, from which it can be printed.", r.Author)

	return strings.Join(slices.DeleteFunc(paragraphs, func(p string) bool { return p == "" }), "\n\n")
}
