package faces

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/measure"
)

// quantity is one of the things that a sight measures.
type quantity struct {
	kind epochs.Kind
	of   func(Sight) float64
	// betweenMarks says that the value is between the marks, whatever the instrument's and the target's heights.
	betweenMarks bool
}

var (
	directions  = quantity{epochs.Direction, func(s Sight) float64 { return s.Direction }, true}
	zeniths     = quantity{epochs.ZenithAngle, func(s Sight) float64 { return s.Zenith }, false}
	slopes      = quantity{epochs.SlopeDistance, func(s Sight) float64 { return s.Slope }, false}
	horizontals = quantity{epochs.Distance, func(s Sight) float64 { return s.Horizontal }, true}
	rises       = quantity{epochs.HeightDifference, func(s Sight) float64 { return s.Rise }, true}
	// horizontalsOnly are the horizontal distances that no slope distance stands behind.
	horizontalsOnly = quantity{epochs.Distance, func(s Sight) float64 {
		if measure.Known(s.Slope) {
			return math.NaN()
		}
		return s.Horizontal
	}, true}
)

func (q quantity) minus(a, b float64) float64 {
	if q.kind.Angular() {
		return measure.Turn(a, b)
	}
	return a - b
}

// series is the repeated readings of one quantity to one target.
type series struct {
	quantity
	sights []Sight
}

// gather sorts the sights that measure q into series, in the order first sighted.
func (q quantity) gather(sights []Sight) []series {
	type key struct {
		target  string
		heights [2]float64
	}

	var all []series
	place := map[key]int{}
	for _, s := range sights {
		if !measure.Known(q.of(s)) {
			continue
		}

		k := key{target: s.Target}
		if !q.betweenMarks {
			k.heights = s.heights()
		}

		if _, seen := place[k]; !seen {
			place[k] = len(all)
			all = append(all, series{quantity: q})
		}

		all[place[k]].sights = append(all[place[k]].sights, s)
	}

	return all
}

func (s series) values() []float64 {
	values := make([]float64, len(s.sights))
	for i, o := range s.sights {
		values[i] = s.of(o)
	}
	return values
}

func (s series) inFace(face int) series {
	s.sights = slices.DeleteFunc(slices.Clone(s.sights), func(o Sight) bool { return o.Face != face })
	return s
}

// mean is NaN for an empty series.
func (s series) mean() float64 {
	values := s.values()
	if len(values) == 0 {
		return math.NaN()
	}

	first := values[0]
	for i, v := range values {
		values[i] = s.minus(v, first)
	}

	return first + stat.Mean(values, nil)
}

// faceDifference is face one minus face two, or NaN with a single face.
func (s series) faceDifference() float64 { return s.minus(s.inFace(0).mean(), s.inFace(1).mean()) }

// reduced is the mean of the two faces' means. A single face is corrected by
// half of the set-up's usual face difference.
func (s series) reduced(usual float64) float64 {
	difference := measure.Or(s.faceDifference(), usual)
	return measure.Or(s.inFace(0).mean()-difference/2, s.inFace(1).mean()+difference/2)
}

// beyond returns the lines of the readings further than the tolerance from the centre.
func (s series) beyond(centre, tolerance float64) (lines []int) {
	for _, o := range s.sights {
		if math.Abs(s.minus(s.of(o), centre)) > tolerance {
			lines = append(lines, o.Line)
		}
	}
	return lines
}

// withoutStrays drops the sights that lie too far from most others of their name
// or, where there is no majority, from the first, unless the name is spared. It returns their lines too.
func (q quantity) withoutStrays(sights []Sight, spared map[string]bool) (kept []Sight, lines []int) {
	tolerance := PlaceTolerance
	if q.kind.Angular() {
		tolerance = angleTolerance
	}

	for _, s := range q.gather(sights) {
		if spared[s.sights[0].Target] {
			continue
		}

		values := s.values()
		centre := consensus(values, values[0], tolerance, q.minus)
		lines = append(lines, s.beyond(centre, tolerance)...)
	}

	slices.Sort(lines)
	isStray := func(s Sight) bool {
		_, found := slices.BinarySearch(lines, s.Line)
		return found
	}

	return slices.DeleteFunc(sights, isStray), lines
}
