package network

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// retireLoosePoints leaves out each point that could move even if all the others
// were held. It reports whether there were any.
func (n *Network) retireLoosePoints() (retired bool) {
	reasons := n.whyUndetermined()
	for p, normal := range n.ownNormals() {
		if aspect, loose := n.Points[p].looseAspect(normal); loose {
			n.Retire(p, aspect, reasons[p])
			retired = true
		}
	}

	n.Prune()
	return retired
}

// looseAspect returns the aspect, if any, that the point's own normals leave undetermined.
func (p *Point) looseAspect(normal [3][3]float64) (aspect Aspect, loose bool) {
	var axes []int
	for axis := range 3 {
		if a := AspectOf(axis); p.Uses(a) && !IsFixed(p, a) {
			axes = append(axes, axis)
		}
	}

	observedHeightOnly := len(axes) == 1 && normal[2][2] > slack
	if len(axes) == 0 || observedHeightOnly {
		return Plan, false
	}

	block := mat.NewSymDense(len(axes), nil)
	for i, a := range axes {
		for j, b := range axes {
			block.SetSym(i, j, normal[a][b])
		}
	}

	var eigen mat.EigenSym
	factorised := eigen.Factorize(block, true)
	if !factorised || eigen.Values(nil)[0] > singular {
		return Plan, false
	}

	// The height goes first: the position may stand without it.
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	last := len(axes) - 1
	if axes[last] == 2 && math.Abs(vectors.At(last, 0)) > verticalShare {
		return Height, true
	}

	return Plan, true
}

// ownNormals returns each point's diagonal block of the unweighted normal
// matrix, with the orientations eliminated.
func (n *Network) ownNormals() [][3][3]float64 {
	normals := make([][3][3]float64, len(n.Points))
	levers := make([]float64, len(n.Orientations))
	coupling := map[[2]int][3]float64{} // by point and set
	shapes := n.shapes(nil)

	for i := range shapes {
		terms := shapes[i].Terms()
		set := n.Observations[i].Set
		lever := 0.0
		if set >= 0 {
			lever = terms[len(terms)-1].Value
			terms = terms[:len(terms)-1]
			levers[set] += lever * lever
		}

		for _, u := range terms {
			for _, v := range terms {
				if u.Parameter/3 == v.Parameter/3 {
					normals[u.Parameter/3][u.Parameter%3][v.Parameter%3] += u.Value * v.Value
				}
			}

			if set >= 0 {
				key := [2]int{u.Parameter / 3, set}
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

// fewestMoving adds to a mechanism the open motion that brings most points to
// rest, and returns the aspects that then move.
func (n *Network) fewestMoving(z []float64, open [][]float64) [][2]bool {
	const (
		trials   = 200 // starting places, spread over the observations
		mostHeld = 20  // observations whose points one trial holds
	)

	best, least := n.moving(z)
	for i := 0; i < len(n.Observations) && len(open) > 0; i += 1 + len(n.Observations)/trials {
		// Hold the points of this observation, and of the next ones as far as is needed.
		held := map[string]bool{}
		rest := make([][]float64, len(open))
		trial := slices.Clone(z)
		for k, g := range open {
			rest[k] = slices.Clone(g)
		}

		for j := 0; j < min(len(n.Observations), mostHeld) && len(rest) > 0; j++ {
			for _, p := range n.Observations[(i+j)%len(n.Observations)].Points {
				held[n.Points[p].ID] = true
			}

			view := n.only(func(p *Point, _ Aspect) bool { return held[p.ID] })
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
		if math.Abs(v) > atRest {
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
			onlyTies = onlyTies && n.Points[p].IsTie()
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

// whyUndetermined says of each point what it would lack if it were not determined.
func (n *Network) whyUndetermined() []string {
	type sights struct {
		neighbour int // the index of the last one plus one, or zero
		// several says that the point has more than one line of sight.
		several         bool
		angles, lengths bool
	}

	found := make([]sights, len(n.Points))
	for _, o := range n.Observations {
		for k, p := range o.Points {
			c := &found[p]
			other := o.Points[0] + 1
			if k == 0 {
				other = o.Points[len(o.Points)-1] + 1
			}

			newNeighbour := c.neighbour != 0 && c.neighbour != other
			vertexOfAngle := k == 0 && len(o.Points) == 3
			c.several = c.several || o.Linear() || newNeighbour || vertexOfAngle
			c.neighbour = other
			c.angles = c.angles || o.Kind.Angular()
			c.lengths = c.lengths || !o.Kind.Angular()
		}
	}

	reasons := make([]string, len(found))
	for p, c := range found {
		switch {
		case !c.several && !c.lengths:
			reasons[p] = "a single sight with no distance cannot place a point"
		case !c.several && !c.angles:
			reasons[p] = "a single distance with no direction cannot place a point"
		default:
			reasons[p] = undetermined
		}
	}

	return reasons
}
