package network

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
)

// CheckConnected refuses a network whose positions, or whose heights, fall into
// parts. Fixed and directly observed points count as joined to each other.
func (n *Network) CheckConnected() error {
	for _, a := range Aspects {
		parts := n.parts(a)
		size := make([]int, len(parts))
		for p := range n.Points {
			if n.Points[p].Uses(a) {
				size[parts[p]]++
			}
		}
		main := parts[len(n.Points)]
		if size[main] == 0 {
			main = slices.Index(size, slices.Max(size))
		}
		var apart []int
		for p := range n.Points {
			if n.Points[p].Uses(a) && parts[p] != main {
				apart = append(apart, p)
			}
		}
		if len(apart) > 0 {
			return fmt.Errorf("the %s of %s is not connected to the rest of the network: add an observation between the parts, or adjust them apart",
				a, n.Name(apart))
		}
	}
	return nil
}

// parts labels each point by the part that it is in. One more label follows, for the ground.
func (n *Network) parts(a Aspect) []int {
	ground := len(n.Points)
	sets := NewUnion(ground + 1)
	for p := range n.Points {
		if n.Points[p].Role[a] == epochs.Fixed {
			sets.Join(p, ground)
		}
	}
	for i := range n.Observations {
		if o := &n.Observations[i]; o.Needs(a) {
			for _, p := range o.Points {
				sets.Join(p, o.Points[0])
			}
			if o.Absolute() {
				sets.Join(o.Points[0], ground)
			}
		}
	}
	for p := range sets {
		sets[p] = sets.Root(p)
	}
	return sets
}

// Union is a partition of the numbers below its length.
type Union []int

// NewUnion puts each number in a set of its own.
func NewUnion(n int) Union {
	u := make(Union, n)
	for i := range u {
		u[i] = i
	}
	return u
}

// Root returns the number that stands for the set of i.
func (u Union) Root(i int) int {
	for u[i] != i {
		u[i] = u[u[i]]
		i = u[i]
	}
	return i
}

// Join merges the sets of i and j.
func (u Union) Join(i, j int) { u[u.Root(i)] = u.Root(j) }

// CheckDistinct refuses a sight between two points that lie in one place.
// Until all are placed, it looks only at those that the survey gave.
func (n *Network) CheckDistinct(placed bool) error {
	known := func(p int, a Aspect) bool { return placed || n.Points[p].Known[a] }
	for i := range n.Observations {
		o := &n.Observations[i]
		if o.Linear() {
			continue
		}
		from := o.Points[0]
		for _, to := range o.Points[1:] {
			d := n.Sight(from, to)
			d[2] += o.Lift()
			if !slices.ContainsFunc(o.Axes(), func(axis int) bool {
				return math.Abs(d[axis]) > 10*shortest || !known(from, AspectOf(axis)) || !known(to, AspectOf(axis))
			}) {
				return fmt.Errorf("%s coincide, so %s means nothing: correct their coordinates, or leave them out to have them computed",
					n.Name([]int{from, to}), o.Label())
			}
		}
	}
	return nil
}

// slack is how far from zero an eigenvalue of the unweighted normal matrix must
// be to count. A straight traverse of a thousand legs stays well above it.
const slack = 1e-13

// mechanism returns a movement of the points that changes no observation and
// is not a motion of the whole figure, or nil if there is none. It strips a
// random vector of all that the observations see: z ← z − (N + εI)⁻¹AᵀA·z.
func (s *System) mechanism() ([]float64, error) {
	shapes := s.network.shapes()
	s.matrix.Reset()
	for i := range shapes {
		s.addProduct(&shapes[i], &shapes[i], 1)
	}
	for c := range s.columns() {
		s.matrix.Add(c, c, slack*max(1, s.matrix.At(c, c)))
	}
	if err := s.decompose(); err != nil {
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
	for range 30 {
		floats.Sub(z, s.Solve(s.Transposed(shapes, Times(shapes, z))))
		if norm(coordinates) < 1e-7 {
			return nil, nil
		}
	}
	floats.Scale(1/norm(coordinates), z)
	return z, nil
}

const undetermined = "the observations do not determine it"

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
		if z == nil {
			return s, err
		}
		if !n.peel() {
			if err := n.dropMoving(n.stillest(z, open)); err != nil {
				return nil, err
			}
		}
	}
}

func (n *Network) nothingLeft() error {
	var points []string
	for _, o := range n.Omissions {
		if o.Point != "" {
			points = append(points, withLine(o.Point, o.Line))
		}
	}
	switch {
	case len(points) > 0:
		return fmt.Errorf("the observations do not determine any point: %s", List(points))
	case len(n.Omissions) > 0:
		first := n.Omissions[0]
		return fmt.Errorf("no observation can be used: %s, for one, is left out because %s", withLine(first.What, first.Line), first.Reason)
	}
	return fmt.Errorf("there are no observations")
}

// peel leaves out each point that could move even if all the others were held.
func (n *Network) peel() (any bool) {
	for p, normal := range n.ownNormals() {
		point := &n.Points[p]
		var axes []int
		for axis := range 3 {
			if a := AspectOf(axis); point.Uses(a) && !IsFixed(point, a) {
				axes = append(axes, axis)
			}
		}
		if len(axes) < 2 && (len(axes) == 0 || normal[2][2] > slack) {
			continue
		}
		block := mat.NewSymDense(len(axes), nil)
		for i, a := range axes {
			for j, b := range axes {
				block.SetSym(i, j, normal[a][b])
			}
		}
		var eigen mat.EigenSym
		var vectors mat.Dense
		if !eigen.Factorize(block, true) || eigen.Values(nil)[0] > 100*slack {
			continue
		}
		eigen.VectorsTo(&vectors)
		// The height goes first: the position may stand without it.
		loose, last := Plan, len(axes)-1
		if axes[last] == 2 && math.Abs(vectors.At(last, 0)) > 1e-6 {
			loose = Height
		}
		n.Retire(p, loose, undetermined)
		any = true
	}
	n.Prune()
	return any
}

// ownNormals returns each point's diagonal block of the unweighted normal
// matrix, with the orientations eliminated.
func (n *Network) ownNormals() [][3][3]float64 {
	normals := make([][3][3]float64, len(n.Points))
	levers := make([]float64, len(n.Orientations))
	coupling := map[[2]int][3]float64{} // by point and set
	shapes := n.shapes()
	for i := range shapes {
		terms, set, lever := shapes[i].Terms(), n.Observations[i].Set, 0.0
		if set >= 0 {
			terms, lever = terms[:len(terms)-1], terms[len(terms)-1].Value
			levers[set] += lever * lever
		}
		for _, u := range terms {
			for _, v := range terms {
				if u.Parameter/3 == v.Parameter/3 {
					normals[u.Parameter/3][u.Parameter%3][v.Parameter%3] += u.Value * v.Value
				}
			}
			if key := [2]int{u.Parameter / 3, set}; set >= 0 {
				c := coupling[key]
				c[u.Parameter%3] += lever * u.Value
				coupling[key] = c
			}
		}
	}
	for key, c := range coupling {
		for a := range 2 {
			for b := range 2 {
				normals[key[0]][a][b] -= c[a] * c[b] / levers[key[1]]
			}
		}
	}
	return normals
}

// stillest adds to a mechanism the open motion that brings most points to
// rest, and returns the aspects that then move.
func (n *Network) stillest(z []float64, open [][]float64) [][2]bool {
	best, least := n.moving(z)
	for i := 0; i < len(n.Observations) && len(open) > 0; i += 1 + len(n.Observations)/200 {
		// Hold the points of this observation, and of the next ones as far as is needed.
		held, rest, trial := map[string]bool{}, make([][]float64, len(open)), slices.Clone(z)
		for k, g := range open {
			rest[k] = slices.Clone(g)
		}
		for j := 0; j < min(len(n.Observations), 20) && len(rest) > 0; j++ {
			for _, p := range n.Observations[(i+j)%len(n.Observations)].Points {
				held[n.Points[p].ID] = true
			}
			view := n.Only(func(p *Point, _ Aspect) bool { return held[p.ID] })
			var seen [][]float64
			seen, rest = Split(rest, view)
			for _, g := range seen {
				floats.AddScaled(trial, -floats.Dot(view(g), trial), g)
			}
		}
		if moves, count := n.moving(trial); count < least && count > 0 {
			best, least = moves, count
		}
	}
	return best
}

func (n *Network) moving(z []float64) (moves [][2]bool, count int) {
	moves = make([][2]bool, len(n.Points))
	for k, v := range z[:3*len(n.Points)] {
		if math.Abs(v) > 1e-7 {
			moves[k/3][AspectOf(k%3)] = true
			count++
		}
	}
	return moves, count
}

// dropMoving leaves out what moves if that is one point, or only tie points
// that have been let go. Anything else is a hinge.
func (n *Network) dropMoving(moves [][2]bool) error {
	var points []int
	onlyTies := true
	for p, m := range moves {
		if m[Plan] || m[Height] {
			points = append(points, p)
			onlyTies = onlyTies && n.Points[p].Tie != [2]bool{}
		}
	}
	if len(points) > 1 && !onlyTies {
		return n.hingeError(points, moves)
	}
	for _, p := range points {
		loose := Plan
		if moves[p][Height] {
			loose = Height
		}
		n.Retire(p, loose, undetermined)
	}
	n.Prune()
	return nil
}

func (n *Network) hingeError(points []int, moves [][2]bool) error {
	isMoving := func(p int) bool { return moves[p] != [2]bool{} }
	var joints []int
	for _, o := range n.Observations {
		if slices.ContainsFunc(o.Points, isMoving) {
			joints = append(joints, slices.DeleteFunc(slices.Clone(o.Points), isMoving)...)
		}
	}
	slices.Sort(joints)
	where := ""
	if len(joints) > 0 {
		where = ", which they hinge on at " + n.Name(slices.Compact(joints))
	}
	return fmt.Errorf("%s are not determined: without changing any observation they can move against the rest of the network%s; add an observation that ties them in",
		n.Name(points), where)
}
