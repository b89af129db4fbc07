package epochs

import (
	"math"
	"time"

	"gonum.org/v1/gonum/mat"
)

// Survey is one set of observations, not yet adjusted.
type Survey struct {
	// Source names the file in messages.
	Source string
	// Time is when it was measured, or zero if unknown.
	Time        time.Time
	Description string
	Axes        Axes
	// Anticlockwise says that directions, angles and azimuths grow to the left.
	Anticlockwise bool

	// M0Apriori is the mean error of unit weight: an observation weighs (M0Apriori/σ)².
	M0Apriori float64
	// UseApriori scales the point errors by M0Apriori, not by the m0 found.
	UseApriori bool
	// Confidence is the level of the adjustment's tests; zero means 0.95.
	Confidence float64

	Points []SurveyPoint
	Groups []Group
	// Unsteady is as in [Fieldwork].
	Unsteady map[string]float64
	// Warnings are sentences on what the reader assumed or left out.
	Warnings []string
	// Findings give those sentences a code and a weight. See Note and Noted.
	Findings Findings
}

// Role is what an adjustment does with a point's plan position or its height.
type Role uint8

// The roles.
const (
	Unused      Role = iota // takes no part
	Adjusted                // is found from the observations
	Constrained             // is adjusted, and carries the datum of a free network
	Fixed                   // keeps its given value
)

// SurveyPoint is a point as a survey declares it.
type SurveyPoint struct {
	ID string
	// X, Y and Z are given or approximate; HasPlan and HasHeight say which are known.
	X, Y, Z            float64
	HasPlan, HasHeight bool
	Plan, Height       Role
	// HeldByReader says that the file does not fix the point: its reader did, only to give the survey a datum.
	HeldByReader bool
	// Line is where the file declares it, or zero.
	Line int
}

// Group is a set of observations made together. Its directions from one
// station share one orientation.
type Group struct {
	Observations []Observation
	// Covariance is nil when the observations are independent. Otherwise it has
	// a row for each, in their own units, and replaces their Sigma.
	Covariance mat.Symmetric
}

// Kind is a kind of observation.
type Kind uint8

// The kinds of observation. A GNSS vector is three of them, as is an observed position.
const (
	Direction        Kind = iota // horizontal circle reading
	Angle                        // at From, from Back to To
	Azimuth                      // from north
	Distance                     // horizontal
	SlopeDistance                // from instrument to target
	ZenithAngle                  // from instrument to target
	HeightDifference             // To minus From
	VectorX                      // To minus From
	VectorY
	VectorZ
	CoordinateX // of From
	CoordinateY
	CoordinateZ
)

var kindNames = [...]string{
	"direction", "angle", "azimuth", "distance", "slope distance", "zenith angle", "height difference",
	"vector dx", "vector dy", "vector dz", "coordinate x", "coordinate y", "coordinate z",
}

// String returns the kind's name as a surveyor would say it.
func (k Kind) String() string {
	if int(k) >= len(kindNames) {
		return "unknown observation"
	}
	return kindNames[k]
}

// Angular reports whether the kind is measured in radians, not metres.
func (k Kind) Angular() bool { return k <= Azimuth || k == ZenithAngle }

// ErrorUnit returns the unit in which this kind's errors are stated, "mm" or
// "cc", and how many of them make a metre or a radian.
func (k Kind) ErrorUnit() (scale float64, name string) {
	if k.Angular() {
		return 2e6 / math.Pi, "cc"
	}
	return 1000, "mm"
}

// Observation is one measured value.
type Observation struct {
	Kind           Kind
	From, To, Back string
	Value          float64
	// Planned marks an observation of a design, which has no Value yet.
	Planned bool
	// Sigma is the a priori standard deviation, or zero if the file gave none.
	Sigma float64
	// FromHeight and ToHeight are the instrument's and the target's heights above their marks.
	FromHeight, ToHeight float64
	// Line is where the file gives it, or zero.
	Line int
}

// String names the observation, as in "distance A to B".
func (o Observation) String() string {
	switch {
	case o.Kind == Angle:
		return "angle at " + o.From + " from " + o.Back + " to " + o.To
	case o.To == "":
		return o.Kind.String() + " of " + o.From
	}
	return o.Kind.String() + " " + o.From + " to " + o.To
}
