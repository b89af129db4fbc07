package accuracy

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/network"
	"deformation-monitor/internal/stats"
)

// CheckOptions steer Check.
type CheckOptions struct {
	// Factor times a misclosure's mean error is its tolerance. With zero, it is
	// chosen so that sound work passes every check at the survey's confidence.
	Factor float64
	// Curvature and Refraction are as for an adjustment.
	Curvature  bool
	Refraction float64
}

// FieldCheck is what the observations say of each other, before any adjustment.
type FieldCheck struct {
	Closures []Closure
	// Factor is the one that gave the tolerances.
	Factor float64
	// Suspects explain the closures that fail, the likeliest first.
	Suspects []Suspect
	// Unchecked counts the observations that are in no closure.
	Unchecked int
	Warnings  []string
	// Findings give each of the Warnings a code and a weight.
	Findings epochs.Findings
}

// Closure is a sum of observations whose true value is known.
type Closure struct {
	// Figure says what closes, as in "levelling loop" or "triangle".
	Figure       string
	Points       []string
	Observations []epochs.Observation
	// Angular says that the misclosure is in radians, not metres.
	Angular                      bool
	Misclosure, Sigma, Tolerance float64

	terms []Term
}

// Failed reports whether the misclosure exceeds its tolerance.
func (c *Closure) Failed() bool { return math.Abs(c.Misclosure) > c.Tolerance }

// Suspect is an observation that failing closures share.
type Suspect struct {
	Observation epochs.Observation
	// Blunder is how much too large it seems, and Failures how many failing closures hold it.
	Blunder  float64
	Failures int
	// Alternatives would explain those closures about as well.
	Alternatives []epochs.Observation
}

// Check finds short independent loops of levelling and of vectors, triangles and
// polygons of angles or directions, lines between fixed points, whatever was
// measured twice, and the targets that two stations share. It needs no approximate coordinates.
func Check(survey *epochs.Survey, opts CheckOptions) (*FieldCheck, error) {
	c, err := check(survey, opts)
	return c, inSource(survey, err)
}

func check(survey *epochs.Survey, opts CheckOptions) (*FieldCheck, error) {
	if !(opts.Factor >= 0) || math.IsInf(opts.Factor, 0) {
		return nil, errors.New("the tolerance factor must be above zero")
	}

	net, err := network.New(survey)
	if err != nil {
		return nil, err
	}

	net.Bend = network.Bend(opts.Curvature, opts.Refraction)
	if err := cmp.Or(net.CheckPlanned(false), net.CheckSigmas()); err != nil {
		return nil, err
	}

	c := &FieldCheck{Factor: opts.Factor, Findings: survey.Noted()}
	c.Findings.Add(net.Findings()...)
	for _, f := range c.Findings {
		c.Warnings = append(c.Warnings, f.Text)
	}

	builders := []func(*graph, *network.Network){(*graph).addLinear, (*graph).addAngles, (*graph).addSights}
	for _, add := range builders {
		g := newGraph()
		add(g, net)
		for _, cycle := range g.cycles() {
			c.Closures = append(c.Closures, newClosure(net, g, cycle))
		}
	}

	if c.Factor == 0 {
		alpha := 1 - cmp.Or(survey.Confidence, network.DefaultConfidence)
		c.Factor = math.Sqrt(stats.Critical(alpha/float64(max(len(c.Closures), 1)), 1, 0))
	}

	for i := range c.Closures {
		c.Closures[i].Tolerance = c.Factor * c.Closures[i].Sigma
	}

	c.findSuspects(net)
	return c, nil
}

func newClosure(net *network.Network, g *graph, cycle []step) Closure {
	figure, points, f := g.describe(net, cycle)
	c := Closure{Figure: figure, Angular: f.angular()}
	c.Misclosure, c.terms = g.sum(cycle)
	if c.Angular {
		c.Misclosure = network.Wrap(c.Misclosure)
	}

	for _, p := range points {
		c.Points = append(c.Points, net.Points[p].ID)
	}

	for _, u := range c.terms {
		c.Observations = append(c.Observations, net.Observations[u.Observation].Observation)
		for _, v := range c.terms {
			c.Sigma += u.Coefficient * v.Coefficient * net.Covariance(&net.Observations[u.Observation], &net.Observations[v.Observation])
		}
	}

	const leastVariance = 1e-30 // a misclosure is divided by it
	c.Sigma = math.Sqrt(max(c.Sigma, leastVariance))
	return c
}

// A hypothesis is that one observation alone is wrong. Its gain is by how much
// that lowers the sum of (misclosure/σ)² over the closures that hold it.
type hypothesis struct {
	observation   int
	blunder, gain float64
	failures      []int
}

// findSuspects takes the observation that best explains the failing closures, sets those aside, and goes on.
func (c *FieldCheck) findSuspects(net *network.Network) {
	// uses lists the closures of each observation: there a term's index is that of a closure.
	uses := make([][]Term, len(net.Observations))
	for k, closure := range c.Closures {
		for _, t := range closure.terms {
			uses[t.Observation] = append(uses[t.Observation], Term{k, t.Coefficient})
		}
	}

	for _, closures := range uses {
		if len(closures) == 0 {
			c.Unchecked++
		}
	}

	const (
		mostSuspects = 50 // beyond that, the fault is not in single observations
		rounding     = 1e-9
	)

	explained := make([]bool, len(c.Closures))
	for len(c.Suspects) < mostSuspects {
		hypotheses := c.hypotheses(uses, explained)
		if len(hypotheses) == 0 {
			return
		}

		best := hypotheses[0]
		suspect := Suspect{Observation: net.Observations[best.observation].Observation, Blunder: best.blunder, Failures: len(best.failures)}
		for _, h := range hypotheses[1:] {
			aboutAsGood := h.gain > best.gain*(1-rounding)-network.NearTie
			if aboutAsGood && slices.Contains(best.failures, h.failures[0]) {
				suspect.Alternatives = append(suspect.Alternatives, net.Observations[h.observation].Observation)
			}
		}

		for _, use := range uses[best.observation] {
			explained[use.Observation] = true
		}

		c.Suspects = append(c.Suspects, suspect)
	}
}

// hypotheses returns one for each observation in a failing closure, the best first.
func (c *FieldCheck) hypotheses(uses [][]Term, explained []bool) (list []hypothesis) {
	for i := range uses {
		h := hypothesis{observation: i}
		var pull, weight float64
		for _, use := range uses[i] {
			closure := &c.Closures[use.Observation]
			if explained[use.Observation] {
				continue
			}

			pull += use.Coefficient * closure.Misclosure / (closure.Sigma * closure.Sigma)
			weight += use.Coefficient * use.Coefficient / (closure.Sigma * closure.Sigma)
			if closure.Failed() {
				h.failures = append(h.failures, use.Observation)
			}
		}

		if len(h.failures) > 0 && weight > 0 {
			h.blunder = pull / weight
			h.gain = pull * pull / weight
			list = append(list, h)
		}
	}

	slices.SortStableFunc(list, func(a, b hypothesis) int { return cmp.Compare(b.gain, a.gain) })
	return list
}
