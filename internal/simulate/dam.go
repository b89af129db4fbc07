package simulate

import (
	"math"
	"slices"
	"strconv"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/stransform"
)

// Series is a structure surveyed again and again, with the truth about it.
type Series struct {
	Surveys []*epochs.Survey
	// Truth holds the true points at each survey, always in the same order.
	Truth [][]epochs.Point
	// Reference names the pillars. Slipped is the one that has moved by the survey with index SlippedAt.
	Reference []string
	Slipped   string
	SlippedAt int
}

// Displacement returns how far a point, given by index, truly moved between two surveys.
func (s *Series) Displacement(point, from, to int) [3]float64 {
	a, b := s.Truth[from][point], s.Truth[to][point]
	return [3]float64{b.X - a.X, b.Y - a.Y, b.Z - a.Z}
}

const (
	damSurveys  = 12
	crestPoints = 9
	// How far the middle of the crest moves over all the surveys, in metres.
	crestDrift      = 0.009
	crestSettlement = 0.005
)

// Dam returns twelve monthly surveys of an arch dam, from January 2025, with x
// north and the reservoir to the north. Pillars R1 to R6 measure directions,
// slope distances and zenith angles to each other and to crest points C1 to C9.
// The middle of the crest drifts 9 mm downstream and settles 5 mm, the ends
// hardly at all, and R4 slips 8 mm before the eighth survey.
func Dam(seed uint64) *Series {
	first := damPoints()
	pillars := len(first) - crestPoints
	s := &Series{Slipped: "R4", SlippedAt: 7}
	for _, p := range first[:pillars] {
		s.Reference = append(s.Reference, p.ID)
	}

	for month := range damSurveys {
		truth := slices.Clone(first)
		for k := range crestPoints {
			bow := math.Pow(math.Sin(math.Pi*(float64(k)+0.5)/crestPoints), 2)
			share := bow * float64(month) / (damSurveys - 1)
			truth[pillars+k].X -= crestDrift * share
			truth[pillars+k].Z -= crestSettlement * share
		}

		if month >= s.SlippedAt {
			p := &truth[slices.Index(s.Reference, s.Slipped)]
			p.X, p.Y, p.Z = p.X-0.004, p.Y-0.006, p.Z-0.0035
		}

		survey := surveyDam(seed*damSurveys+uint64(month), first, truth, pillars)
		survey.Time = time.Date(2025, time.January+time.Month(month), 15, 9, 0, 0, 0, time.UTC)
		survey.Description = "Simulated dam, " + survey.Time.Format("2006-01-02 15:04") + " UTC"
		s.Surveys = append(s.Surveys, survey)
		s.Truth = append(s.Truth, truth)
	}

	return s
}

func damPoints() (points []epochs.Point) {
	for i, at := range [][3]float64{
		{5030, 1830, 431.5}, {5040, 2175, 433.2}, {4900, 1850, 409.8},
		{4890, 2145, 407.4}, {4790, 1930, 386.1}, {4775, 2070, 384.6},
	} {
		points = append(points, epochs.Point{ID: "R" + strconv.Itoa(i+1), X: at[0], Y: at[1], Z: at[2], Dim: stransform.Spatial})
	}

	for k := range crestPoints {
		across := float64(k-crestPoints/2) * 28
		points = append(points, epochs.Point{
			ID: "C" + strconv.Itoa(k+1), X: 5020 - math.Round(across*across/35)/10, Y: 2000 + across, Z: 420, Dim: stransform.Spatial,
		})
	}

	return points
}

// surveyDam measures the true points, and declares them where they first stood.
func surveyDam(seed uint64, first, truth []epochs.Point, pillars int) *epochs.Survey {
	f := NewField(seed, truth)
	f.Points = NewField(seed, first).Points
	for station := range pillars {
		f.Points[station].Plan = epochs.Constrained
		f.Points[station].Height = epochs.Constrained
		targets := Nearest(truth, station, len(truth))
		if station < 2 {
			// The pillars on the abutments see only the near half of the crest.
			targets = slices.DeleteFunc(targets, func(p int) bool { return p >= pillars && math.Abs(truth[p].Y-truth[station].Y) > 180 })
		}

		slices.Sort(targets)
		f.SetUp(station, targets, epochs.Direction, epochs.SlopeDistance, epochs.ZenithAngle)
	}

	return f.Survey
}
