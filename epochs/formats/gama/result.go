package gama

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"deformation-monitor/internal/prose"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/fieldwork"
	"deformation-monitor/epochs/formats/internal/limit"
	"deformation-monitor/epochs/formats/internal/numeral"
	"deformation-monitor/epochs/formats/text"
	"deformation-monitor/stransform"
)

// ReadResult parses the XML that gama-local writes with --xml, which must hold
// the full covariance matrix. It returns a validated epoch.
func ReadResult(data []byte) (*epochs.Epoch, error) {
	markup, elements := cutElements(data)
	r := resultReader{
		scanner: newScanner(markup), values: map[string]string{},
		observed: map[string]bool{}, anchors: map[string]bool{}, stations: map[string]bool{},
	}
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
	// anchors are fixed or constrained, and stations have angles measured at them.
	anchors, stations map[string]bool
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

// sightKinds are the observations that only a total station or a theodolite makes.
var sightKinds = []string{"direction", "angle", "zenith-angle", "slope-distance"}

// mentions records the names of the points in an observation.
func (r *resultReader) mentions(observation element) error {
	_, err := r.content(observation, func(e element) error {
		content, err := r.content(e, r.skip)
		id := text.Clean(content)
		if slices.Contains([]string{"from", "to", "left", "right", "id"}, e.name) {
			r.observed[id] = true
		}
		if e.name == "from" && slices.Contains(sightKinds, observation.name) {
			r.stations[id] = true
		}
		return err
	})
	return err
}

func (r *resultReader) points(list element, points *[]epochs.Point) error {
	return r.children(list, func(e element) error {
		if len(*points) == epochs.MaxPoints {
			return e.errorf("%w", limit.ErrWholePoints)
		}

		p, err := r.point(e)
		*points = append(*points, p)
		return err
	})
}

// dimensions gives a point's dimension by the names of its coordinates, in their order.
var dimensions = map[string]stransform.Dim{"z": stransform.Height, "xy": stransform.Plane, "xyz": stransform.Spatial}

func (r *resultReader) point(e element) (epochs.Point, error) {
	var p epochs.Point
	var given string
	constrained := false
	coordinates := map[string]*float64{"x": &p.X, "y": &p.Y, "z": &p.Z}

	err := r.children(e, func(field element) error {
		content, err := r.text(field)
		if err != nil {
			return err
		}

		switch field.name {
		case "id":
			p.ID = text.Clean(content)
		case "x", "y", "z":
			given += field.name
			constrained = constrained || (field.capital && !e.capital)
			*coordinates[field.name], err = parseMachineNumber(content)
			if err != nil {
				return field.errorf("%w", err)
			}
		}

		return nil
	})
	if err != nil {
		return p, err
	}

	if constrained {
		r.anchors[p.ID] = true
	}

	p.Dim = dimensions[given]
	if p.Dim == 0 {
		return p, e.errorf("point %.40q needs z, or x and y, or all three, in that order", p.ID)
	}

	return p, nil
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

	for _, p := range r.fixed {
		r.anchors[p.ID] = true
	}
	e.Fieldwork.Anchors = fieldwork.Anchors(e.Points, r.anchors)
	e.Fieldwork.Stations = fieldwork.Among(e.Points, r.stations)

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
