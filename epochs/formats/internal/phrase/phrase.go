// Package phrase keeps the readers' warnings short.
package phrase

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// List names the first few different items, as in "A, B and C", and counts the rest.
func List(items []string) string {
	const shown = 6
	var names []string
	seen := map[string]bool{}
	for _, item := range items {
		if !seen[item] && len(names) < shown {
			names = append(names, item)
		}
		seen[item] = true
	}
	if rest := len(seen) - len(names); rest > 0 {
		names = append(names, fmt.Sprintf("%d more", rest))
	}
	if len(names) < 2 {
		return strings.Join(names, "")
	}
	return strings.Join(names[:len(names)-1], ", ") + " and " + names[len(names)-1]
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
