package assembly

import (
	"bytes"
	"slices"
	"time"
)

const (
	// Quiet is how long a file must stay unchanged before its last cycle counts as finished, whatever that lacks.
	Quiet = 10 * time.Minute
	// LongPast is the age from which a cycle cannot be under way, even if its clock is in the wrong time zone.
	LongPast = 24 * time.Hour
	// usualShare is the share of the rows of the cycle before from which a file of one cycle counts as finished.
	usualShare = 0.9
)

// Waits reports whether a changed bundle is better stored later, since rows or stations are still to be expected.
func (pl *Plan) Waits(b *Bundle, now time.Time) (bool, error) {
	for _, p := range b.Fresh() {
		if !p.Unfinished || now.Sub(p.Written).Abs() >= Quiet {
			continue
		}
		if !p.Whole() {
			return true, nil
		}

		short, err := pl.isShort(p)
		if err != nil || short {
			return short, err
		}
	}

	return pl.lacksStation(b, now), nil
}

// isShort reports whether a file of one cycle, such as a log that has just begun, has
// fewer rows than the last cycle before it with the same headings.
func (pl *Plan) isShort(p *Piece) (bool, error) {
	previous := pl.before(p.Start)
	if previous == nil {
		return false, nil
	}
	if err := pl.load(previous); err != nil {
		return false, err
	}

	p.examineQuietly()
	rows := func(p *Piece) float64 { return float64(bytes.Count(p.content(), []byte("\n"))) }
	return slices.ContainsFunc(previous.Pieces, func(q *Piece) bool {
		alike := commonLines(q.content(), p.content()) > 0 && (len(q.Stations) == 0 || overlap(q.Stations, p.Stations))
		return alike && rows(p) < usualShare*rows(q)
	}), nil
}

// before returns the last epoch in use that begins before t, and has no piece from t on.
func (pl *Plan) before(t time.Time) *Bundle {
	for _, b := range slices.Backward(pl.near(t)) {
		if !slices.ContainsFunc(b.Pieces, func(q *Piece) bool { return !q.Start.Before(t) }) {
			return b
		}
	}
	return nil
}

// lacksStation reports whether a station of the epoch before may still deliver. So
// a station that is down is waited for once, and for no longer than JoinWithin.
func (pl *Plan) lacksStation(b *Bundle, now time.Time) bool {
	previous := pl.before(b.time)
	present := b.stations()
	if pl.JoinWithin == 0 || previous == nil || len(present) == 0 || b.Number != 0 || now.Sub(b.time) > LongPast {
		return false
	}

	overtaken := pl.position(b.time) < len(pl.inUse)
	waitedEnough := slices.ContainsFunc(b.Pieces, func(p *Piece) bool { return now.Sub(p.Written).Abs() >= pl.JoinWithin })
	absent := slices.ContainsFunc(previous.stations(), func(name string) bool { return !slices.Contains(present, name) })
	return absent && !overtaken && !waitedEnough
}
