package gama

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"deformation-monitor/internal/prose"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/limit"
	"deformation-monitor/epochs/formats/internal/numeral"
	"deformation-monitor/epochs/formats/text"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/stransform"
)

// ReadResult parses the XML that gama-local writes with --xml, which must hold
// the full covariance matrix. It returns a validated epoch.
func ReadResult(data []byte) (*epochs.Epoch, error) {
	markup, elements := cutElements(data)
	r := resultReader{scanner: newScanner(markup), values: map[string]string{}, observed: map[string]bool{}}
	if err := r.document(r.section, resultRoot); err != nil {
		return nil, err
	}

	e, err := r.epoch(elements)
	if err != nil {
		return nil, err
	}

	if err := e.Validate(); err != nil {
		return nil, err
	}

	return e, nil
}

type resultReader struct {
	*scanner
	description   string
	axes          epochs.Axes
	anticlockwise bool
	// values holds the text of the summary's elements and of the matrix's dim and band.
	values          map[string]string
	fixed, adjusted []epochs.Point
	// observed holds the names that the observations mention.
	observed map[string]bool
	// err is the first fault that number met.
	err error
}

func (r *resultReader) section(e element) (err error) {
	switch e.name {
	case "error":
		var said []string
		err = r.children(e, func(child element) error {
			part, err := r.text(child)
			said = append(said, text.Clean(part))
			return err
		})
		return cmp.Or(err, fmt.Errorf("gama-local failed, and wrote no result: %.300q", strings.Join(said, "; ")))
	case "description":
		r.description, err = r.text(e)
		return err
	case "network-general-parameters":
		r.axes, r.anticlockwise, err = orientation(e)
		if err != nil {
			return err
		}
	case "network-processing-summary", "cov-mat":
		return r.value(e)
	case "coordinates":
		return r.children(e, r.section)
	case "fixed":
		return r.points(e, &r.fixed)
	case "adjusted":
		return r.points(e, &r.adjusted)
	case "observations":
		return r.children(e, r.mentions)
	}
	return r.skip(e)
}

// value keeps the text of e and of all that it holds.
func (r *resultReader) value(e element) (err error) {
	r.values[e.name], err = r.content(e, r.value)
	return err
}

func (r *resultReader) mentions(e element) error {
	content, err := r.content(e, r.mentions)
	if slices.Contains([]string{"from", "to", "left", "right", "id"}, e.name) {
		r.observed[text.Clean(content)] = true
	}
	return err
}

func (r *resultReader) points(list element, points *[]epochs.Point) error {
	return r.children(list, func(e element) error {
		if len(*points) == epochs.MaxPoints {
			return e.errorf("%w", limit.ErrPoints)
		}

		var p epochs.Point
		var given string
		err := r.children(e, func(field element) error {
			content, err := r.text(field)
			if target := map[string]*float64{"x": &p.X, "y": &p.Y, "z": &p.Z}[field.name]; target != nil && err == nil {
				given += field.name
				*target, err = parseMachineNumber(content)
				if err != nil {
					return field.errorf("%w", err)
				}
			} else if field.name == "id" {
				p.ID = text.Clean(content)
			}

			return err
		})

		p.Dim = map[string]stransform.Dim{"z": stransform.Height, "xy": stransform.Plane, "xyz": stransform.Spatial}[given]
		if err == nil && p.Dim == 0 {
			return e.errorf("point %.40q needs z, or x and y, or all three, in that order", p.ID)
		}

		*points = append(*points, p)
		return err
	})
}

// parseMachineNumber reads a number that a program wrote, and so has no thousands marks.
func parseMachineNumber(s string) (float64, error) {
	return numeral.Parse(strings.Replace(s, ",", ".", 1), numeral.Point)
}

func (r *resultReader) number(name string) float64 {
	v, err := parseMachineNumber(r.values[name])
	if _, ok := r.values[name]; !ok {
		err = errors.New("it is missing")
	}
	if err != nil && r.err == nil {
		r.err = fmt.Errorf("<%s>: %w", name, err)
	}
	return v
}

// count returns a whole number of the summary; one that is absent is zero.
func (r *resultReader) count(name string) int {
	n, err := strconv.ParseUint(cmp.Or(r.values[name], "0"), 10, 31)
	if err != nil && r.err == nil {
		r.err = fmt.Errorf("<%s>: %.40q is not a count", name, r.values[name])
	}
	return int(n)
}

func (r *resultReader) epoch(elements []byte) (*epochs.Epoch, error) {
	e := &epochs.Epoch{
		Description: r.description, Axes: r.axes,
		M0Apriori: r.number("apriori"), M0: r.number("aposteriori"), DOF: r.count("degrees-of-freedom"),
		UseApriori: strings.EqualFold(r.values["used"], "apriori"),
	}

	used := e.M0
	if e.UseApriori {
		used = e.M0Apriori
	}

	switch {
	case r.err != nil:
		return nil, r.err
	case len(r.adjusted) == 0:
		return nil, errors.New("it holds no adjusted points")
	case used <= 0:
		return nil, errors.New(`its covariances are scaled by an m0 of zero: run gama-local again with sigma-act="apriori"`)
	}

	r.dropUnobserved(e)
	rows, err := r.merge(e)
	if err != nil {
		return nil, err
	}

	e.Q, err = r.cofactors(elements, e.Points, rows, used)
	if err != nil {
		return nil, err
	}

	return e, r.deduceDatum(e, len(rows))
}

// dropUnobserved leaves out fixed points that nothing was measured to: they
// would pass for perfectly known points of the network.
func (r *resultReader) dropUnobserved(e *epochs.Epoch) {
	var names []string
	r.fixed = slices.DeleteFunc(r.fixed, func(p epochs.Point) bool {
		unobserved := len(r.observed) > 0 && !r.observed[p.ID]
		if unobserved {
			names = append(names, p.ID)
		}
		return unobserved
	})

	if len(names) > 0 {
		e.Note(epochs.Remarkf("unobserved-fixed-points",
			"Fixed points with no observations were left out: %s.", prose.List(names)))
	}
}

// A row says where a row of gama-local's matrix goes in the epoch's, and with which sign.
type row struct {
	index int
	sign  float64
}

// merge lists the points, joining those that are fixed in plan and adjusted in
// height or the reverse, and returns the place of each adjusted coordinate.
func (r *resultReader) merge(e *epochs.Epoch) ([]row, error) {
	index := map[string]int{}
	for _, p := range slices.Concat(r.fixed, r.adjusted) {
		i, seen := index[p.ID]
		if !seen {
			index[p.ID] = len(e.Points)
			e.Points = append(e.Points, p)
			continue
		}

		joined := &e.Points[i]
		if joined.Dim&p.Dim != 0 {
			return nil, fmt.Errorf("point %.100s appears twice", p.ID)
		}

		joined.X += p.X
		joined.Y += p.Y
		joined.Z += p.Z
		joined.Dim |= p.Dim
	}

	// When axes and angles turn opposite ways, gama-local works, and writes its matrix, with y mirrored.
	ySign := 1.0
	if r.axes.Clockwise() == r.anticlockwise {
		ySign = -1
	}

	offsets := stransform.Offsets(e.Points)
	var rows []row
	for _, p := range r.adjusted {
		i := index[p.ID]
		if p.Dim.HasPlan() {
			rows = append(rows, row{offsets[i], 1}, row{offsets[i] + 1, ySign})
		}
		if p.Dim.HasHeight() {
			rows = append(rows, row{offsets[i+1] - 1, 1})
		}
	}

	return rows, nil
}

// cutElements parts the <flt> elements of the matrix from the rest, leaving
// their line ends behind. They are nearly all of a large file, and too many for encoding/xml.
func cutElements(data []byte) (markup, elements []byte) {
	for _, tag := range []string{"flt>", "FLT>", "Flt>"} {
		start := bytes.Index(data, []byte("<"+tag))
		end := bytes.LastIndex(data, []byte("</"+tag))
		if start >= 0 && end > start {
			end += len("</" + tag)
			lineEnds := bytes.Repeat([]byte("\n"), bytes.Count(data[start:end], []byte("\n")))
			return slices.Concat(data[:start], lineEnds, data[end:]), data[start:end]
		}
	}
	return data, nil
}

// cofactors reads the upper band by rows: covariances in mm², coordinates first and orientations after them.
func (r *resultReader) cofactors(elements []byte, points []epochs.Point, rows []row, m0 float64) (*linalg.Sym, error) {
	dim := r.count("dim")
	band := r.count("band")
	found := bytes.Count(elements, []byte("</"))
	switch {
	case r.err != nil:
		return nil, r.err
	case dim < len(rows):
		return nil, fmt.Errorf("<cov-mat> has %d rows, but there are %d adjusted coordinates", dim, len(rows))
	case band < len(rows)-1:
		return nil, fmt.Errorf("<cov-mat> holds only a band of width %d, and the datum cannot be changed without the full matrix: run gama-local again with --cov-band -1", band)
	case band >= dim || found != bandSize(dim, band):
		return nil, fmt.Errorf("<cov-mat> holds %d numbers, which does not fit dim %d and band %d", found, dim, band)
	}

	q := linalg.NewSym(stransform.Offsets(points)[len(points)])
	scale := mm * mm / (m0 * m0)
	for i, a := range rows {
		for j := i; j < dim && j <= i+band; j++ {
			var content []byte
			content, elements, _ = bytes.Cut(elements, []byte("</"))
			if j >= len(rows) {
				continue
			}

			v, err := parseMachineNumber(string(content[bytes.LastIndexByte(content, '>')+1:]))
			if err != nil {
				return nil, fmt.Errorf("<cov-mat>, row %d, column %d: %w", i+1, j+1, err)
			}

			q.Set(a.index, rows[j].index, v*scale*a.sign*rows[j].sign)
		}
	}

	return q, nil
}
