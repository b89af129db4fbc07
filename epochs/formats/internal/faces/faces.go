// Package faces reduces a total station's readings in two faces and several
// sets to one observation of each kind for each target, whatever their format.
//
// Start with [Reduce]. A reader that has observations, not sights, makes its
// set-ups with [Gather]. Once the groups are in the survey, call [Reduction.Complete].
package faces

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/stat"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/measure"
	"deformation-monitor/epochs/formats/internal/precision"
)

// A Reduction holds what was found while the set-ups of one file were reduced.
type Reduction struct {
	model  precision.Model
	setups []*Setup
	// noise holds, for each kind, how the face differences compare with the stated precision.
	noise       map[epochs.Kind]noise
	differences map[epochs.Kind][]faceDifference
	unsteady    []unsteadyTarget
	// lost names the targets whose faces contradict each other.
	lost []string
	// These hold line numbers.
	strays, resets, scattered, singleFace []int
}

type faceDifference struct {
	value float64
	line  int
}

// Reduce gives each set-up its Group, and leaves it the Sights that were used, on
// one orientation. The model serves the sights that state no standard deviations.
func Reduce(setups []*Setup, model precision.Model) *Reduction {
	r := &Reduction{model: model, setups: setups, differences: map[epochs.Kind][]faceDifference{}}
	for _, u := range setups {
		r.align(u)
	}

	r.findNoise()
	for _, u := range setups {
		moving := r.judge(u)
		u.Group = r.means(u, moving)
	}

	return r
}

// align leaves a set-up's sights on one orientation, and each target that was read in one face with one place.
func (r *Reduction) align(u *Setup) {
	findFaces(u.Sights)
	both := inBothFaces(u.Sights)
	dropStrays := func(q quantity) {
		var lines []int
		u.Sights, lines = q.withoutStrays(u.Sights, both)
		r.strays = append(r.strays, lines...)
	}

	dropStrays(horizontals)
	dropStrays(zeniths)
	r.resets = append(r.resets, alignSets(u.Sights)...)
	dropStrays(directions)
}

// means gives one observation for each quantity and target of a set-up.
func (r *Reduction) means(u *Setup, moving map[string]bool) epochs.Group {
	lengths := u.Lengths()

	var group epochs.Group
	for _, q := range []quantity{directions, zeniths, slopes, horizontalsOnly, rises} {
		all := q.gather(u.Sights)
		usual := r.noteFaces(all, moving)
		for _, s := range all {
			first := s.sights[0]
			o := epochs.Observation{
				Kind: q.kind, From: u.Station, To: first.Target, Line: first.Line,
				Value: s.reduced(usual), Sigma: r.noise[q.kind].widening() * r.meanSigma(s, lengths[first.Target]),
			}

			if !q.betweenMarks {
				o.FromHeight = measure.Or(first.FromHeight, 0)
				o.ToHeight = first.TargetHeight
			}

			if q.kind.Angular() {
				o.Value = measure.OnCircle(o.Value)
				if !measure.Known(s.faceDifference()) && first.Stated[q.kind] == 0 {
					r.singleFace = append(r.singleFace, first.Line)
				}
			}

			if !moving[first.Target] {
				r.noteScatter(s, o.Sigma)
			}
			group.Observations = append(group.Observations, o)
		}
	}

	return group
}

// sigma is the standard deviation of one pointing. The model's for an angle holds for the mean of two.
func (r *Reduction) sigma(kind epochs.Kind, s Sight, length float64) float64 {
	sigma, _ := r.model.Sigma(kind, length)
	switch {
	case kind.Angular():
		sigma *= math.Sqrt2
	case kind == epochs.HeightDifference:
		distance, _ := r.model.Sigma(epochs.Distance, length)
		sigma = math.Hypot(distance, r.model.Zenith*length)
	}

	return cmp.Or(s.Stated[kind], sigma)
}

// meanSigma is the standard deviation of a series' mean. It does not shrink with the
// number of sets: refraction, centring and the target's own errors are the same in each.
func (r *Reduction) meanSigma(s series, length float64) float64 {
	variance := 0.0
	for _, o := range s.sights {
		variance += math.Pow(r.sigma(s.kind, o, length), 2) / float64(len(s.sights))
	}

	// An instrument's precision for distances is mostly a bias, which both faces share.
	independent := s.kind.Angular() || s.sights[0].Stated[s.kind] != 0
	if independent && measure.Known(s.faceDifference()) {
		variance /= 2
	}

	return math.Sqrt(variance)
}

// noteFaces records the face differences of a set-up's steady targets, and returns their mean for angles.
func (r *Reduction) noteFaces(all []series, moving map[string]bool) float64 {
	var values []float64
	for _, s := range all {
		if v := s.faceDifference(); measure.Known(v) && !moving[s.sights[0].Target] {
			r.differences[s.kind] = append(r.differences[s.kind], faceDifference{v, s.sights[0].Line})
			values = append(values, v)
		}
	}

	if len(values) == 0 || !all[0].kind.Angular() {
		return 0
	}

	return stat.Mean(values, nil)
}

// scatterSigmas is how many standard deviations a reading may lie from the median of
// its repeats. It is wide, to catch blunders even where the stated precision is hopeful.
const scatterSigmas = 10

func (r *Reduction) noteScatter(s series, sigma float64) {
	for face := range 2 {
		if one := s.inFace(face); len(one.sights) > 1 {
			centre := median(one.values(), s.minus)
			r.scattered = append(r.scattered, one.beyond(centre, scatterSigmas*sigma)...)
		}
	}
}
