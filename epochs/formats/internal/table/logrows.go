package table

import (
	"regexp"
	"slices"
	"strings"

	"deformation-monitor/epochs"
)

// tidyLog takes out of a log what its rows show to be no part of the survey.
func (b *block) tidyLog() {
	if !b.has(date, clock) || b.book {
		return
	}

	// A missed target's row stays, without values, since it may name the station or the day for those below.
	slope := b.find(fieldOf(epochs.SlopeDistance), false)
	for _, r := range b.rows {
		switch {
		case b.isMissed(r):
			b.clearValues(r)
		case isZero(r.at(slope)):
			r.cells[slope] = "-" // The instrument aimed, and got no distance.
		}
	}

	if i := b.find(role, false); i >= 0 && b.columns[i].isNamed("status") && !b.namesRoles(i) {
		b.columns[i].field = ignored
	}
	if i := b.find(set, false); i >= 0 && b.columns[i].isNamed("group") && b.groupsTargets() {
		b.columns[i].field = ignored
	}
}

var failureWords = regexp.MustCompile(`(?i)not found|no prism|no target|no signal|miss|fail|error|time ?out|nicht gefunden|fehler`)

// isMissed reports whether a row stands for a target that was not measured. In place of
// its values it then has words, a logger's -9999, or zeros that cannot be measurements.
func (b *block) isMissed(r row) bool {
	fillers, zeros := 0, 0
	for i, c := range b.columns {
		cell := r.at(i)
		switch {
		case !c.holdsValues() || cell == "":
		case isZero(cell):
			zeros++
		case strings.HasPrefix(cell, "-9999") && strings.Trim(cell, "-9.,0") == "":
			fillers++
		case cell != unsavedFormula && !strings.ContainsAny(cell, "0123456789"):
			fillers++
		default:
			return false
		}
	}

	if zeros == 0 {
		return fillers > 0
	}

	return r.at(b.find(fieldOf(epochs.SlopeDistance), false)) != "" || slices.ContainsFunc(r.cells, failureWords.MatchString)
}

func isZero(cell string) bool { return cell != "" && strings.Trim(cell, `0.,-+°'" `) == "" }

func (b *block) clearValues(r row) {
	for i, c := range b.columns[:min(len(b.columns), len(r.cells))] {
		if c.field.numeric() {
			r.cells[i] = "-"
		}
	}
}

// namesRoles tells a column of roles from one that says whether a reading succeeded.
func (b *block) namesRoles(i int) bool {
	const longestFlag = 1 // as in 0, 1, Y and N
	return slices.ContainsFunc(b.rows, func(r row) bool {
		word := fold(r.at(i))
		_, isRole := roleNames[word]
		return isRole && len(word) > longestFlag && !slices.Contains([]string{"yes", "no", "true", "false"}, word)
	})
}

// groupsTargets reports whether each target keeps to one group, such as "References" or "Wall".
// Such groups are no sets: with an orientation each, nothing would tie them together.
func (b *block) groupsTargets() bool {
	groups := map[[2]string]string{}
	for _, r := range b.rows {
		sight := [2]string{b.text(r, from), b.text(r, to)}
		group, seen := groups[sight]
		if seen && group != b.text(r, set) {
			return false
		}
		groups[sight] = b.text(r, set)
	}

	return true
}

// noteBareDistance tells of a log's "Distance" beside zenith angles, which an instrument may mean as a slope distance.
func (d *document) noteBareDistance(b *block) {
	i := b.find(fieldOf(epochs.Distance), false)
	isPolar := b.has(date, clock) && b.has(fieldOf(epochs.ZenithAngle)) && !b.has(fieldOf(epochs.SlopeDistance))
	if isPolar && i >= 0 && b.columns[i].isNamed("distance", "dist") {
		d.note(epochs.Remarkf("distance-taken-as-horizontal",
			"The distances in column %q were taken as horizontal; if they are not, set %s.", b.columns[i].heading, b.hint("slope distance", i)))
	}
}

// stationAbove returns the station that a line such as "Station: TS1" names above the headings, or "".
func (d *document) stationAbove(b *block) string {
	for _, p := range d.preamble {
		for _, r := range p.rows {
			m := keyAndValue.FindStringSubmatch(strings.Join(slices.Compact(r.filled()), "\t"))
			if m == nil || !slices.Contains([]string{"station", "stationname", "stationid", "standpunkt"}, fold(m[1])) {
				continue
			}

			name, _, _ := strings.Cut(m[2], "\t")
			isTarget := slices.ContainsFunc(b.rows, func(r row) bool { return b.text(r, to) == name })
			if epochs.ValidateName(name) == nil && !isTarget {
				return name
			}
		}
	}

	return ""
}

func (b *block) isBlank(r row) bool {
	return !slices.ContainsFunc(b.valueColumns(), func(i int) bool { return r.at(i) != "" })
}
