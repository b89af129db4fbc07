package network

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
