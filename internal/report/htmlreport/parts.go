// Package htmlreport writes a comparison as one self-contained page that prints
// on A4. It also holds the style and the templates that the web pages share with it.
package htmlreport

import (
	_ "embed"
	"fmt"
	"html/template"
	"strings"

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

// Parts returns a new set of the shared templates: "warnings", "caption", "table",
// "cells" and "facts".
func Parts() *template.Template {
	return template.Must(template.New("parts").Funcs(template.FuncMap{
		"when":     report.When,
		"count":    prose.Count,
		"names":    asTyped,
		"emphatic": isEmphatic,
		"shown":    shown,
	}).Parse(partsText))
}

// asTyped joins names as they are typed into a form.
func asTyped(names []string) string { return strings.Join(names, ", ") }

// isEmphatic picks out the verdicts that are true, such as MOVED.
func isEmphatic(c report.Cell) bool { return c.Exact == "true" }

// shown gives a number its true minus sign.
func shown(c report.Cell) string {
	if c.Numeric {
		return strings.Replace(c.Shown, "-", "−", 1)
	}
	return c.Shown
}

// Finding says in a line what a comparison found.
func Finding(c *report.Comparison) string {
	switch largest := c.Largest(); {
	case largest != nil:
		length := func(mm float64) string { return strings.Replace(plot.Millimetres(mm), " ", "\u00a0", 1) }
		size := length(largest.Total) + " ±\u00a0" + length(largest.TotalError)
		moved := len(c.Moved())
		which := "The largest of these movements"
		if largest.Horizontal != nil && largest.DZ != nil {
			size += fmt.Sprintf(" (%s horizontal, %s vertical)", length(*largest.Horizontal), length(*largest.DZ))
		}
		if moved == 1 {
			which = "The movement"
		}

		return fmt.Sprintf("%d of %s moved significantly. %s is at %s: %s.", moved, prose.Count(len(c.Points), "point"), which, largest.ID, size)
	case c.GlobalTest.Significant:
		return "No single point's movement is significant, but the network as a whole changed its shape."
	}
	return "No movement is significant at any of the " + prose.Count(len(c.Points), "point") + "."
}
