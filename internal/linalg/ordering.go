package linalg

import (
	"math"
	"slices"
)

// eliminator orders the unknowns by approximate minimum degree (Amestoy, Davis
// and Duff). An eliminated unknown becomes an element: the clique of its
// neighbours, which is also the pattern of its column in the factor.
type eliminator struct {
	neighbours [][]int32 // of an unknown, leaving out those that an element covers
	elements   [][]int32 // that an unknown belongs to
	members    [][]int32 // of an element
	done       []bool    // the unknown is eliminated
	absorbed   []bool    // the element lies within a later one
	// A hub, such as a station that sees every point, goes last and is never rescanned.
	hub []bool

	queue   degreeQueue
	step    int32
	inPivot []int32 // the step at which an unknown was last next to the pivot
	counted []int32 // the step at which outside was last counted
	outside []int   // an element's members that are not next to the pivot
}

// minimumDegree returns a fill-reducing order. It uses up the graph.
func minimumDegree(g graph) (order []int32) {
	n := len(g)
	e := &eliminator{
		neighbours: g, elements: make([][]int32, n), members: make([][]int32, n),
		done: make([]bool, n), absorbed: make([]bool, n), hub: make([]bool, n),
		queue: newDegreeQueue(n), inPivot: make([]int32, n), counted: make([]int32, n), outside: make([]int, n),
	}

	// The usual bound for a dense row in approximate minimum degree.
	hubDegree := 16 + 10*math.Sqrt(float64(n))
	for i := n - 1; i >= 0; i-- {
		degree := len(e.neighbours[i])
		if float64(degree) > hubDegree {
			e.hub[i] = true
			degree = n
		}
		e.queue.push(int32(i), degree)
	}

	order = make([]int32, n)
	for k := range order {
		order[k] = e.queue.pop()
		e.eliminate(order[k])
		e.updateDegrees(order[k], n-k-1)
	}

	return order
}

func (e *eliminator) eliminate(pivot int32) {
	e.step++
	e.done[pivot] = true
	var members []int32
	gather := func(list []int32) {
		members = slices.Grow(members, max(0, len(list)-len(members)))
		for _, i := range list {
			if !e.done[i] && e.inPivot[i] != e.step {
				members = append(members, i)
				e.inPivot[i] = e.step
			}
		}
	}

	for _, element := range e.elements[pivot] {
		if !e.absorbed[element] {
			gather(e.members[element])
			e.absorbed[element] = true
		}
	}

	gather(e.neighbours[pivot])
	e.members[pivot] = members
	e.neighbours[pivot] = nil
	e.elements[pivot] = nil
}

func (e *eliminator) updateDegrees(pivot int32, left int) {
	members := e.members[pivot]
	for _, i := range members {
		if e.hub[i] {
			continue
		}
		for _, element := range e.elements[i] {
			if e.counted[element] != e.step {
				e.counted[element] = e.step
				e.outside[element] = len(e.members[element])
			}
			e.outside[element]--
		}
	}

	for _, i := range members {
		if !e.hub[i] {
			e.neighbours[i] = slices.DeleteFunc(e.neighbours[i], func(j int32) bool { return e.done[j] || e.inPivot[j] == e.step })
			degree := len(members) - 1 + len(e.neighbours[i])
			e.elements[i] = slices.DeleteFunc(e.elements[i], func(element int32) bool {
				e.absorbed[element] = e.absorbed[element] || e.outside[element] == 0
				return e.absorbed[element]
			})

			for _, element := range e.elements[i] {
				degree += e.outside[element]
			}

			e.queue.remove(i)
			e.queue.push(i, min(degree, left))
		}
		e.elements[i] = append(e.elements[i], pivot)
	}
}

// degreeQueue keeps a doubly linked list of unknowns for each degree. Nodes
// from n on are the heads of the lists.
type degreeQueue struct {
	n, least       int
	next, previous []int32
}

func newDegreeQueue(n int) degreeQueue {
	q := degreeQueue{n: n, next: make([]int32, 2*n+1), previous: make([]int32, 2*n+1)}
	for i := range q.next {
		q.next[i] = int32(i)
		q.previous[i] = int32(i)
	}
	return q
}

func (q *degreeQueue) push(i int32, degree int) {
	head := int32(q.n + degree)
	q.next[i] = q.next[head]
	q.previous[i] = head
	q.previous[q.next[head]] = i
	q.next[head] = i
	q.least = min(q.least, degree)
}

func (q *degreeQueue) remove(i int32) {
	previous, next := q.previous[i], q.next[i]
	q.next[previous] = next
	q.previous[next] = previous
}

func (q *degreeQueue) pop() int32 {
	for int(q.next[q.n+q.least]) >= q.n {
		q.least++
	}
	i := q.next[q.n+q.least]
	q.remove(i)
	return i
}
