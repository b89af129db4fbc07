package linalg

import (
	"math"
	"slices"
)

// layout is where the elements of a sparse factor lie. The unknowns have positions, and are eliminated
// from the last position to the first. So A = Lᵀ·D·L, and row j of L has elements only left of its diagonal.
type layout struct {
	position []int32 // of each unknown
	// nodes are in the order of elimination, and each subtree lies together.
	nodes []node
	// nodeOf and start give each row's node, and its place in the values.
	nodeOf []int32
	start  []int
}

// node is a supernode: neighbouring rows of L that reach the same rows beyond themselves.
// Together they form a dense front, so the dense kernels can work on them.
type node struct {
	// index holds the positions in the front, ascending: the outer ones that it reaches, and then its own.
	index []int32
	outer int
	// within gives the place of each outer position in the parent's front.
	within   []int32
	parent   int32
	children []int32
	// first is the first node of its subtree, and work the multiplications that factorise that subtree.
	first int32
	work  float64
}

const noParent = -1

// columns returns the positions of the elements of row j of L.
func (l *layout) columns(j int) []int32 {
	return l.nodes[l.nodeOf[j]].index[:l.start[j+1]-l.start[j]]
}

func (l *layout) size() int { return l.start[len(l.position)] }

// newLayout lays out the factor for runs of unknowns in their order of elimination. No run is split
// between nodes. It returns nil if the factor would have more than so many elements.
func newLayout(g graph, runs [][]int32, most int) *layout {
	runs, parents := postorder(runs, eliminationTree(g, runs))

	b := &layoutBuilder{
		layout:  &layout{position: make([]int32, len(g)), nodeOf: make([]int32, len(g))},
		inFront: make([]int32, len(g)),
		seen:    make([]int32, len(g)),
		waiting: make([][]int32, len(g)),
	}

	next := int32(len(g))
	for _, run := range runs {
		for _, i := range run {
			next--
			b.position[i] = next
		}
	}

	for r, run := range runs {
		b.addRun(g, run, r > 0 && parents[r-1] == int32(r))
		if b.elements > most {
			return nil
		}
	}

	b.closeFront()
	b.link()
	return b.layout
}

// unlimited is the size of a factor whose order we chose ourselves.
const unlimited = math.MaxInt

// eliminationTree returns each run's parent: the first later run that its rows of the factor reach (Liu).
func eliminationTree(g graph, runs [][]int32) (parents []int32) {
	runOf := make([]int32, len(g))
	for r, run := range runs {
		for _, i := range run {
			runOf[i] = int32(r)
		}
	}

	parents = slices.Repeat([]int32{noParent}, len(runs))
	ancestor := slices.Clone(parents)
	for r, run := range runs {
		for _, i := range run {
			for _, j := range g[i] {
				for k := runOf[j]; k != noParent && k < int32(r); {
					next := ancestor[k]
					ancestor[k] = int32(r)
					if next == noParent {
						parents[k] = int32(r)
					}
					k = next
				}
			}
		}
	}

	return parents
}

// postorder puts each subtree together, just before its root. That changes no fill.
func postorder(runs [][]int32, parents []int32) (orderedRuns [][]int32, orderedParents []int32) {
	sizes := make([]int32, len(runs))
	for r, parent := range parents {
		sizes[r]++
		if parent != noParent {
			sizes[parent] += sizes[r]
		}
	}

	// From the roots down, each subtree takes the last free places below its parent.
	places := make([]int32, len(runs))
	free := make([]int32, len(runs))
	freeForRoots := int32(len(runs))
	orderedRuns = make([][]int32, len(runs))
	orderedParents = slices.Repeat([]int32{noParent}, len(runs))

	for r, parent := range slices.Backward(parents) {
		end := &freeForRoots
		if parent != noParent {
			end = &free[parent]
		}

		places[r] = *end - 1
		free[r] = places[r]
		*end -= sizes[r]

		orderedRuns[places[r]] = runs[r]
		if parent != noParent {
			orderedParents[places[r]] = places[parent]
		}
	}

	return orderedRuns, orderedParents
}

// layoutBuilder gathers runs into nodes. One front is open at a time.
type layoutBuilder struct {
	*layout
	// front holds the open node's positions in no order. Of these, own are its pivots.
	front      []int32
	own, zeros int
	// inFront holds, for each position, the last node that had it, counted from 1.
	inFront []int32
	// reached is what the present run reaches, and seen marks it.
	reached []int32
	seen    []int32
	// waiting lists the closed nodes at the first position that each reaches.
	waiting  [][]int32
	elements int
}

// A node takes in the next run as long as that adds only these few zeros, or this share of its elements.
const (
	fewZeros  = 16
	zeroShare = 0.08
)

func (b *layoutBuilder) addRun(g graph, run []int32, followsChild bool) {
	b.reach(g, run)

	open := int32(len(b.nodes) + 1)
	zeros := b.zeros
	for _, j := range b.reached {
		if b.inFront[j] != open {
			zeros += b.own
		}
	}

	if followsChild && float64(zeros) <= max(fewZeros, zeroShare*float64(b.own*len(b.front))) {
		b.zeros = zeros
	} else {
		b.closeFront()
		if followsChild {
			child := &b.nodes[len(b.nodes)-1]
			b.extendFront(child.index[:child.outer])
		}
	}

	b.extendFront(b.reached)
	b.own += len(run)
	b.elements += len(run) * (len(b.front) - b.own)
}

// reach lists the run's own positions, and the earlier ones that its rows reach by the matrix or through closed nodes.
func (b *layoutBuilder) reach(g graph, run []int32) {
	last := b.position[run[0]]
	b.reached = b.reached[:0]
	add := func(j int32) {
		if j <= last && b.seen[j] != last+1 {
			b.reached = append(b.reached, j)
			b.seen[j] = last + 1
		}
	}

	for _, i := range run {
		add(b.position[i])
		for _, j := range g[i] {
			add(b.position[j])
		}

		for _, child := range b.waiting[b.position[i]] {
			for _, j := range b.nodes[child].index[:b.nodes[child].outer] {
				add(j)
			}
		}
	}
}

func (b *layoutBuilder) extendFront(positions []int32) {
	open := int32(len(b.nodes) + 1)
	for _, j := range positions {
		if b.inFront[j] != open {
			b.front = append(b.front, j)
			b.inFront[j] = open
		}
	}
}

func (b *layoutBuilder) closeFront() {
	if b.own == 0 {
		return
	}

	n := node{index: slices.Clone(b.front), outer: len(b.front) - b.own, parent: noParent}
	slices.Sort(n.index)
	for _, j := range n.index[n.outer:] {
		b.nodeOf[j] = int32(len(b.nodes))
	}
	if n.outer > 0 {
		nearest := n.index[n.outer-1]
		b.waiting[nearest] = append(b.waiting[nearest], int32(len(b.nodes)))
	}

	b.nodes = append(b.nodes, n)
	b.front = b.front[:0]
	b.own = 0
	b.zeros = 0
}

// link makes a tree of the nodes, and gives each row its place.
func (l *layout) link() {
	l.start = make([]int, len(l.position)+1)
	for s := range l.nodes {
		n := &l.nodes[s]
		n.first = int32(s)
		for _, child := range n.children {
			n.first = min(n.first, l.nodes[child].first)
			n.work += l.nodes[child].work
		}

		for r := n.outer; r < len(n.index); r++ {
			l.start[n.index[r]+1] = r
			n.work += float64(r*r) / 2
		}

		if n.outer > 0 {
			n.parent = l.nodeOf[n.index[n.outer-1]]
			parent := &l.nodes[n.parent]
			parent.children = append(parent.children, int32(s))
			n.within = placesIn(parent.index, n.index[:n.outer])
		}
	}

	for j := range l.position {
		l.start[j+1] += l.start[j]
	}
}

// placesIn returns where the members of a sorted part stand in the sorted whole.
func placesIn(whole, part []int32) []int32 {
	places := make([]int32, len(part))
	at := int32(0)
	for k, j := range part {
		for whole[at] != j {
			at++
		}
		places[k] = at
	}
	return places
}
