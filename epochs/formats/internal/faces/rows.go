package faces

import (
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/measure"
	"deformation-monitor/epochs/formats/internal/precision"
)

// A Row is the observations that a file gives together for one target: a whole sight, or one value of it.
type Row struct {
	Observations []epochs.Observation
	// Turned says that they were read in face two, and have been turned to face one.
	Turned bool
	// Stated lists the kinds whose standard deviations are the file's own.
	Stated []epochs.Kind
}

// NewRow turns what was read with the telescope reversed. The zenith angle
// tells the face; reversed counts only for a row without one.
func NewRow(observations []epochs.Observation, reversed bool) Row {
	if i := slices.IndexFunc(observations, func(o epochs.Observation) bool { return o.Kind == epochs.ZenithAngle }); i >= 0 {
		reversed = observations[i].Value > math.Pi
	}
	if !reversed {
		return Row{Observations: observations}
	}

	turned := slices.Clone(observations)
	for i, o := range turned {
		switch o.Kind {
		case epochs.ZenithAngle:
			turned[i].Value = 2*math.Pi - o.Value
		case epochs.Direction:
			turned[i].Value = math.Mod(o.Value+math.Pi, 2*math.Pi)
		}
	}

	return Row{Observations: turned, Turned: true}
}

// Gather makes a set-up of the rows from one station, and returns the observations that
// belong to no sight. The set-up is nil unless some target was read in both faces.
func Gather(rows []Row) (u *Setup, rest []epochs.Observation) {
	if !slices.ContainsFunc(rows, func(r Row) bool { return r.Turned }) {
		return nil, nil
	}

	g := gatherer{pieced: map[string][]int{}, taken: map[piece]int{}}
	for _, r := range rows {
		rest = append(rest, g.take(r)...)
	}

	for i := range g.Sights {
		s := &g.Sights[i]
		if s.Face == 1 && !g.directionTurned[i] {
			s.Direction = measure.OnCircle(s.Direction + math.Pi)
		}
		s.Prepare()
	}

	if g.mixed || len(inBothFaces(g.Sights)) == 0 || halfTurnApart(g.Sights) {
		return nil, nil
	}

	return &g.Setup, rest
}

// A gatherer puts rows together as sights.
type gatherer struct {
	Setup
	directionTurned []bool
	// mixed says that the rows are from several stations.
	mixed bool
	// Where each value has a row of its own, a target's nth value of each kind belongs to its nth sight.
	// pieced holds the indexes of those sights, and taken counts the values.
	pieced map[string][]int
	taken  map[piece]int
}

type piece struct {
	target string
	kind   epochs.Kind
}

// take adds a row to its sight, and returns those of its observations that have no place there.
func (g *gatherer) take(r Row) (rest []epochs.Observation) {
	var s *Sight
	index := 0
	for _, o := range r.Observations {
		if o.Planned || new(Sight).slot(o.Kind) == nil {
			rest = append(rest, o)
			continue
		}

		if s == nil {
			index = g.sightFor(o, len(r.Observations) == 1)
			s = &g.Sights[index]
		}

		*s.slot(o.Kind) = o.Value
		if r.Turned {
			s.Face = 1
		}

		if o.Kind == epochs.Direction {
			g.directionTurned[index] = r.Turned
		} else if o.Kind != epochs.Distance {
			s.FromHeight = o.FromHeight
			s.TargetHeight = o.ToHeight
		}

		if slices.Contains(r.Stated, o.Kind) {
			s.state(o)
		}
	}

	return rest
}

// sightFor returns the index of the sight that an observation begins or, if it is alone in its row, completes.
func (g *gatherer) sightFor(o epochs.Observation, alone bool) int {
	g.mixed = g.mixed || (g.Station != "" && g.Station != o.From)
	g.Station = o.From

	if alone {
		n := g.taken[piece{o.To, o.Kind}]
		g.taken[piece{o.To, o.Kind}]++
		if n < len(g.pieced[o.To]) {
			return g.pieced[o.To][n]
		}
		g.pieced[o.To] = append(g.pieced[o.To], len(g.Sights))
	}

	unknown := math.NaN()
	g.Sights = append(g.Sights, Sight{
		Line: o.Line, Target: o.To, FromHeight: o.FromHeight, TargetHeight: o.ToHeight,
		Direction: unknown, Zenith: unknown, Slope: unknown, Horizontal: unknown, Rise: unknown,
	})
	g.directionTurned = append(g.directionTurned, false)
	return len(g.Sights) - 1
}

// slot returns where a sight keeps a kind of observation, or nil.
func (s *Sight) slot(kind epochs.Kind) *float64 {
	switch kind {
	case epochs.Direction:
		return &s.Direction
	case epochs.ZenithAngle:
		return &s.Zenith
	case epochs.SlopeDistance:
		return &s.Slope
	case epochs.Distance:
		return &s.Horizontal
	default:
		return nil
	}
}

func (s *Sight) state(o epochs.Observation) {
	if s.Stated == nil {
		s.Stated = map[epochs.Kind]float64{}
	}
	s.Stated[o.Kind] = o.Sigma
}

// IsHalfTurn reports whether two directions are opposite, as nearly as two faces would be.
func IsHalfTurn(a, b float64) bool { return math.Abs(measure.Turn(a, b)) > math.Pi-precision.Degree }

// halfTurnApart reports directions to one target that are still opposite, so that their faces are not known.
func halfTurnApart(sights []Sight) bool {
	for _, s := range directions.gather(sights) {
		first := s.sights[0].Direction
		if slices.ContainsFunc(s.sights, func(o Sight) bool { return IsHalfTurn(o.Direction, first) }) {
			return true
		}
	}
	return false
}
