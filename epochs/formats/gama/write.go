package gama

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/text"
)

// Write writes a survey as gama-local input, with angles in gon. The survey's
// time goes into the description. Nothing is written if the survey holds
// something that the format cannot. Horizontal angles are written in the sense
// of the axes if gama-local would otherwise misread a covariance.
func Write(w io.Writer, s *epochs.Survey) error {
	s = safeFromMirroring(s)
	var clusters []cluster
	for _, g := range s.Groups {
		parts, err := split(g)
		if err != nil {
			return err
		}
		clusters = append(clusters, parts...)
	}

	out := writer{bufio.NewWriter(w)}
	out.header(s)
	for _, p := range s.Points {
		out.point(p)
	}

	for _, c := range clusters {
		out.cluster(c)
	}

	out.printf("\n</points-observations>\n</network>\n</gama-local>\n")
	return out.buffer.Flush()
}

// A writer leaves errors to its buffer, which reports the first when it is flushed.
type writer struct{ buffer *bufio.Writer }

func (w writer) printf(format string, args ...any) { _, _ = fmt.Fprintf(w.buffer, format, args...) }

func (w writer) attr(name, value string) {
	if value != "" {
		w.printf(` %s="%s"`, name, escape(value))
	}
}

func escape(s string) string {
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(s)) // a Builder never fails
	return strings.ReplaceAll(escaped.String(), "&#xA;", "\n")
}

// decimal keeps the 15 digits that survive a change of unit.
func decimal(v float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', 14, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

func unlessZero(v float64) string {
	if v == 0 {
		return ""
	}
	return decimal(v)
}

func (w writer) header(s *epochs.Survey) {
	angles := "left-handed"
	if s.Anticlockwise {
		angles = "right-handed"
	}

	used := "aposteriori"
	if s.UseApriori {
		used = "apriori"
	}

	w.printf("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<gama-local xmlns=\"http://www.gnu.org/software/gama/gama-local\">\n")
	w.printf("<network axes-xy=\"%s\" angles=\"%s\">\n\n", s.Axes, angles)

	description := s.Description
	stated, _ := text.Dates{}.Find(description) // An ambiguous date counts as none.
	if !s.Time.IsZero() && !stated.Equal(s.Time) {
		description = strings.TrimSpace(s.Time.UTC().Format(time.RFC3339Nano) + "\n" + description)
	}

	if description != "" {
		w.printf("<description>\n%s\n</description>\n\n", escape(description))
	}

	w.printf("<parameters")
	w.attr("sigma-apr", unlessZero(s.M0Apriori))
	w.attr("conf-pr", unlessZero(s.Confidence))
	w.attr("sigma-act", used)
	w.printf("/>\n\n<points-observations>\n\n")
}

func (w writer) point(p epochs.SurveyPoint) {
	w.printf("<point")
	w.attr("id", p.ID)
	if p.HasPlan {
		w.attr("x", decimal(p.X))
		w.attr("y", decimal(p.Y))
	}

	if p.HasHeight {
		w.attr("z", decimal(p.Z))
	}

	var fix, adj string
	for i, role := range []epochs.Role{p.Plan, p.Height} {
		letters := []string{"xy", "z"}[i]
		switch role {
		case epochs.Fixed:
			fix += letters
		case epochs.Adjusted:
			adj += letters
		case epochs.Constrained:
			adj += strings.ToUpper(letters)
		case epochs.Unused:
		}
	}

	w.attr("fix", fix)
	w.attr("adj", adj)
	w.printf("/>\n")
}

func (w writer) cluster(c cluster) {
	w.printf("\n<%s", c.tag)
	w.attr("from", c.station)
	w.printf(">\n")

	all := c.group.Observations
	for k := 0; k < len(c.rows); {
		rest := all[c.rows[k]:]
		switch leadingKind(rest[0].Kind) {
		case epochs.VectorX:
			w.vector(rest[:3])
			k += 3
		case epochs.CoordinateX:
			k += w.position(rest)
		default:
			w.scalar(rest[0], c)
			k++
		}
		w.printf("/>\n")
	}

	if c.group.Covariance != nil || c.tag == "vectors" || c.tag == "coordinates" {
		w.covariance(c)
	}

	w.printf("</%s>\n", c.tag)
}

// perUnit is how many of the format's units of error, mm or cc, make one of ours.
func perUnit(o epochs.Observation) float64 {
	scale, _ := o.Kind.ErrorUnit()
	return scale
}

func (w writer) scalar(o epochs.Observation, c cluster) {
	w.printf("  <%s", tags[o.Kind].name)
	if o.From != c.station {
		w.attr("from", o.From)
	}

	target := "to"
	if o.Kind == epochs.Angle {
		w.attr("bs", o.Back)
		target = "fs"
	}

	w.attr(target, o.To)
	switch {
	case o.Planned:
	case o.Kind.Angular():
		w.attr("val", decimal(o.Value/gon))
	default:
		w.attr("val", decimal(o.Value))
	}

	if c.group.Covariance == nil {
		w.attr("stdev", unlessZero(o.Sigma*perUnit(o)))
	}

	if o.Kind != epochs.HeightDifference {
		w.attr("from_dh", unlessZero(o.FromHeight))
		w.attr(target+"_dh", unlessZero(o.ToHeight))
	}
}

func (w writer) vector(components []epochs.Observation) {
	up := components[2]
	w.printf("  <vec")
	w.attr("from", up.From)
	w.attr("to", up.To)

	if up.Planned {
		return
	}

	// gama-local ignores a vector's from_dh and to_dh, so dz is reduced to the marks.
	w.attr("dx", decimal(components[0].Value))
	w.attr("dy", decimal(components[1].Value))
	w.attr("dz", decimal(up.Value+up.FromHeight-up.ToHeight))
}

// position writes the coordinates of one point that rest begins with, and returns their number.
func (w writer) position(rest []epochs.Observation) int {
	w.printf("  <point")
	w.attr("id", rest[0].From)
	for i, o := range rest {
		if o.From != rest[0].From || o.Kind != rest[0].Kind+epochs.Kind(i) {
			return i
		}
		w.attr([]string{"x", "y", "z"}[o.Kind-epochs.CoordinateX], decimal(o.Value))
	}

	return len(rest)
}

// covariance writes the narrowest band that holds every correlation.
func (w writer) covariance(c cluster) {
	at := func(i, j int) float64 {
		a := c.group.Observations[c.rows[i]]
		b := c.group.Observations[c.rows[j]]
		if c.group.Covariance == nil {
			return math.Pow(a.Sigma*perUnit(a), 2)
		}
		return c.group.Covariance.At(c.rows[i], c.rows[j]) * perUnit(a) * perUnit(b)
	}

	n := len(c.rows)
	band := 0
	if c.group.Covariance != nil {
		band = bandWidth(n, at)
	}

	w.printf("  <cov-mat dim=\"%d\" band=\"%d\">\n", n, band)
	for i := range n {
		w.printf("   ")
		for j := i; j < n && j <= i+band; j++ {
			w.printf(" %.15g", at(i, j))
		}
		w.printf("\n")
	}

	w.printf("  </cov-mat>\n")
}

// bandWidth returns how far from the diagonal the farthest element that is not zero lies.
func bandWidth(n int, at func(i, j int) float64) int {
	band := 0
	for i := range n {
		for j := i + band + 1; j < n; j++ {
			if at(i, j) != 0 {
				band = j - i
			}
		}
	}

	return band
}
