// Package phrase words the warnings that the readers share, and keeps them short.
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

const bentOpening = "This result was adjusted on "

// Bent warns of a result that was tied to more coordinates than its datum needs.
func Bent(ties, needed int) string {
	return fmt.Sprintf(bentOpening+"%d fixed or observed coordinates, where the datum needs %d. "+
		"The network was bent to fit them and no change of datum undoes that: a movement of those points does not show "+
		"there but in their neighbours, and the errors are too small. Prefer the observations, or a free adjustment.", ties, needed)
}

// IsBent reports whether Bent made the warning.
func IsBent(warning string) bool { return strings.HasPrefix(warning, bentOpening) }
