package parallel

import "iter"

// Ordered yields work(i) for each i from 0 to n − 1, in that order. It works ahead
// of its caller in goroutines, but has no more than width results in hand at once.
func Ordered[T any](n, width int, work func(i int) T) iter.Seq2[int, T] {
	return func(yield func(int, T) bool) {
		var group Group
		defer group.Wait()

		results := make([]chan T, width)
		start := func(i int) {
			result := make(chan T, 1)
			results[i%width] = result
			group.Go(func() {
				defer close(result)
				result <- work(i)
			})
		}

		for i := range min(n, width) {
			start(i)
		}

		for i := range n {
			// A closed channel means a panic, which Wait passes on.
			result, ok := <-results[i%width]
			if !ok || !yield(i, result) {
				return
			}
			if i+width < n {
				start(i + width)
			}
		}
	}
}
