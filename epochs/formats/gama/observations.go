package gama

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/limit"
	"deformation-monitor/epochs/formats/internal/numeral"
)

// tags names the element of each kind of observation, and the element that groups it.
var tags = map[epochs.Kind]struct{ name, group string }{
	epochs.Direction:        {"direction", "obs"},
	epochs.Angle:            {"angle", "obs"},
	epochs.Azimuth:          {"azimuth", "obs"},
	epochs.Distance:         {"distance", "obs"},
	epochs.SlopeDistance:    {"s-distance", "obs"},
	epochs.ZenithAngle:      {"z-angle", "obs"},
	epochs.HeightDifference: {"dh", "height-differences"},
	epochs.VectorX:          {"vec", "vectors"},
	epochs.CoordinateX:      {"point", "coordinates"},
}

// A groupReader collects the observations in one element.
type groupReader struct {
	*reader
	epochs.Group
	station    string
	fromHeight float64
	// units holds each observation's unit of standard deviation.
	units []float64
	// closed says that the <cov-mat> has been read, which ends a group.
	closed bool
}

func (r *reader) group(e element) error {
	g := groupReader{reader: r}
	if e.name == "obs" {
		a := newAttributes(e, r.mark)
		g.station = a.attr("from")
		g.fromHeight = a.number("from_dh", 0)
		if a.err != nil {
			return a.err
		}
	}

	err := r.children(e, func(child element) error {
		if g.closed {
			return child.errorf("<cov-mat> must come last in <%s>", e.name)
		}
		if child.name == "cov-mat" {
			return g.covariance(child)
		}

		for kind, tag := range tags {
			// Old files keep <dh> inside <obs>.
			if tag.name == child.name && (tag.group == e.name || (tag.name == "dh" && e.name == "obs")) {
				return g.observation(kind, r.leaf(child))
			}
		}

		return misplaced(child, e)
	})

	if len(g.Observations) > 0 {
		r.survey.Groups = append(r.survey.Groups, g.Group)
	}

	return err
}

func (g *groupReader) observation(kind epochs.Kind, a *attributes) error {
	if g.count >= limit.Observations {
		return a.errorf("%w", limit.ErrObservations)
	}
	if kind == epochs.CoordinateX {
		return g.coordinates(a)
	}

	o := epochs.Observation{
		Kind: kind, From: a.point("from", g.station), Line: a.line,
		FromHeight: a.number("from_dh", g.fromHeight), ToHeight: a.number("to_dh", 0),
	}

	switch {
	case kind != epochs.Angle:
		o.To = a.point("to", "")
	case a.has("rs"): // the old names of bs and fs
		o.Back = a.point("to", "")
		o.To = a.point("rs", "")
	default:
		o.Back = a.point("bs", "")
		o.To = a.point("fs", "")
		o.ToHeight = a.number("fs_dh", 0)
	}

	if kind == epochs.VectorX {
		g.vector(o, a)
	} else {
		g.scalar(o, a)
	}

	return a.err
}

func (g *groupReader) add(o epochs.Observation, sigmaUnit float64) {
	g.Observations = append(g.Observations, o)
	g.units = append(g.units, sigmaUnit)
	g.count++
}

// deferSigma has the next observation's standard deviation worked out when the whole file is read.
func (g *groupReader) deferSigma(sigma func(epochs.Observation) float64) {
	g.deferred = append(g.deferred, deferredSigma{group: len(g.survey.Groups), index: len(g.Observations), sigma: sigma})
}

func (g *groupReader) scalar(o epochs.Observation, a *attributes) {
	unit := mm
	o.Planned = !a.has("val")
	if o.Kind.Angular() {
		o.Value, unit = a.angle()
	} else {
		o.Value = a.number("val", 0)
	}

	r := g.reader
	defaults := g.defaults // A later <points-observations> replaces them before deferred sigmas are worked out.
	switch {
	case a.has("stdev"):
		o.Sigma = a.number("stdev", 0) * unit
		if o.Sigma <= 0 {
			a.fail("the standard deviation of the %s is %s; it must be above zero", o, a.attr("stdev"))
		}
	case o.Kind.Angular():
		o.Sigma = defaults.angles[o.Kind] * unit
	case o.Kind == epochs.HeightDifference:
		km := a.positive("dist", 0)
		g.deferSigma(func(epochs.Observation) float64 { return r.survey.M0Apriori * math.Sqrt(km) * mm })
	case o.Planned && defaults.distance[1] != 0:
		g.deferSigma(func(o epochs.Observation) float64 { return defaults.distanceSigma(r.plannedLength(o)) })
	default:
		o.Sigma = defaults.distanceSigma(o.Value)
	}

	if o.Kind == epochs.HeightDifference {
		o.FromHeight = 0
	}

	g.add(o, unit)
}

func (g *groupReader) vector(o epochs.Observation, a *attributes) {
	o.Planned = !a.has("dx")
	for i, name := range []string{"dx", "dy", "dz"} {
		if a.has(name) == o.Planned {
			a.fail("a vector needs all of dx, dy and dz")
		}
		o.Kind = epochs.VectorX + epochs.Kind(i)
		o.Value = a.number(name, 0)
		g.add(o, mm)
	}
}

func (g *groupReader) coordinates(a *attributes) error {
	p, err := g.point(a, true)
	if err != nil {
		return err
	}
	if !p.HasPlan && !p.HasHeight {
		return a.errorf("the observed point %s has no coordinates", p.ID)
	}

	if p.HasPlan {
		g.add(epochs.Observation{Kind: epochs.CoordinateX, From: p.ID, Value: p.X, Line: a.line}, mm)
		g.add(epochs.Observation{Kind: epochs.CoordinateY, From: p.ID, Value: p.Y, Line: a.line}, mm)
	}
	if p.HasHeight {
		g.add(epochs.Observation{Kind: epochs.CoordinateZ, From: p.ID, Value: p.Z, Line: a.line}, mm)
	}

	return nil
}

// covariance reads <cov-mat>: the upper band by rows, in the squares of the observations' own units.
func (g *groupReader) covariance(e element) error {
	g.closed = true
	a := newAttributes(e, g.mark)
	dim := a.number("dim", -1)
	width := a.number("band", -1)
	content, err := g.text(e)
	if err := cmp.Or(err, a.err); err != nil {
		return err
	}

	n := len(g.Observations)
	switch {
	case dim != float64(n):
		return e.errorf("dim is %.40q, but %d observations come before it", a.attr("dim"), n)
	case width < 0 || width >= dim || width != math.Trunc(width):
		return e.errorf("band is %.40q; it must be a whole number from 0 to dim − 1", a.attr("band"))
	}

	band := int(width)
	count := 0
	for range strings.FieldsSeq(content) {
		count++
	}

	if want := bandSize(n, band); count != want {
		return e.errorf("it holds %d numbers, but dim %d and band %d need %d", count, n, band, want)
	}
	if err := g.fillBand(content, band); err != nil {
		return e.errorf("%w", err)
	}

	return nil
}

// bandSize is the number of elements in the diagonal and the band above it.
func bandSize(dim, band int) int { return dim*(band+1) - band*(band+1)/2 }

// fillBand sets every Sigma, and the Covariance too if anything is correlated.
func (g *groupReader) fillBand(content string, band int) error {
	n := len(g.Observations)
	covariance := mat.NewSymBandDense(n, band, nil)
	correlated := false

	i, j := 0, 0
	for field := range strings.FieldsSeq(content) {
		v, err := numeral.Parse(field, g.mark)
		if err != nil {
			return err
		}

		if i == j {
			if v <= 0 {
				return fmt.Errorf("the variance of the %s is %g; it must be above zero", g.Observations[i], v)
			}
			g.Observations[i].Sigma = math.Sqrt(v) * g.units[i]
		}

		correlated = correlated || (i != j && v != 0)
		covariance.SetSymBand(i, j, v*g.units[i]*g.units[j])

		j++
		if j == n || j > i+band {
			i++
			j = i
		}
	}

	if !correlated {
		return nil
	}
	if n > limit.Correlated {
		return fmt.Errorf("it correlates %d observations; the limit is %d to a group", n, limit.Correlated)
	}

	g.Covariance = covariance
	return nil
}
