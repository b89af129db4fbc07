package accuracy

import (
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/network"
)

// A node is a quantity that observations give only against another: a
// coordinate, the bearing of a side, the zero of a circle. The zero node is the
// ground, against which some are known outright.
type node struct {
	family  family
	a, b    int
	variant float64 // tells apart sights that are not parallel, and the same chord in other checks
}

// An edge says by how much the quantity at to exceeds that at from.
type edge struct {
	from, to int
	value    float64
	// terms are its derivatives by the observations. A given value has none.
	terms []Term
}

// A step follows an edge forwards (sign 1) or backwards (−1).
type step struct {
	edge int
	sign float64
}

// graph holds observations as edges, so that every cycle is a condition.
type graph struct {
	index map[node]int
	nodes []node
	edges []edge

	// joined lists at each node the steps out of it along edges that are in use.
	joined [][]step
	// tree is the step by which each node was first reached, or has edge −1 at a root.
	tree []step
	// order lists the nodes as they were reached.
	order []int

	arrival []step // of the search under way
	visit   []int
	search  int
}

const ground = 0

func newGraph() *graph { return &graph{index: map[node]int{{}: ground}, nodes: []node{{}}} }

func (g *graph) node(n node) int {
	if _, seen := g.index[n]; !seen {
		g.index[n] = len(g.nodes)
		g.nodes = append(g.nodes, n)
	}
	return g.index[n]
}

func (g *graph) add(from, to node, value float64, terms ...Term) {
	g.edges = append(g.edges, edge{g.node(from), g.node(to), value, terms})
}

func coordinate(point, axis int) node { return node{family: alongX + family(axis), a: point} }

// addLinear adds the height differences, vectors and observed coordinates, and the fixed coordinates.
func (g *graph) addLinear(net *network.Network) {
	for i := range net.Observations {
		o := &net.Observations[i]
		switch {
		case o.Absolute():
			g.add(node{}, coordinate(o.Points[0], o.Axes()[0]), o.Value, Term{i, 1})
		case o.Linear():
			g.add(coordinate(o.Points[0], o.Axes()[0]), coordinate(o.Points[1], o.Axes()[0]), o.Value-o.Lift(), Term{i, 1})
		}
	}

	for p, point := range net.Points {
		for axis := range 3 {
			_, observed := g.index[coordinate(p, axis)]
			aspect := network.AspectOf(axis)
			if observed && point.Role[aspect] == epochs.Fixed && point.Known[aspect] {
				g.add(node{}, coordinate(p, axis), point.Given[axis])
			}
		}
	}
}

func (g *graph) ends(s step) (from, to int) {
	e := &g.edges[s.edge]
	if s.sign < 0 {
		return e.to, e.from
	}
	return e.from, e.to
}

func (g *graph) join(e int) {
	from, to := g.edges[e].from, g.edges[e].to
	g.joined[from] = append(g.joined[from], step{e, 1})
	g.joined[to] = append(g.joined[to], step{e, -1})
}

// span fills tree and order, breadth first, over the edges that are joined.
func (g *graph) span() {
	g.tree = slices.Repeat([]step{{edge: -1}}, len(g.nodes))
	g.order = nil
	reached := make([]bool, len(g.nodes))
	for root := range g.nodes {
		if reached[root] {
			continue
		}

		reached[root] = true
		g.order = append(g.order, root)
		for next := len(g.order) - 1; next < len(g.order); next++ {
			for _, s := range g.joined[g.order[next]] {
				if _, to := g.ends(s); !reached[to] {
					reached[to] = true
					g.tree[to] = s
					g.order = append(g.order, to)
				}
			}
		}
	}
}

// cycles returns as many independent cycles as there are, each about as short
// as it can be. Those that keep off the ground come first, so that the field
// work is checked on its own. Afterwards tree spans the whole graph.
func (g *graph) cycles() (cycles [][]step) {
	g.joined = make([][]step, len(g.nodes))
	g.arrival = make([]step, len(g.nodes))
	g.visit = make([]int, len(g.nodes))
	var grounded, pending []int

	for e := range g.edges {
		if g.edges[e].from == ground {
			grounded = append(grounded, e)
		} else {
			g.join(e)
		}
	}

	g.span()

	// Start again from the tree alone. The other edges wait in the order that their later ends were reached.
	all := g.joined
	taken := make([]bool, len(g.edges))
	g.joined = make([][]step, len(g.nodes))
	parts := network.NewUnion(len(g.nodes))

	for _, n := range g.order {
		if s := g.tree[n]; s.edge >= 0 {
			g.join(s.edge)
			parts.Join(g.ends(s))
		}
		for _, s := range all[n] {
			if taken[s.edge] && s.edge != g.tree[n].edge {
				pending = append(pending, s.edge)
			}
			taken[s.edge] = true
		}
	}

	cycles = g.close(pending)

	// A part's first edge to the ground closes nothing.
	grounded = slices.DeleteFunc(grounded, func(e int) bool {
		first := parts.Root(g.edges[e].to) != parts.Root(ground)
		if first {
			g.join(e)
			parts.Join(g.edges[e].to, ground)
		}
		return first
	})

	cycles = append(cycles, g.close(grounded)...)
	g.span()
	return cycles
}

// close joins the edges one by one, those that close the shortest cycles first.
// Each cycle holds an edge that no earlier one has, so they are independent.
func (g *graph) close(pending []int) (cycles [][]step) {
	limit := 1
	for len(pending) > 0 {
		before := len(pending)
		pending = slices.DeleteFunc(pending, func(e int) bool {
			back, found := g.path(g.edges[e].to, g.edges[e].from, limit)
			if found {
				cycles = append(cycles, append([]step{{e, 1}}, back...))
				g.join(e)
			}
			return found
		})

		// The limit grows faster once cycles are long, where a few more steps matter little.
		if len(pending) == before {
			limit += 1 + limit/6
		}
	}
	return cycles
}

// path returns the shortest way between two nodes, if it takes no more than limit steps.
func (g *graph) path(start, end, limit int) (steps []step, found bool) {
	g.search++
	g.visit[start] = g.search

	front := []int{start}
	for ; limit > 0 && len(front) > 0 && g.visit[end] != g.search; limit-- {
		var next []int
		for _, n := range front {
			for _, s := range g.joined[n] {
				if _, to := g.ends(s); g.visit[to] != g.search {
					g.visit[to] = g.search
					g.arrival[to] = s
					next = append(next, to)
				}
			}
		}

		front = next
	}

	if g.visit[end] != g.search {
		return nil, false
	}

	for n := end; n != start; n, _ = g.ends(g.arrival[n]) {
		steps = append(steps, g.arrival[n])
	}

	slices.Reverse(steps)
	return steps, true
}

// sum returns what the steps add up to, which for a cycle is its misclosure, and its derivatives.
func (g *graph) sum(steps []step) (value float64, terms []Term) {
	for _, s := range steps {
		value += s.sign * g.edges[s.edge].value
		terms = append(terms, scaled(g.edges[s.edge].terms, s.sign)...)
	}
	return value, terms
}

func scaled(terms []Term, factor float64) []Term {
	product := make([]Term, len(terms))
	for i, t := range terms {
		product[i] = Term{t.Observation, factor * t.Coefficient}
	}
	return product
}
