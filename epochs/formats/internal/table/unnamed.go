package table

import (
	"cmp"
	"slices"

	"deformation-monitor/epochs"
)

// The names that stand in for those that a log leaves out.
const (
	impliedStation = "station"
	impliedTarget  = "target"
)

// openUnnamed returns the block of a log that does not name its only station, or
// its only target, or nil. A column that is not understood could hold the targets'
// names, so there must be none if they are left out.
func (r *Reader) openUnnamed(s sheet, first row, headings []string, isData bool) *block {
	for _, words := range []vocabulary{observationWords, pointWords} {
		b := &block{columns: r.columns(headings, words), header: first, spaced: s.spaced, from1904: s.from1904}
		b.observations = b.has(fieldOf(epochs.Direction), fieldOf(epochs.Azimuth), fieldOf(epochs.SlopeDistance))
		b.implied = map[field]string{from: impliedStation, to: impliedTarget, id: impliedTarget}

		named := b.has(to) || !slices.ContainsFunc(b.columns, func(c column) bool { return c.field == unknown })

		// A level alone beside a time is more likely a load, unless the user has named the columns.
		hasValues := b.observations || b.has(axisX, north) || (b.has(axisZ) && len(r.opts.Columns) > 0)
		if b.has(date, clock) && named && hasValues && r.fits(b, first, isData) {
			b.reinterpret()
			return b
		}
	}

	return nil
}

// noteImplied tells of the names that stand in.
func (d *document) noteImplied(b *block) {
	if b.implied == nil {
		return
	}

	b.implied[from] = cmp.Or(d.stationAbove(b), impliedStation)
	if b.observations && !b.has(from) && b.implied[from] == impliedStation {
		d.note(epochs.Remarkf("station-unnamed", "No column names the station, so there is taken to be one, called %q.", impliedStation))
	}
	if !b.has(to, id) {
		d.note(epochs.Remarkf("target-unnamed", "No column names the target, so there is taken to be one, called %q.", impliedTarget))
	}
}
