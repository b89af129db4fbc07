package faces

import (
	"math"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/measure"
)

// Sight is one pointing of a total station, as in face one. What was not measured is NaN.
type Sight struct {
	Line   int
	Target string
	// Face is 0 or 1, for faces one and two.
	Face                     int
	Direction, Zenith        float64
	Slope, Horizontal, Rise  float64
	FromHeight, TargetHeight float64
	// Stated holds the standard deviations that the file gives for this pointing.
	Stated map[epochs.Kind]float64
}

// Prepare turns a sight as it was read to face one. It keeps what was measured,
// and drops what the instrument derived from that.
func (s *Sight) Prepare() {
	if s.Zenith > math.Pi {
		s.Zenith = 2*math.Pi - s.Zenith
		s.changeFace()
	}

	switch {
	case measure.Known(s.Slope) && measure.Known(s.Zenith):
		s.Horizontal = s.Slope * math.Sin(s.Zenith)
	case measure.Known(s.Horizontal):
		s.Slope = math.NaN()
	}

	if measure.Known(s.Zenith) || !measure.Known(s.Horizontal) {
		s.Rise = math.NaN()
	}
}

func (s *Sight) changeFace() {
	s.Face = 1 - s.Face
	s.Direction = measure.OnCircle(s.Direction + math.Pi)
}

// MarkRise is the height of the target's mark above the station's.
func (s Sight) MarkRise() float64 {
	return measure.Or(s.Rise, s.Horizontal/math.Tan(s.Zenith)+measure.Or(s.FromHeight, 0)-s.TargetHeight)
}

// Setup is the sights from one station, in the order in which they were taken.
type Setup struct {
	Station string
	Sights  []Sight
	// Group is what Reduce makes of them.
	Group epochs.Group
}

// Lengths returns the length of the sight to each target that has a distance.
func (u *Setup) Lengths() map[string]float64 {
	lengths := map[string]float64{}
	for _, s := range u.Sights {
		if length := measure.Or(s.Slope, s.Horizontal); measure.Known(length) {
			lengths[s.Target] = length
		}
	}
	return lengths
}

// inBothFaces returns the targets that were read in both faces, with the same heights throughout.
func inBothFaces(sights []Sight) map[string]bool {
	first := map[string]Sight{}
	both := map[string]bool{}
	for _, s := range sights {
		if f, seen := first[s.Target]; !seen {
			first[s.Target] = s
		} else if f.Face != s.Face {
			both[s.Target] = true
		}
	}

	for _, s := range sights {
		if s.heights() != first[s.Target].heights() {
			delete(both, s.Target)
		}
	}

	return both
}

func (s Sight) heights() [2]float64 { return [2]float64{measure.Or(s.FromHeight, 0), s.TargetHeight} }
