package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// hint returns the flag that reads some columns as ours, ready to be typed.
func (all columns) hint(ours string, indexes ...int) string {
	var pairs []string
	for _, i := range indexes {
		pairs = append(pairs, all.handle(i)+"="+ours)
	}
	return "--column '" + strings.Join(pairs, ",") + "'"
}

// handle is what --column knows a column by: its heading, or its number if that would not do.
func (all columns) handle(i int) string {
	heading := all[i].heading
	isTwin := func(c column) bool { return fold(c.heading) == fold(heading) }
	hasTwin := slices.ContainsFunc(all[:i], isTwin) || slices.ContainsFunc(all[i+1:], isTwin)
	if fold(heading) == "" || isNumber(heading) || hasTwin || strings.ContainsAny(heading, "'=") {
		return strconv.Itoa(i + 1)
	}
	return heading
}

// where returns the indexes of the columns that pass a test.
func (all columns) where(test func(column) bool) (indexes []int) {
	for i, c := range all {
		if test(c) {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

// usualHeading is a column's name with the unit that it most likely has.
func (c column) usualHeading() string {
	switch {
	case c.sigma && c.field.angular():
		return c.name + " [arcsec]"
	case c.sigma || c.field == prismConstant:
		return c.name + " [mm]"
	case c.field.angular() && strings.HasPrefix(fold(c.badUnit), "g"):
		return c.name + " [gon]"
	case c.field.angular():
		return c.name + " [deg]"
	}
	return c.name + " [m]"
}

// missingHint names the first column that is not understood as the first thing that a table lacks.
func (all columns) missingHint(words vocabulary) string {
	strange := all.where(func(c column) bool { return c.field == unknown && c.heading != "" })
	needs := []string{"id", "height"}
	switch {
	case words.isOfObservations() && all.has(date, clock) && all.hasAngles():
		needs = []string{"to"}
	case words.isOfObservations():
		needs = []string{"from", "to", "dh"}
	}

	i := slices.IndexFunc(needs, func(name string) bool { return !all.has(words[name]) })
	if len(strange) == 0 || i < 0 {
		return "add the columns that it lacks"
	}

	if k := slices.IndexFunc(all, func(c column) bool { return Mean(c.heading).Settlement }); k >= 0 && needs[i] == "height" && all.has(date, clock) {
		return fmt.Sprintf("set %s if the settlements count downwards, or %s if upwards", all.hint("settlement", k), all.hint("dz", k))
	}

	return "name the others with --column, as in " + all.hint(needs[i], strange[0])
}
