package network

import (
	"errors"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/epochs"
)

// slack is how far from zero an eigenvalue of the unweighted normal matrix must
// be to count. A straight traverse of a thousand legs stays well above it.
const slack = 1e-13

const (
	// atRest is the size below which a movement that began near 1 is rounding noise.
	atRest = 1e-7
	// mechanismPasses is how often a random vector is stripped before what is left counts as a mechanism.
	mechanismPasses = 30
	// singular is the eigenvalue of a point's own normals below which it is loose.
	singular = 100 * slack
	// verticalShare is the part of a loose direction along z from which the height counts as loose.
	verticalShare = 1e-6
)

// factoriseShapes factorises N + εI for the unweighted equations, which it returns.
func (s *System) factoriseShapes() ([]Equation, error) {
	s.shapes = s.network.shapes(s.shapes)
	shapes := s.shapes
	s.matrix.Reset()
	for i := range shapes {
		s.addProduct(s.matrix, &shapes[i], &shapes[i], 1)
	}

	for c := range s.columns() {
		s.matrix.Add(c, c, slack*max(1, s.matrix.At(c, c)))
	}

	return shapes, s.decompose()
}

// mechanism returns a movement of the points that changes no observation and
// is not a motion of the whole figure, or nil if there is none. It strips a
// random vector of all that the observations see: z ← z − (N + εI)⁻¹AᵀA·z.
func (s *System) mechanism() ([]float64, error) {
	shapes, err := s.factoriseShapes()
	if err != nil {
		return nil, err
	}

	random := rand.New(rand.NewPCG(1, 2))
	z := make([]float64, len(s.column))
	coordinates := z[:3*len(s.network.Points)]
	for k := range coordinates {
		if s.column[k] >= 0 {
			z[k] = random.NormFloat64()
		}
	}

	for range mechanismPasses {
		floats.Sub(z, s.Solve(s.Transposed(shapes, Times(shapes, z))))
		if norm(coordinates) < atRest {
			return nil, nil
		}
	}

	floats.Scale(1/norm(coordinates), z)
	return z, nil
}

// Rigid reports whether the observations determine every coordinate, but for the open motions.
func (s *System) Rigid() bool {
	z, err := s.mechanism()
	return z == nil && err == nil && !s.overlooksACoordinate()
}

// Straining returns the combinations of motions of the fixed points that the
// other points cannot follow without changing an observation. Only the start of
// each vector, over this network's parameters, is looked at.
func (s *System) Straining(motions [][]float64) ([][]float64, error) {
	shapes, err := s.factoriseShapes()
	if err != nil {
		return nil, err
	}

	straining, _ := Split(motions, func(g []float64) []float64 {
		strain := Times(shapes, g)
		for range 3 {
			floats.Sub(strain, Times(shapes, s.Solve(s.Transposed(shapes, strain))))
		}
		return strain
	})

	return straining, nil
}

const undetermined = "the observations are too few to determine the coordinates"

// MakeRigid leaves out the points that the observations do not determine, and
// returns the system of what remains. A part that can move as a whole is an error.
func (n *Network) MakeRigid() (*System, error) {
	for {
		if len(n.Observations) == 0 {
			return nil, n.nothingLeft()
		}

		open := n.Open()
		s, err := n.NewSystem(open)
		if err != nil {
			return nil, err
		}

		z, err := s.mechanism()
		if err != nil {
			return nil, err
		}

		if z != nil || s.overlooksACoordinate() {
			retired := n.retireLoosePoints()
			if retired {
				continue
			}
		}
		if z == nil {
			return s, nil
		}

		if err := n.dropMoving(n.fewestMoving(z, open)); err != nil {
			return nil, err
		}
	}
}

// overlooksACoordinate reports whether one that should be adjusted is in no equation, as x is where only y was observed.
func (s *System) overlooksACoordinate() bool {
	_, used := s.network.Coordinates()
	withoutColumn := slices.DeleteFunc(used, func(k int) bool { return s.Adjusts(k) || s.network.Role(k) == epochs.Fixed })
	return len(withoutColumn) > s.Defect
}

func (n *Network) nothingLeft() error {
	if len(n.Omissions) == 0 {
		return errors.New("there are no observations")
	}
	return errors.New("nothing is left to adjust. " + strings.TrimSuffix(strings.Join(n.Findings().Texts(), " "), "."))
}
