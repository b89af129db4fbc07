package workbook

import (
	"fmt"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"

	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
)

const (
	pointsSheet = "Points"
	// textWidth is the width of the sentences' column in digits. Most letters are narrower, which leaves room for the wrapping.
	textWidth = 110
)

// about is the first sheet. It says what the numbers mean, and what may be wrong with them.
func (w *writer) about(grids []grid) sheet {
	var rows [][]any
	heights := map[int]float64{}
	add := func(label string, style int, text string) {
		heights[len(rows)] = heightFor(text)
		rows = append(rows, []any{cell(w.label, label), cell(style, text)})
	}

	add("Site", w.sentence, w.span.Site)
	add("Content", w.sentence, fmt.Sprintf("The displacements of %s at %s, in mm.", prose.Count(len(w.columns), "point"), prose.Count(len(w.epochs), "epoch")))
	add("From", w.sentence, report.InZone(w.zone, w.span.From.String()))
	add("To", w.sentence, report.InZone(w.zone, w.span.To.String()))
	add("Datum", w.sentence, w.datum.String())
	add("Signs", w.sentence, report.Convention("epoch minus baseline", w.axes, w.dims))
	add("Time zone", w.sentence, w.zone.String())
	add("Written", w.sentence, w.zone.Minute(w.Written)+" by monitor "+w.Version)
	rows = append(rows, nil)

	caveats := w.AllCaveats()
	for _, doubt := range caveats.Doubts() {
		add("Doubt", w.doubt, report.InZone(w.zone, doubt))
	}
	if len(caveats.Doubts()) == 0 {
		add("Doubts", w.sentence, "The checks found none.")
	}
	rows = append(rows, nil)

	for _, g := range grids {
		add("Sheet "+g.name, w.sentence, quantities[g.quantity].meaning+", in mm, with a row for each epoch and a column for each point.")
	}
	add("Sheet "+pointsSheet, w.sentence, "Each point's zero, from which it is counted. That is later than the baseline for a point that was added or rebuilt.")
	add("Empty cell", w.sentence, "The point was not measured, or not yet from its present zero, or the epoch could not be compared. It does not mean zero.")
	add("Red italics", w.sentence, "A wild reading: it lies far off those before and after it, and the point's trend leaves it out.")
	add("Mean error", w.sentence, "One standard deviation. A displacement of only two or three times its mean error may be no movement at all.")
	rows = append(rows, nil)

	for _, remark := range caveats.Remarks() {
		add("Remark", w.sentence, report.InZone(w.zone, remark))
	}

	return sheet{name: "About", widths: []float64{20, textWidth}, heights: heights, rows: len(rows), row: func(n int) []any { return rows[n] }}
}

// heightFor returns the points that a wrapped text needs. LibreOffice does not make the row taller by itself.
func heightFor(text string) float64 {
	const lineHeight = 15

	lines := 1 + utf8.RuneCountInString(text)/textWidth
	return min(float64(lines*lineHeight), excelize.MaxRowHeight)
}
