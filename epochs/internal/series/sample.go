package series

import (
	"cmp"
	"math"
	"slices"
	"time"

	"deformation-monitor/epochs/internal/block"
	"deformation-monitor/stransform"
)

// sample is the readings that are fitted, along up to three directions whose errors are taken as independent.
type sample struct {
	start  time.Time
	origin [3]float64
	// stated is the mean of the stated covariances.
	stated     stransform.Block
	directions [][3]float64

	// index is each reading's place among the caller's, and seconds its time from start.
	index   []int
	seconds []float64
	// values and variances are indexed by direction, then by reading.
	values, variances [][]float64
}

const (
	// heldShare is the share of the largest variance below which a direction is
	// held by the datum. One that a pair holds wavers with the line by far less.
	heldShare = 1e-6
	// leastVarianceShare bounds a reading's weight. A point that was tied in
	// one epoch has no stated error there, but is not known ten times better.
	leastVarianceShare = 0.01
	// statedEvidence is the number of degrees of freedom that the stated precision counts for.
	statedEvidence = 10
	// leastForDirections is the number of readings that show the shape of an error ellipsoid.
	leastForDirections = 30
)

// newSample takes the readings with the given indices. It has no directions if they have no errors.
func newSample(readings []Reading, index []int, opts *Options) *sample {
	first := readings[index[0]]
	s := &sample{start: first.Time, origin: first.Value, index: index, seconds: make([]float64, len(index))}
	for n, i := range index {
		s.seconds[n] = readings[i].Time.Sub(s.start).Seconds()
		block.Add(&s.stated, 1/float64(len(index)), &readings[i].Covariance)
	}

	s.directions = principalDirections(s.stated)
	if !opts.Plain && len(index) >= leastForDirections && len(s.directions) > 1 {
		s.turnToScatter(readings)
	}

	for _, u := range s.directions {
		values := make([]float64, len(index))
		variances := make([]float64, len(index))
		least := leastVarianceShare * block.Along(&s.stated, u)
		for n, i := range index {
			values[n] = block.Dot(u, block.AddScaled(readings[i].Value, -1, s.origin))
			variances[n] = cmp.Or(opts.SiteFactor, 1) * max(block.Along(&readings[i].Covariance, u), least)
		}
		s.values = append(s.values, values)
		s.variances = append(s.variances, variances)
	}

	return s
}

// principalDirections returns the eigenvectors of a covariance, without those that are held.
func principalDirections(b stransform.Block) (directions [][3]float64) {
	s := block.Decompose(b, heldShare, 0)
	return slices.Clone(s.Vectors[:s.Rank])
}

// turnToScatter turns the directions to the axes of the scatter from one reading
// to the next. A prism's errors follow the line of sight, whatever was stated.
func (s *sample) turnToScatter(readings []Reading) {
	rank := len(s.directions)
	stride := strideFor(len(s.index))
	var differences [][3]float64
	var lengths []float64
	for n := 1; n < len(s.index); n += stride {
		d := block.AddScaled(readings[s.index[n]].Value, -1, readings[s.index[n-1]].Value)
		differences = append(differences, d)
		lengths = append(lengths, block.Length(d))
	}

	// Noise is seldom four times its median. Steps and wild readings are, and must not turn the axes.
	limit := 4 * medianOf(lengths)
	var scatter stransform.Block
	block.Add(&scatter, statedEvidence, &s.stated)
	for _, d := range differences {
		if block.Length(d) <= limit {
			block.AddOuter(&scatter, 0.5, d)
		}
	}

	var within stransform.Block
	for k, u := range s.directions {
		for l, v := range s.directions {
			within[k][l] = block.Dot(u, block.Times(&scatter, v))
		}
	}

	turn := block.Decompose(within, 0, 0)
	turned := make([][3]float64, rank)
	for k := range turned {
		turned[k] = s.byAxis(turn.Vectors[k])
	}
	s.directions = turned
}

// byAxis turns a vector from the sample's directions to x, y and z.
func (s *sample) byAxis(v [3]float64) (turned [3]float64) {
	for k, u := range s.directions {
		turned = block.AddScaled(turned, v[k], u)
	}
	return turned
}

// covarianceByAxis returns the covariance in x, y and z for variances along the directions.
func (s *sample) covarianceByAxis(variances [3]float64) (b stransform.Block) {
	for k, u := range s.directions {
		block.AddOuter(&b, variances[k], u)
	}
	return b
}

// end is the time of the last reading.
func (s *sample) end() float64 { return s.seconds[len(s.seconds)-1] }

// span is the time from the first reading to the last.
func (s *sample) span() float64 { return s.end() - s.seconds[0] }

// interval is the usual time from one reading to the next.
func (s *sample) interval() float64 { return medianStep(s.seconds) }

func (s *sample) timeAt(seconds float64) time.Time {
	return s.start.Add(time.Duration(seconds * float64(time.Second))).Round(time.Millisecond)
}

// without returns the sample less the readings at the given places, which ascend.
func (s *sample) without(places []int) *sample {
	rest := *s
	rest.index = withoutPlaces(s.index, places)
	rest.seconds = withoutPlaces(s.seconds, places)
	rest.values = nil
	rest.variances = nil
	for k := range s.directions {
		rest.values = append(rest.values, withoutPlaces(s.values[k], places))
		rest.variances = append(rest.variances, withoutPlaces(s.variances[k], places))
	}
	return &rest
}

func withoutPlaces[T any](all []T, places []int) []T {
	kept := make([]T, 0, len(all))
	from := 0
	for _, place := range places {
		kept = append(kept, all[from:place]...)
		from = place + 1
	}
	return append(kept, all[from:]...)
}

// strideFor thins n values to about a thousand, which give a median to 4 %.
// It is odd and no multiple of three, so that it does not keep step with the hours of the day.
func strideFor(n int) int {
	stride := n/1000 + 1
	for stride%2 == 0 || stride%3 == 0 {
		stride++
	}
	return stride
}

// medianStep returns the median size of the differences between neighbours.
func medianStep(values []float64) float64 {
	var sizes []float64
	for i, stride := 1, strideFor(len(values)); i < len(values); i += stride {
		sizes = append(sizes, math.Abs(values[i]-values[i-1]))
	}
	return medianOf(sizes)
}

// medianOf sorts the values and returns the middle one, or zero if there are none.
func medianOf(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}
