package htmlreport

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"slices"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs"
	"deformation-monitor/internal/picture"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/report/plot"
)

var (
	//go:embed report.html
	reportText string
	//go:embed cover.html
	coverText string
	//go:embed report.css
	reportStyle string
)

// ContentType is that of the file.
const ContentType = "text/html; charset=utf-8"

// textWidth is that of A4 within its margins, 180 mm, in CSS pixels.
const textWidth = 680

// The heights of one panel of a series, and of a plot of inverse velocity, in CSS pixels.
const (
	panelHeight    = 132
	forecastHeight = 180
)

// rowsOnPage is about how many a table has room for. In a longer one, a point that moved could be overlooked.
const rowsOnPage = 45

// Report is what goes on the page. A comparison of two files has only the first three fields.
type Report struct {
	Comparison *report.Comparison
	// Version is the program's, and Written the time of writing.
	Version string
	Written time.Time

	// Zone is the one in which times are shown.
	Zone prose.Zone
	// Plan lies behind the map. Its address holds the picture itself.
	Plan *plot.Plan

	Logo            picture.Picture
	Author, Comment string
	Simulated       bool
	// Previous is nil if no report has been mailed.
	Previous *Previous

	// Profile and Differences may each be nil. MoreDifferences counts any that are left out.
	Profile         *report.Profile
	Differences     *report.Differences
	MoreDifferences int

	Series []*report.Series
	// SeriesNote says which points have a series, if the reader did not choose them.
	SeriesNote string
	Rules      []alerts.Rule
	// Notes are the site's.
	Notes []report.Note
	// Alerts are the site's unresolved ones. Ended are those resolved since the
	// Previous report, or else since the old epoch, and MoreEnded counts any that are not listed.
	Alerts, Ended []report.Alert
	MoreEnded     int
	// Epochs are those that the report draws on, and MoreEpochs counts any that are not listed.
	Epochs     []report.Epoch
	MoreEpochs int
	// Caveats add to those of the comparison and the series.
	report.Caveats
}

// FileName returns a name for the file.
func (r *Report) FileName() string { return r.Comparison.FileName(r.Zone, "report", "html") }

// Policy is the content security policy that lets the report have its own style and pictures, and nothing else.
func Policy() string {
	sum := sha256.Sum256([]byte(Style() + reportStyle))
	return "default-src 'none'; img-src data:; style-src 'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

const speedingUpCode = "speeding-up"

// AllCaveats holds every finding once. One from the series names the points that it concerns.
func (r *Report) AllCaveats() *report.Caveats {
	all := r.Comparison.Noted()
	all.Add(r.Findings...)

	var ofSeries epochs.Findings
	points := map[epochs.Finding][]string{}
	for _, s := range r.Series {
		findings := s.FindingsBeyond(all)
		if s.Trend != nil && s.Trend.Failure != nil {
			findings.Add(epochs.Doubtf(speedingUpCode, "It is speeding up: see the estimate of failure under its figure."))
		}

		ofSeries.Add(findings...)
		for _, f := range findings {
			points[f] = append(points[f], s.Point)
		}
	}

	for _, f := range ofSeries {
		f.Text = "Series of " + prose.List(points[f]) + ": " + f.Text
		all.Add(f)
	}

	all.Add(r.structureDoubts()...)

	if r.Previous != nil && r.Previous.Change != nil {
		for _, f := range r.Previous.Change.Findings {
			if f.Weight == epochs.Doubt && !slices.Contains(all, f) {
				f.Text = "In the change since the last report: " + f.Text
				all.Add(f)
			}
		}
	}

	return new(report.NewCaveats(all...))
}

// history is one point's part of the report.
type history struct {
	*plot.Figure
	// Forecast is the plot of inverse velocity, if the point is speeding up.
	Forecast *plot.Figure
	Trend    []report.Table
	Notes    []string
}

// Write writes the page.
func (r *Report) Write(w io.Writer) error {
	c := r.Comparison
	whole := plot.MapOptions{Width: textWidth, MaxHeight: mapHeight(r), Plan: r.Plan}

	sources := r.Epochs
	if len(sources) == 0 {
		sources = []report.Epoch{{EpochRef: c.From}, {EpochRef: c.To}}
	}

	page, err := Parts().Funcs(TimeFuncs(r.Zone)).New("report").Parse(reportText + coverText)
	if err != nil {
		return err
	}

	return page.Execute(w, map[string]any{
		"Cover":      r.cover(),
		"Alerts":     r.listedAlerts(),
		"Report":     r,
		"C":          c,
		"Document":   r.document(),
		"Summary":    Summary(c),
		"Confidence": plot.Confidence(c.Alpha),
		"Map":        plot.Map(c, whole),
		"Details":    plot.Details(c, whole),
		"Profile":    plot.Profile(c, textWidth),
		"ByChainage": r.profileFigures(),
		"Between":    r.differenceFigures(),
		"Histories":  r.histories(),
		"Notes":      report.NotesTable(r.Notes),
		"Quality":    (&report.Epochs{Epochs: r.Epochs}).Document().Tables[0],
		"Sources":    sources,
		"Policy":     Policy(),
		"Style":      template.CSS(Style() + reportStyle),
	})
}

func (r *Report) histories() []history {
	opts := plot.SeriesOptions{Width: textWidth, Height: panelHeight, SideBySide: true, Zone: r.Zone, Rules: r.Rules, Alerts: r.Alerts, Notes: r.Notes}
	forecast := plot.SeriesOptions{Width: textWidth, Height: forecastHeight, Zone: r.Zone}

	histories := make([]history, len(r.Series))
	for i, s := range r.Series {
		// The figure takes the place of the first table, which has the readings.
		document := s.Excerpt(nil).Document()
		histories[i] = history{Figure: plot.Series(s, opts), Forecast: plot.InverseVelocity(s, forecast), Trend: document.Tables[1:], Notes: document.Notes}
	}

	return histories
}

// document is the comparison's, with the alerts counted, and a long table led by the points that moved.
func (r *Report) document() report.Document {
	c := r.Comparison
	document := c.Document()

	if len(r.Alerts) > 0 {
		text := fmt.Sprintf("%d unresolved; the highest level is %s", len(r.Alerts), worstLevel(r.Alerts))
		document.Facts = append(document.Facts, report.Fact{Label: "Alerts", Text: text})
	}

	if len(c.Points) > rowsOnPage {
		moved := slices.DeleteFunc(slices.Clone(c.Points), func(p report.Displacement) bool { return !p.Significant })
		document.Tables = slices.Insert(document.Tables, 0, c.Excerpt(moved).Tables[0])
		document.Tables[0].Title = "Points that moved"
		document.Tables[1].Title = "All points"
	}

	return document
}

// mapHeight tries to keep the map on one page with the summary and the warnings.
func mapHeight(r *Report) int {
	const (
		// These are in CSS pixels.
		summaryPageRoom = 600
		ownPageHeight   = 600
		minHeight       = 340
		line            = 18
		warningsFrame   = 3 * line

		lettersInLine = 95
	)

	warnings := r.AllCaveats().Doubts()
	height := summaryPageRoom
	if len(warnings) > 0 {
		height -= warningsFrame
	}
	for _, warning := range warnings {
		height -= line * (1 + len(warning)/lettersInLine)
	}

	if height < minHeight {
		return ownPageHeight
	}
	return height
}
