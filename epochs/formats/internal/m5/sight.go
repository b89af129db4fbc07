package m5

import (
	"fmt"
	"math"

	"deformation-monitor/epochs/formats/internal/faces"
	"deformation-monitor/epochs/formats/internal/measure"
)

func newSight(r record, name string) (faces.Sight, error) {
	s := faces.Sight{
		Line: r.line, Target: name, Direction: r.value("Hz"),
		Slope: r.value("SD"), Horizontal: r.value("HD"), Rise: r.value("h"),
		// V1 counts from the zenith, and the others from the horizon.
		Zenith: measure.Or(r.value("V1"), measure.OnCircle(math.Pi/2-r.value("V2", "V3", "V4"))),
	}

	if s.Slope <= 0 || s.Horizontal <= 0 {
		return s, r.errorf("the distance to %s is not above zero", name)
	}

	s.Prepare()
	return s, nil
}

// eccentricKinds say that the reflector stood in front of the point, behind it, to its left or
// to its right, or in front of it along the sloping line of sight.
var eccentricKinds = []string{"Tv", "Th", "Tl", "Tr", "Ts"}

// centre moves a sight from an eccentric reflector to its point.
func centre(s *faces.Sight, e value) error {
	if !measure.Known(s.Slope) || !measure.Known(s.Zenith) {
		return fmt.Errorf("the eccentricity %s of %s needs a slope distance and a vertical angle", e.kind, s.Target)
	}

	along, across, up := s.Horizontal, 0.0, s.Slope*math.Cos(s.Zenith)
	switch e.kind {
	case "Tv":
		along += e.number
	case "Th":
		along -= e.number
	case "Tl":
		across = e.number
	case "Tr":
		across = -e.number
	default:
		along += e.number * math.Sin(s.Zenith)
		up += e.number * math.Cos(s.Zenith)
	}

	s.Direction = measure.OnCircle(s.Direction + math.Atan2(across, along))
	s.Horizontal = math.Hypot(along, across)
	s.Slope = math.Hypot(s.Horizontal, up)
	s.Zenith = math.Atan2(s.Horizontal, up)
	return nil
}
