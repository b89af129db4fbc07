// Package prose words the lists, counts and times that messages contain.
package prose

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// mostNames is how many names a sentence holds before the rest are only counted.
const mostNames = 12

// List joins names for a sentence, as in "A, B and C". A name that repeats is
// given once, and a long list ends in "and 30 more".
func List(names []string) string {
	var shown []string
	seen := make(map[string]bool, len(names))
	for _, name := range names {
		if !seen[name] && len(shown) < mostNames {
			shown = append(shown, name)
		}
		seen[name] = true
	}

	if rest := len(seen) - len(shown); rest > 0 {
		shown = append(shown, fmt.Sprintf("%d more", rest))
	}

	switch last := len(shown) - 1; last {
	case -1:
		return "none"
	case 0:
		return shown[0]
	default:
		return strings.Join(shown[:last], ", ") + " and " + shown[last]
	}
}

// Count writes "1 point" or "3 points".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Lines names line numbers in order, as in "line 3" or "lines 3 and 8".
func Lines(numbers []int) string {
	var items []string
	for _, n := range slices.Compact(slices.Sorted(slices.Values(numbers))) {
		items = append(items, strconv.Itoa(n))
	}

	if len(items) == 1 {
		return "line " + items[0]
	}
	return "lines " + List(items)
}
