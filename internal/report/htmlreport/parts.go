// Package htmlreport writes a comparison as one self-contained page that prints
// on A4. It also holds the style and the templates that the web pages share with it.
package htmlreport

import (
	_ "embed"
	"fmt"
	"html/template"
	"strings"

	"deformation-monitor/internal/fields"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/report/plot"
)

var (
	//go:embed parts.html
	partsText string
	//go:embed parts.css
	partsStyle string
)

// Style is the CSS of the shared templates and of the plots, in light colours.
func Style() string { return partsStyle + plot.Style }

// Parts returns a new set of the shared templates: "warnings", "remarks", "caption", "table",
// "cells" and "facts".
func Parts() *template.Template {
	return template.Must(template.New("parts").Funcs(template.FuncMap{
		"count":    prose.Count,
		"names":    asTyped,
		"emphatic": isEmphatic,
		// The pages put a button here that explains a term. Paper has none.
		"helpFor": func(string) template.HTML { return "" },
		"helpIn":  func(string) template.HTML { return "" },
	}).Funcs(TimeFuncs(prose.Zone{})).Parse(partsText))
}

// TimeFuncs returns the template functions that write times, for one zone: "when", "minute" and "day"
// take a time, "local" a sentence that may hold times, and "shown" a cell. Parts has those for UTC.
func TimeFuncs(zone prose.Zone) template.FuncMap {
	return template.FuncMap{
		"zone":   zone.String,
		"when":   zone.When,
		"minute": zone.Minute,
		"day":    zone.Day,
		"local":  func(sentence string) string { return fields.Reword(report.InZone(zone, sentence)) },
		"shown":  func(c report.Cell) string { return shown(c, zone) },
	}
}

// asTyped joins names as they are typed into a form.
func asTyped(names []string) string { return strings.Join(names, ", ") }

// isEmphatic picks out the verdicts that are true, such as MOVED.
func isEmphatic(c report.Cell) bool { return c.Exact == "true" }

// shown gives a number its true minus sign.
func shown(c report.Cell, zone prose.Zone) string {
	if c.Numeric {
		return strings.Replace(c.Shown, "-", "−", 1)
	}
	return c.ShownIn(zone)
}

// Summary says in a line what a comparison found.
func Summary(c *report.Comparison) string {
	points := prose.Count(len(c.Points), "point")
	largest := c.Largest()
	if largest == nil {
		if c.ChangedShape() {
			return "No single point's movement is significant, but the network as a whole changed its shape."
		}
		return "No movement is significant at any of the " + points + "."
	}

	moved := len(c.Moved())
	which := "The largest of these movements"
	if moved == 1 {
		which = "The movement"
	}

	return fmt.Sprintf("%d of %s moved significantly. %s is at %s: %s.", moved, points, which, largest.ID, movementWords(largest))
}

// movementWords gives the size of a movement by the figures that support its verdict.
func movementWords(p *report.Displacement) string {
	movement := p.Movement()
	words := unbrokenLength(movement.Length) + " ±\u00a0" + unbrokenLength(movement.Sigma)
	if sense := p.Sense(); sense != "" {
		words = "a " + sense + " of " + words
	}

	switch {
	case !p.IsPlain():
		words += " " + p.EvidenceWords()
	case p.Horizontal != nil && p.DZ != nil:
		words += fmt.Sprintf(" (%s horizontal, %s vertical)", unbrokenLength(*p.Horizontal), unbrokenLength(*p.DZ))
	}

	if !p.Since.IsZero() {
		words += " since " + prose.When(p.Since)
	}
	return words
}

// unbrokenLength writes a length that stays on one line with its unit.
func unbrokenLength(mm float64) string {
	return strings.Replace(plot.Millimetres(mm), " ", "\u00a0", 1)
}
