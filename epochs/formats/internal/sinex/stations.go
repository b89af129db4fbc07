package sinex

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/prose"
)

const (
	// maxStations keeps the covariance matrix within a few hundred megabytes.
	maxStations = 3000
	// maxParameters is the most that the format's five digits can number.
	maxParameters = 99_999
)

// solutionID names one solution for one monument of a site.
type solutionID struct {
	site, point, solution string
}

func newSolutionID(site, point, solution string) solutionID {
	return solutionID{site, strings.ToUpper(strings.TrimLeft(point, "0-")), strings.TrimLeft(solution, "0-")}
}

// pointName is the site code, with the point code unless that is the first. It
// does not depend on what else the file holds, so that a name is the same
// monument in every epoch.
func (id solutionID) pointName() string {
	if id.point == "" || id.point == "A" || id.point == "1" {
		return id.site
	}
	return id.site + "_" + id.point
}

// parameter is one line of SOLUTION/ESTIMATE.
type parameter struct {
	line
	solutionID
	index                 int
	kind, unit, reference string
	value, sigma          float64
}

// station is a solution's STAX, STAY and STAZ.
type station [3]*parameter

var positionKinds = []string{"STAX", "STAY", "STAZ"}

func (s station) id() solutionID { return s[0].solutionID }

func (s station) position() [3]float64 { return [3]float64{s[0].value, s[1].value, s[2].value} }

func (r *reader) readParameters() error {
	switch {
	case r.blocks[estimateBlock] == nil && r.blocks[normalsBlock] != nil:
		return fmt.Errorf("there is no %s block, only normal equations: export the solved coordinates with their covariance", estimateBlock)
	case r.blocks[estimateBlock] == nil:
		return fmt.Errorf("there is no %s block, and so no coordinates", estimateBlock)
	}

	seen := map[int]bool{}
	for l := range r.blocks[estimateBlock].lines {
		if len(r.parameters) == maxParameters {
			return l.errorf("there are more than %d parameters, which is the limit", maxParameters)
		}

		p, err := parseParameter(l)
		if err != nil {
			return err
		}
		if seen[p.index] {
			return l.errorf("parameter %d appears twice", p.index)
		}

		seen[p.index] = true
		r.parameters = append(r.parameters, p)
	}

	return nil
}

func parseParameter(l line) (parameter, error) {
	// The numbers are the columns at which the format ends each field.
	f := l.fields(6, 13, 18, 21, 26, 39, 44, 46, 68, len(l.text))
	if f == nil || f[1] == "" {
		return parameter{}, l.errorf("an estimate needs ten fields: index, type, site, point, solution, epoch, unit, constraint, value and standard deviation")
	}

	p := parameter{
		line: l, solutionID: newSolutionID(f[2], f[3], f[4]),
		kind: strings.ToUpper(f[1]), reference: f[5], unit: f[6],
	}

	var err error
	p.index, err = strconv.Atoi(f[0])
	if err != nil || p.index < 1 {
		return p, l.errorf("the parameter index %.20q is not a number from 1 up", f[0])
	}
	if !slices.Contains(positionKinds, p.kind) {
		return p, nil
	}

	var ok bool
	p.value, ok = parseReal(f[8])
	if !ok {
		return p, l.errorf("%s of %s is %.30q, which is not a number", p.kind, p.site, f[8])
	}

	p.sigma, ok = parseReal(f[9])
	if !ok || p.sigma < 0 {
		return p, l.errorf("the standard deviation of %s of %s is %.30q; it must be a number, zero or more", p.kind, p.site, f[9])
	}
	if !strings.EqualFold(p.unit, "m") {
		return p, l.errorf("%s of %s has the unit %.10q; SINEX positions are in m", p.kind, p.site, p.unit)
	}

	return p, nil
}

// chooseStations keeps the latest solution of each monument.
func (r *reader) chooseStations() error {
	all, err := r.gatherStations()
	if err != nil {
		return err
	}

	spans, err := r.readSpans()
	if err != nil {
		return err
	}

	r.spans = spans
	place := map[string]int{}
	var repeated []string
	for _, s := range all {
		name := s.id().pointName()
		i, seen := place[name]
		if !seen {
			place[name] = len(r.stations)
			r.stations = append(r.stations, s)
			continue
		}

		chosen := r.stations[i].id()
		if s.id().point != chosen.point {
			return s[0].errorf("site %s has the point codes %q and %q, which both stand for its first monument", name, chosen.point, s.id().point)
		}
		if r.isLater(s.id(), chosen) {
			r.stations[i] = s
		}

		repeated = append(repeated, name)
	}

	if len(r.stations) > maxStations {
		return fmt.Errorf("there are %d stations; the limit for SINEX is %d", len(r.stations), maxStations)
	}
	if len(repeated) > 0 {
		r.findings.Add(epochs.Remarkf("latest-solution-used",
			"The file has several solutions for %s; only the latest of each is used.", prose.List(repeated)))
	}

	return nil
}

// isLater goes by the end of the data, and then by the solution number.
func (r *reader) isLater(a, b solutionID) bool {
	byEnd := 0
	if endA, endB := r.spans[a].end, r.spans[b].end; !endA.IsZero() && !endB.IsZero() {
		byEnd = endA.Compare(endB)
	}

	// The numbers have no leading zeros, so the longer is the larger.
	byNumber := cmp.Or(cmp.Compare(len(a.solution), len(b.solution)), cmp.Compare(a.solution, b.solution))
	return cmp.Or(byEnd, byNumber) > 0
}

// gatherStations returns every solution's position, in the file's order.
func (r *reader) gatherStations() ([]station, error) {
	var all []station
	place := map[solutionID]int{}
	others := map[string]bool{}
	for i := range r.parameters {
		p := &r.parameters[i]
		axis := slices.Index(positionKinds, p.kind)
		if axis < 0 {
			others[p.kind] = true
			continue
		}

		if _, seen := place[p.solutionID]; !seen {
			place[p.solutionID] = len(all)
			all = append(all, station{})
		}

		s := &all[place[p.solutionID]]
		if s[axis] != nil {
			return nil, p.errorf("%s of %s is given twice for one solution; a series needs one file for each epoch", p.kind, p.site)
		}

		s[axis] = p
	}

	if len(all) == 0 {
		return nil, errors.New("no station position (STAX, STAY, STAZ) is among the estimates")
	}

	for _, s := range all {
		if err := s.validate(); err != nil {
			return nil, err
		}
	}

	if len(others) > 0 {
		r.findings.Add(epochs.Remarkf("parameters-left-out",
			"Only station positions are used; the estimates of %s are left out.", prose.List(slices.Sorted(maps.Keys(others)))))
	}

	return all, nil
}

func (s station) validate() error {
	known := cmp.Or(s[:]...)
	if axis := slices.Index(s[:], nil); axis >= 0 {
		return known.errorf("site %s has no %s", known.site, positionKinds[axis])
	}

	// All of the Earth's surface lies between these distances from its centre, in metres.
	const lowest, highest = 6.34e6, 6.40e6
	if radius := length(s.position()); radius < lowest || radius > highest {
		return known.errorf("site %s lies %.6g km from the Earth's centre; SINEX positions are geocentric", known.site, radius/1000)
	}

	return nil
}

func length(v [3]float64) float64 { return math.Hypot(math.Hypot(v[0], v[1]), v[2]) }
