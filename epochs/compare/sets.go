package compare

import "slices"

// complement returns the numbers below n that are not in set.
func complement(set []int, n int) (rest []int) {
	member := make([]bool, n)
	for _, i := range set {
		member[i] = true
	}

	for i := range n {
		if !member[i] {
			rest = append(rest, i)
		}
	}

	return rest
}

func pick[T any](from []T, positions []int) []T {
	picked := make([]T, len(positions))
	for n, i := range positions {
		picked[n] = from[i]
	}
	return picked
}

// subset reports whether every member of a is in the sorted set b.
func subset(a, b []int) bool {
	return !slices.ContainsFunc(a, func(i int) bool {
		_, found := slices.BinarySearch(b, i)
		return !found
	})
}

// symmetricDifference returns the members of just one of two sorted sets.
func symmetricDifference(a, b []int) (only []int) {
	for _, sets := range [2][2][]int{{a, b}, {b, a}} {
		for _, i := range sets[0] {
			if _, found := slices.BinarySearch(sets[1], i); !found {
				only = append(only, i)
			}
		}
	}
	return only
}

// without returns the members of set that are not in others.
func without(set, others []int) []int {
	sorted := slices.Sorted(slices.Values(others))
	return slices.DeleteFunc(slices.Clone(set), func(i int) bool {
		_, found := slices.BinarySearch(sorted, i)
		return found
	})
}
