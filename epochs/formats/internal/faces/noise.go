package faces

import (
	"cmp"
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/measure"
	"deformation-monitor/epochs/formats/internal/precision"
)

// compared are the quantities that place a target.
var compared = [...]quantity{directions, zeniths, slopes, horizontalsOnly}

// noise is the scatter of a file's face differences of one kind.
type noise struct {
	// ratio is their standard deviation over what the stated precision expects.
	ratio float64
	count int
}

// fewestDifferences is how many it takes for their median to say anything.
const fewestDifferences = 5

// widening is the factor on the stated precision: the ratio, if chance cannot explain it.
// The means leave a single station no redundancy, so nothing else would show a hopeful precision.
func (n noise) widening() float64 {
	// A scale drawn from the median of n deviations has the relative error 1.17/√n. This is three times that.
	const chance = 3.5
	if n.count < fewestDifferences || n.ratio < 1+chance/math.Sqrt(float64(n.count)) {
		return 1
	}
	return n.ratio
}

// allowance is the factor on the stated precision when readings are tested against each other.
func (n noise) allowance() float64 {
	const unchecked = 2 // for a precision that too few differences bear out
	if n.count < fewestDifferences {
		return unchecked
	}

	// The ratio is itself uncertain, so this takes the upper end of its range.
	const margin = 2
	return max(1, n.ratio*(1+margin/math.Sqrt(float64(n.count))))
}

// findNoise measures how the face differences scatter about each set-up's usual
// one. It takes their median, so that a few moving targets do not count.
func (r *Reduction) findNoise() {
	const medianDeviation = 0.6745 // of a normal distribution, in standard deviations

	r.noise = map[epochs.Kind]noise{}
	for _, q := range compared {
		var deviations []float64
		for _, u := range r.setups {
			deviations = append(deviations, r.deviations(u, q)...)
		}

		if len(deviations) > 0 {
			slices.Sort(deviations)
			r.noise[q.kind] = noise{deviations[(len(deviations)-1)/2] / medianDeviation, len(deviations)}
		}
	}
}

// deviations returns how far a set-up's face differences lie from the usual one, in standard deviations.
func (r *Reduction) deviations(u *Setup, q quantity) (deviations []float64) {
	all := q.gather(u.Sights)
	usual := usualDifference(all)
	lengths := u.Lengths()

	for _, s := range all {
		if difference := s.faceDifference(); measure.Known(difference) {
			sigma := math.Sqrt2 * r.sigma(q.kind, s.sights[0], lengths[s.sights[0].Target])
			deviations = append(deviations, math.Abs(s.minus(difference, usual))/sigma)
		}
	}

	// The smallest is that of the usual one itself.
	slices.Sort(deviations)
	return deviations[min(1, len(deviations)):]
}

// maxFaceError is the largest face difference that is put down to the instrument
// when no second target confirms it: twice a collimation or index error of 1′.
const maxFaceError = 120 * precision.ArcSecond

// usualDifference is the face difference that the instrument gives every angle
// of a set-up: the median, or of two in the middle the smaller.
func usualDifference(all []series) float64 {
	var values []float64
	for _, s := range all {
		if v := s.faceDifference(); measure.Known(v) && s.kind.Angular() {
			values = append(values, v)
		}
	}

	n := len(values)
	if n == 0 || (n == 1 && math.Abs(values[0]) > maxFaceError) {
		return 0
	}

	slices.Sort(values)
	return slices.MinFunc(values[(n-1)/2:n/2+1], func(a, b float64) int { return cmp.Compare(math.Abs(a), math.Abs(b)) })
}
