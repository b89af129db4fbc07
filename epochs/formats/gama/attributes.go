package gama

import (
	"cmp"
	"encoding/xml"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/numeral"
)

// attributeNames lists what each element of the input may carry, old names included.
var attributeNames = map[string][]string{
	"network": {"axes-xy", "angles", "epoch"},
	"parameters": {
		"sigma-apr", "conf-pr", "tol-abs", "sigma-act", "algorithm", "language", "encoding", "angular", "angles",
		"latitude", "ellipsoid", "cov-band", "update-constrained-coordinates",
	},
	"points-observations": {"distance-stdev", "direction-stdev", "angle-stdev", "zenith-angle-stdev", "azimuth-stdev"},
	"point":               {"id", "x", "y", "z", "fix", "adj"},
	"obs":                 {"from", "orientation", "from_dh"},
	"direction":           sightAttributes,
	"distance":            sightAttributes,
	"s-distance":          sightAttributes,
	"z-angle":             sightAttributes,
	"azimuth":             sightAttributes,
	"angle":               {"from", "bs", "fs", "to", "rs", "val", "stdev", "from_dh", "bs_dh", "fs_dh", "extern"},
	"dh":                  {"from", "to", "val", "stdev", "dist", "extern"},
	"vec":                 {"from", "to", "dx", "dy", "dz", "from_dh", "to_dh", "extern"},
	"cov-mat":             {"dim", "band"},
}

var sightAttributes = []string{"from", "to", "val", "stdev", "from_dh", "to_dh", "extern"}

// attributes reads an element's values and keeps the first error.
type attributes struct {
	element
	mark numeral.Mark
	err  error
}

// newAttributes refuses unknown and repeated names: a misspelt stdev or to_dh
// would otherwise change the result unseen.
func newAttributes(e element, mark numeral.Mark) *attributes {
	a := &attributes{element: e, mark: mark}
	known := attributeNames[e.name]
	for i, attr := range e.attrs {
		name := attr.Name.Local
		switch {
		case attr.Name.Space != "" || name == "xmlns": // These belong to XML itself.
		case !slices.Contains(known, name):
			a.fail("unknown attribute %.40q; it takes %s", name, strings.Join(known, ", "))
			return a
		case slices.ContainsFunc(e.attrs[:i], func(earlier xml.Attr) bool { return earlier.Name == attr.Name }):
			a.fail("%s is given twice", name)
			return a
		}
	}

	return a
}

func (a *attributes) fail(format string, args ...any) {
	if a.err == nil {
		a.err = a.errorf(format, args...)
	}
}

func (a *attributes) has(name string) bool { return a.attr(name) != "" }

func (a *attributes) parse(name, value string) float64 {
	v, err := numeral.Parse(value, a.mark)
	if err != nil {
		a.fail("%s: %w", name, err)
	}
	return v
}

func (a *attributes) number(name string, otherwise float64) float64 {
	if !a.has(name) {
		return otherwise
	}
	return a.parse(name, a.attr(name))
}

func (a *attributes) positive(name string, otherwise float64) float64 {
	v := a.number(name, otherwise)
	if a.has(name) && v <= 0 {
		a.fail("%s is %g; it must be above zero", name, v)
	}
	return v
}

// point reads the name of a point.
func (a *attributes) point(name, otherwise string) string {
	id := cmp.Or(a.attr(name), otherwise)
	if id == "" {
		a.fail("%s is missing", name)
	} else if err := epochs.ValidateName(id); err != nil {
		a.fail("%w", err)
	}
	return id
}

// angle reads val, and returns with it the unit of its standard deviation:
// cc for gon, and seconds for degrees-minutes-seconds.
func (a *attributes) angle() (radians, sigmaUnit float64) {
	radians, isDMS, err := numeral.ParseDMS(a.attr("val"))
	if err != nil {
		a.fail("val: %w", err)
	}
	if isDMS {
		return radians, arcSecond
	}
	return a.number("val", 0) * gon, cc
}
