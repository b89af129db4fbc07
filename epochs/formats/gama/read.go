package gama

import (
	"errors"
	"math"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/limit"
	"deformation-monitor/epochs/formats/internal/numeral"
)

// defaultM0 is the sigma-apr of a file that gives none, as gama-local's manual sets it.
const defaultM0 = 10

// Read parses gama-local input. An observation without a value is Planned, and
// one without a standard deviation has Sigma zero. Observations may name points
// that the file does not declare.
func Read(data []byte) (*epochs.Survey, error) {
	r := reader{
		scanner: newScanner(data),
		mark:    decimalMark(data),
		survey:  &epochs.Survey{Axes: "ne", M0Apriori: defaultM0},
		index:   map[string]int{},
	}

	networks := 0
	err := r.document(func(e element) error {
		networks++
		if e.name != "network" || networks > 1 {
			return e.errorf("the file must hold one <network> and nothing else")
		}
		return r.network(e)
	}, "gama-local", "gama-xml")
	if err != nil {
		return nil, err
	}

	if len(r.survey.Points) == 0 && len(r.survey.Groups) == 0 {
		return nil, errors.New("it holds no points and no observations")
	}

	r.finish()
	return r.survey, nil
}

type reader struct {
	*scanner
	mark   numeral.Mark
	survey *epochs.Survey
	index  map[string]int // of each point in survey.Points
	count  int            // observations so far

	defaults  defaults
	ellipsoid bool
	// deferred are the standard deviations that depend on what may come further down the file.
	deferred []deferredSigma
}

// defaults are the standard deviations that <points-observations> gives.
type defaults struct {
	angles   map[epochs.Kind]float64 // in cc or seconds, as each value is written
	distance [3]float64              // a + b·D^c mm, for D in km
}

func (d defaults) distanceSigma(metres float64) float64 {
	a, b, c := d.distance[0], d.distance[1], d.distance[2]
	return (a + b*math.Pow(math.Abs(metres)/1000, c)) * mm
}

type deferredSigma struct {
	group, index int
	sigma        func(epochs.Observation) float64
}

// note records a finding, unless the file has given too many to read.
func (r *reader) note(f epochs.Finding) {
	const maxFindings = 20
	if len(r.survey.Findings) < maxFindings {
		r.survey.Note(f)
	}
}

// leaf reads an element that has only attributes.
func (r *reader) leaf(e element) *attributes {
	a := newAttributes(e, r.mark)
	if _, err := r.text(e); a.err == nil {
		a.err = err
	}
	return a
}

func (r *reader) network(e element) (err error) {
	if err := newAttributes(e, r.mark).err; err != nil {
		return err
	}

	r.survey.Axes, r.survey.Anticlockwise, err = orientation(e)
	if err != nil {
		return err
	}

	var description []string
	err = r.children(e, func(child element) error {
		switch child.name {
		case "description":
			part, err := r.text(child)
			description = append(description, part)
			return err
		case "parameters":
			return r.parameters(r.leaf(child))
		case "points-observations":
			return r.pointsAndObservations(child)
		}
		return misplaced(child, e)
	})

	r.survey.Description = strings.Join(description, "\n")
	return err
}

func (r *reader) parameters(a *attributes) error {
	s := r.survey
	s.M0Apriori = a.positive("sigma-apr", s.M0Apriori)
	s.Confidence = a.positive("conf-pr", s.Confidence)
	if s.Confidence >= 1 {
		a.fail("conf-pr is %g; it must be below 1", s.Confidence)
	}

	switch used := strings.ToLower(a.attr("sigma-act")); used {
	case "":
	case "apriori", "aposteriori":
		s.UseApriori = used == "apriori"
	default:
		a.fail("sigma-act is %.40q; it must be apriori or aposteriori", used)
	}

	r.ellipsoid = r.ellipsoid || a.has("latitude") || a.has("ellipsoid")
	return a.err
}

func (r *reader) pointsAndObservations(e element) error {
	a := newAttributes(e, r.mark)
	r.defaults = defaults{distance: [3]float64{0, 0, 1}, angles: map[epochs.Kind]float64{
		epochs.Direction:   a.number("direction-stdev", 0),
		epochs.Angle:       a.number("angle-stdev", 0),
		epochs.ZenithAngle: a.number("zenith-angle-stdev", 0),
		epochs.Azimuth:     a.number("azimuth-stdev", 0),
	}}

	for i, term := range strings.Fields(a.attr("distance-stdev")) {
		if i == len(r.defaults.distance) {
			return e.errorf("distance-stdev takes at most three numbers, for a + b·D^c")
		}
		r.defaults.distance[i] = a.parse("distance-stdev", term)
	}
	if a.err != nil {
		return a.err
	}

	return r.children(e, func(child element) error {
		switch child.name {
		case "point":
			_, err := r.point(r.leaf(child), false)
			return err
		case "obs", "height-differences", "coordinates", "vectors":
			return r.group(child)
		}
		return misplaced(child, e)
	})
}

// point adds what one <point> says to what earlier ones said of the same name,
// and returns the coordinates that this one gives. Observed coordinates stand
// in for given ones only where there are none.
func (r *reader) point(a *attributes, observed bool) (epochs.SurveyPoint, error) {
	given := epochs.SurveyPoint{
		ID: a.point("id", ""), X: a.number("x", 0), Y: a.number("y", 0), Z: a.number("z", 0),
		HasPlan: a.has("x"), HasHeight: a.has("z"),
	}

	if a.has("x") != a.has("y") {
		a.fail("point %s needs both x and y, or neither", given.ID)
	}

	i, seen := r.index[given.ID]
	if !seen {
		i = len(r.survey.Points)
		if i == epochs.MaxSparsePoints {
			a.fail("%w", limit.ErrPoints)
		}
		r.index[given.ID] = i
		r.survey.Points = append(r.survey.Points, epochs.SurveyPoint{ID: given.ID, Line: a.line})
	}

	p := &r.survey.Points[i]
	before := *p
	if given.HasPlan && (!observed || !p.HasPlan) {
		p.X = given.X
		p.Y = given.Y
		p.HasPlan = true
	}

	if given.HasHeight && (!observed || !p.HasHeight) {
		p.Z = given.Z
		p.HasHeight = true
	}

	planChanged := before.HasPlan && (before.X != p.X || before.Y != p.Y)
	heightChanged := before.HasHeight && before.Z != p.Z
	if planChanged || heightChanged {
		r.note(epochs.Doubtf("coordinates-differ",
			"Point %s has different coordinates on lines %d and %d; the later ones are used.", p.ID, p.Line, a.line))
	}

	setRoles(p, a, "adj", epochs.Adjusted, epochs.Constrained)
	setRoles(p, a, "fix", epochs.Fixed, epochs.Fixed)
	return given, a.err
}

// setRoles reads fix or adj, whose letters give one role in lower case and another in capitals.
func setRoles(p *epochs.SurveyPoint, a *attributes, name string, lower, upper epochs.Role) {
	letters := a.attr(name)
	rest := letters
	take := func(prefix string, target *epochs.Role, role epochs.Role) {
		if after, found := strings.CutPrefix(rest, prefix); found {
			rest = after
			*target = role
		}
	}

	take("xy", &p.Plan, lower)
	take("XY", &p.Plan, upper)
	take("z", &p.Height, lower)
	take("Z", &p.Height, upper)

	if rest != "" {
		a.fail("%s is %.40q; it must be xy, z or xyz, or those in capitals", name, letters)
	}
}

func (r *reader) finish() {
	for _, d := range r.deferred {
		if o := &r.survey.Groups[d.group].Observations[d.index]; o.Sigma == 0 {
			o.Sigma = d.sigma(*o)
		}
	}

	isZenith := func(o epochs.Observation) bool { return o.Kind == epochs.ZenithAngle }
	hasZenith := func(g epochs.Group) bool { return slices.ContainsFunc(g.Observations, isZenith) }
	if r.ellipsoid && slices.ContainsFunc(r.survey.Groups, hasZenith) {
		r.note(epochs.Remarkf("ellipsoid-unused",
			"The file's latitude and ellipsoid are not used: zenith angles are reduced for the Earth's curvature only if the adjustment is asked to."))
	}
}

// plannedLength is the length of a planned distance, from the given coordinates.
func (r *reader) plannedLength(o epochs.Observation) float64 {
	i, hasFrom := r.index[o.From]
	j, hasTo := r.index[o.To]
	if !hasFrom || !hasTo {
		r.note(epochs.Remarkf("planned-length-unknown",
			"The length of the planned %s is not known in this file, so only the constant part of distance-stdev applies to it.", o))
		return 0
	}

	from := r.survey.Points[i]
	to := r.survey.Points[j]
	length := math.Hypot(to.X-from.X, to.Y-from.Y)
	if o.Kind == epochs.SlopeDistance {
		return math.Hypot(length, to.Z-from.Z)
	}

	return length
}
