package faces

import (
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/measure"
	"deformation-monitor/epochs/formats/internal/precision"
)

// A place is where a reading puts its target: the compared quantities, free
// of the instrument's face errors, each NaN if it was not measured.
type place [len(compared)]float64

// A target is the readings of one name at one height, from one set-up.
type target struct {
	name string
	// sights holds their indexes in the set-up.
	sights []int
	faces  []int
	places []place
	// length is that of the sight. If it was not measured, it is nominal.
	length   float64
	measured bool
	// metres turns each quantity into a shift of the target, and limits says how far two readings of it may differ.
	metres, limits place
}

const (
	// agreementSigmas is how many standard deviations of their difference two readings may lie apart.
	agreementSigmas = 5
	// pointingError is what aiming at a near target can cost, however good the instrument.
	pointingError = 0.003 // m
	// axisError is twice the tilt of the trunnion axis, which shows in the directions of steep sights.
	axisError = 30 * precision.ArcSecond
	// nominalLength stands in for that of a sight without a distance.
	nominalLength = 100 // m
)

// targets sorts a set-up's sights by target, in the order first sighted.
func (r *Reduction) targets(u *Setup) []*target {
	type key struct {
		name    string
		heights [2]float64
	}

	var usual place
	for k, q := range compared {
		usual[k] = usualDifference(q.gather(u.Sights))
	}

	var all []*target
	byKey := map[key]*target{}
	lengths := u.Lengths()
	for i, s := range u.Sights {
		k := key{s.Target, s.heights()}
		if byKey[k] == nil {
			byKey[k] = r.newTarget(s, lengths[s.Target])
			all = append(all, byKey[k])
		}

		var p place
		for j, q := range compared {
			p[j] = q.of(s) + usual[j]*(float64(s.Face)-0.5)
		}

		t := byKey[k]
		t.sights = append(t.sights, i)
		t.faces = append(t.faces, s.Face)
		t.places = append(t.places, p)
	}

	return all
}

func (r *Reduction) newTarget(s Sight, length float64) *target {
	t := &target{name: s.Target, length: length, measured: length > 0}
	if !t.measured {
		t.length = nominalLength
	}

	sin, cos := math.Sincos(measure.Or(s.Zenith, math.Pi/2))
	for k, q := range compared {
		limit := agreementSigmas * math.Sqrt2 * r.noise[q.kind].allowance() * r.sigma(q.kind, s, t.length)
		t.metres[k] = 1

		switch q.kind {
		case epochs.Direction:
			t.metres[k] = t.length * sin
			limit = (limit + axisError*math.Abs(cos)) / sin
		case epochs.ZenithAngle:
			t.metres[k] = t.length
		}

		t.limits[k] = max(limit, pointingError/t.metres[k])
	}

	return t
}

// agree reports whether two places differ by no more than noise, in what both have.
func (t *target) agree(a, b place) bool {
	for k, q := range compared {
		if math.Abs(q.minus(a[k], b[k])) > t.limits[k] {
			return false
		}
	}
	return true
}

// spread is the diagonal, in metres, of the box that holds the places.
func (t *target) spread(places ...place) float64 {
	length := 0.0
	for k, width := range widths(places) {
		length = math.Hypot(length, width*t.metres[k])
	}
	return length
}

// widths returns the range of each quantity, or zero.
func widths(places []place) (ranges place) {
	middle := centre(places)
	for k, q := range compared {
		var low, high float64
		for _, p := range places {
			offset := measure.Or(q.minus(p[k], middle[k]), 0)
			low = min(low, offset)
			high = max(high, offset)
		}
		ranges[k] = high - low
	}

	return ranges
}

// centre is the median of each quantity.
func centre(places []place) (middle place) {
	for k, q := range compared {
		var values []float64
		for _, p := range places {
			if measure.Known(p[k]) {
				values = append(values, p[k])
			}
		}

		middle[k] = math.NaN()
		if len(values) > 0 {
			middle[k] = median(values, q.minus)
		}
	}

	return middle
}

func (t *target) inBothFaces() bool {
	return slices.Contains(t.faces, 0) && slices.Contains(t.faces, 1)
}

// inFace returns the numbers of the readings in one face, and their places.
func (t *target) inFace(face int) (readings []int, places []place) {
	for i, f := range t.faces {
		if f == face {
			readings = append(readings, i)
			places = append(places, t.places[i])
		}
	}
	return readings, places
}

// dissenting returns the numbers of the readings that do not agree with the centre of all.
func (t *target) dissenting() (readings []int) {
	middle := centre(t.places)
	for i, p := range t.places {
		if !t.agree(p, middle) {
			readings = append(readings, i)
		}
	}
	return readings
}
