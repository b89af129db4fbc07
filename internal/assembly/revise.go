package assembly

import (
	"bytes"
	"path"
	"slices"
	"time"
)

// straightOn is the longest pause between the two halves of a cycle that a change of file has parted.
const straightOn = 5 * time.Minute

// revise looks for an earlier version of the piece's cycle, and reports whether there is one.
func (pl *Plan) revise(p *Piece) (found bool, err error) {
	for _, b := range pl.near(p.Start) {
		for i, q := range b.Pieces {
			sameRecord := q.record != nil && q.record == p.record
			related := continues(q, p) || coincide(q, p)
			if sameRecord || !related {
				continue
			}

			found, err := pl.meet(b, i, p)
			if err != nil || found {
				return found, err
			}
		}
	}

	return false, nil
}

// continues reports whether the times let p be the rest of q, in a log that was rotated or has lost its first rows.
func continues(q, p *Piece) bool {
	return p.dated() && p.First && p.Start.After(q.Start) && p.Start.Sub(q.End) <= straightOn
}

// coincide reports whether the times let p be another version of q.
func coincide(q, p *Piece) bool {
	return q.Start.Equal(p.Start) || (sameFile(q, p) && q.Start.Before(p.End) && p.Start.Before(q.End))
}

// sameFile allows for an epoch that knows its file's name without the folder.
func sameFile(q, p *Piece) bool { return q.File == p.File || q.File == path.Base(p.File) }

// meet settles between piece i of a bundle and p, if they are one cycle.
func (pl *Plan) meet(b *Bundle, i int, p *Piece) (found bool, err error) {
	if err := pl.load(b); err != nil {
		return false, err
	}

	q := b.Pieces[i]
	p.examineQuietly()
	if !q.stored {
		q.examineQuietly()
	}
	if len(q.Stations) > 0 && len(p.Stations) > 0 && !overlap(q.Stations, p.Stations) {
		return false, nil
	}

	if mended := mend(q, p); mended != nil {
		p = mended
	} else if !coincide(q, p) {
		return false, nil
	}

	same := bytes.Equal(q.content(), p.content())
	cutShort := p.dated() && p.Last && !same && bytes.HasPrefix(q.content(), p.content())
	grown := p.dated() && !same && bytes.HasPrefix(p.content(), q.content())
	lostCompanion := pl.Corrections && same && len(p.Source) < len(q.Source)

	switch {
	case (cutShort || lostCompanion || p.SHA256 == q.SHA256) && !pl.Replace:
		b.given = true
	case grown || (q.stored && pl.Replace) || (pl.Corrections && sameFile(q, p)):
		err = pl.put(b, i, p)
	default:
		pl.setApart(p, b.Number)
	}

	return true, err
}

// examineQuietly finds the stations if it can. A fault shows when the piece is read for its epoch.
func (p *Piece) examineQuietly() {
	if p.Stations == nil {
		_, _ = p.Read()
	}
}

// mend returns the one cycle of which q has the beginning and p the rest, or nil if they are not that.
func mend(q, p *Piece) *Piece {
	headings := commonLines(q.content(), p.content())
	rows := p.content()[headings:]
	if !continues(q, p) || headings == 0 || len(rows) == 0 {
		return nil
	}

	beginning := q.content()
	if !bytes.HasSuffix(beginning, []byte("\n")) {
		beginning = append(slices.Clip(beginning), '\n')
	}

	firstRow, _, _ := bytes.Cut(rows, []byte("\n"))
	shared := bytes.Index(beginning, slices.Concat([]byte("\n"), firstRow, []byte("\n")))
	overlapping := p.Start.Before(q.End)
	sameInstrument := sameFile(q, p) || len(p.Stations) > 0
	switch {
	case shared >= 0 && !p.Start.After(q.End):
		beginning = beginning[:shared+1]
	case overlapping || !sameInstrument || !readOtherTargets(q, p):
		return nil
	}

	mended := *p
	mended.Start = q.Start
	mended.Options = q.Options
	mended.Options.CycleGap = oneCycle
	mended.setContent(p.Source, slices.Concat(beginning, rows))
	return &mended
}

// commonLines returns the length of the whole lines with which both texts begin.
func commonLines(a, b []byte) (length int) {
	for line := range bytes.Lines(a) {
		if !bytes.HasPrefix(b[length:], line) {
			break
		}
		length += len(line)
	}
	return length
}

// readOtherTargets reports whether both pieces can be read, and no target is in both.
func readOtherTargets(q, p *Piece) bool {
	first := q.targets()
	second := p.targets()
	return len(first) > 0 && len(second) > 0 && !overlap(first, second)
}

func (p *Piece) targets() (names []string) {
	file, err := p.Read()
	if err != nil {
		return nil
	}

	if file.Epoch != nil {
		for _, point := range file.Epoch.Points {
			names = append(names, point.ID)
		}
		return names
	}

	for _, group := range file.Survey.Groups {
		for _, o := range group.Observations {
			names = append(names, o.To)
		}
	}

	return names
}

// Supersedes reports whether the piece is the same cycle of the same file as an older one, and has not been cut short.
func (p *Piece) Supersedes(older *Piece) bool {
	if p.File != older.File || !p.Start.Equal(older.Start) || older.Source == nil {
		return false
	}
	return len(p.content()) >= len(older.content()) || !bytes.HasPrefix(older.content(), p.content())
}
