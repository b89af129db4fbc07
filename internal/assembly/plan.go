package assembly

import (
	"fmt"
	"slices"
	"sort"
	"time"

	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/fault"
)

// neighbours is how many epochs on each side of a cycle's time are searched for its earlier self, or its partners.
const neighbours = 16

// Bundle is the pieces of one epoch, stored or yet to be.
type Bundle struct {
	Pieces []*Piece
	// Number is that of the stored epoch which the bundle is, or which it takes the place of. Otherwise it is zero.
	Number int
	// Changed says that the bundle is not stored as it stands.
	Changed bool
	// Replaces says that it may exclude the stored epoch. If not, it is refused unless their results are the same.
	Replaces bool

	excluded bool
	// given says that the files hold some of it.
	given bool
	// time is the start of its first piece, which fixes its place among the others.
	time time.Time
}

// Start returns the time of the bundle's first reading.
func (b *Bundle) Start() time.Time {
	return slices.MinFunc(b.Pieces, func(p, q *Piece) int { return p.Start.Compare(q.Start) }).Start
}

// Fresh returns the pieces that no stored epoch has.
func (b *Bundle) Fresh() []*Piece {
	return slices.DeleteFunc(slices.Clone(b.Pieces), func(p *Piece) bool { return p.stored })
}

func (b *Bundle) stations() (stations []string) {
	for _, p := range b.Pieces {
		stations = append(stations, p.Stations...)
	}
	return stations
}

// Rules say what a plan may do.
type Rules struct {
	// JoinWithin is how near in time the cycles of different stations start to be one epoch. Zero joins none.
	JoinWithin time.Duration
	// Replace lets any cycle take the place of a stored one, even with the same rows.
	Replace bool
	// Corrections lets a file correct the cycles that came from a file of its own name.
	Corrections bool
}

// Plan sorts pieces into epochs. Tell it of the stored epochs around their times first.
type Plan struct {
	Rules
	// Sources returns the source files of the stored epoch with that number.
	Sources func(number int) ([]analysis.File, error)

	// inUse is in the order of time.
	inUse []*Bundle
	// apart holds the bundles that no other piece may meet: excluded, undated, unreadable or in conflict.
	apart []*Bundle
	bySum map[string]*Bundle
}

// Know adds a stored epoch.
func (pl *Plan) Know(number int, excluded bool, parts []Part) {
	b := &Bundle{Number: number, excluded: excluded}
	for _, part := range parts {
		b.Pieces = append(b.Pieces, &Piece{Part: part, stored: true})
	}
	pl.insert(b)
}

func (pl *Plan) insert(b *Bundle) {
	b.time = b.Start()
	if b.excluded {
		pl.apart = append(pl.apart, b)
	} else {
		pl.inUse = slices.Insert(pl.inUse, pl.position(b.time), b)
	}

	for _, p := range b.Pieces {
		pl.index(b, p)
	}
}

func (pl *Plan) index(b *Bundle, p *Piece) {
	if pl.bySum == nil {
		pl.bySum = map[string]*Bundle{}
	}
	if pl.bySum[p.SHA256] == nil || !b.excluded {
		pl.bySum[p.SHA256] = b
	}
}

// position counts the bundles in use that start no later than t.
func (pl *Plan) position(t time.Time) int {
	return sort.Search(len(pl.inUse), func(i int) bool { return pl.inUse[i].time.After(t) })
}

func (pl *Plan) near(t time.Time) []*Bundle {
	i := pl.position(t)
	return pl.inUse[max(0, i-neighbours):min(len(pl.inUse), i+neighbours)]
}

// Add finds each piece its epoch. Of two pieces that start together, the later in the list is the newer.
func (pl *Plan) Add(pieces []*Piece) error {
	pieces = slices.Clone(pieces)
	slices.SortStableFunc(pieces, func(p, q *Piece) int { return p.Start.Compare(q.Start) })

	for _, p := range pieces {
		if err := pl.add(p); err != nil {
			return err
		}
	}

	return nil
}

func (pl *Plan) add(p *Piece) error {
	twin := pl.bySum[p.SHA256]
	switch {
	case p.Err != nil || p.Start.IsZero():
		pl.setApart(p, 0)
		return nil //nolint:nilerr // The piece's fault is for its own epoch, and holds up no other.
	case twin != nil && p.Whole() && len(twin.Pieces) == 1 && !twin.time.Equal(p.Start):
		// The same file under another date is for the import to explain.
		pl.setApart(p, 0)
		return nil
	case twin != nil && !twin.excluded:
		return pl.repeat(twin, p)
	}

	revised, err := pl.revise(p)
	if err != nil || revised {
		return err
	}

	partner := pl.partner(p)
	switch {
	case twin != nil && !pl.Replace:
		twin.given = true
	case partner != nil:
		return pl.put(partner, len(partner.Pieces), p)
	default:
		pl.insert(&Bundle{Pieces: []*Piece{p}, Changed: true, Replaces: pl.Replace, given: true})
	}

	return nil
}

// setApart makes a piece an epoch of its own. rival is the number of the stored epoch that it clashes with, if any.
func (pl *Plan) setApart(p *Piece, rival int) {
	pl.apart = append(pl.apart, &Bundle{Pieces: []*Piece{p}, Number: rival, Changed: true, Replaces: pl.Replace, given: true, time: p.Start})
}

// repeat takes a piece that the bundle has already.
func (pl *Plan) repeat(b *Bundle, p *Piece) error {
	b.given = true
	i := slices.IndexFunc(b.Pieces, func(q *Piece) bool { return q.SHA256 == p.SHA256 })
	if b.Pieces[i].stored && !pl.Replace {
		return nil
	}
	return pl.put(b, i, p)
}

// put sets piece i of a bundle, or adds one at its end.
func (pl *Plan) put(b *Bundle, i int, p *Piece) error {
	if err := pl.load(b); err != nil {
		return err
	}

	if i == len(b.Pieces) {
		b.Pieces = append(b.Pieces, p)
	} else {
		delete(pl.bySum, b.Pieces[i].SHA256)
		b.Pieces[i] = p
	}

	pl.index(b, p)
	b.given = true
	b.Changed = true
	b.Replaces = b.Replaces || b.Number != 0
	return nil
}

// load gives a bundle's stored pieces their content.
func (pl *Plan) load(b *Bundle) error {
	if b.Pieces[0].Source != nil {
		return nil
	}

	files, err := pl.Sources(b.Number)
	if err != nil {
		return err
	}

	for i, p := range b.Pieces {
		count := p.Files
		if i == len(b.Pieces)-1 {
			count = len(files)
		}
		if count < 1 || count > len(files) {
			return fmt.Errorf("epoch %d: %w", b.Number, fault.ErrDamaged)
		}

		p.Source = files[:count:count]
		files = files[count:]
	}

	return nil
}

// partner returns the nearest epoch that a station's cycle can join: one of other stations.
func (pl *Plan) partner(p *Piece) (nearest *Bundle) {
	if pl.JoinWithin == 0 || len(p.Stations) == 0 {
		return nil
	}

	least := pl.JoinWithin
	for _, b := range pl.near(p.Start) {
		distance := p.Start.Sub(b.Start()).Abs()
		others := b.stations()
		if distance <= least && len(others) > 0 && !overlap(others, p.Stations) {
			nearest = b
			least = distance
		}
	}

	return nearest
}

func overlap(a, b []string) bool {
	return slices.ContainsFunc(a, func(name string) bool { return slices.Contains(b, name) })
}

// Bundles returns the epochs that the pieces belong to, in the order of time.
func (pl *Plan) Bundles() []*Bundle {
	bundles := slices.DeleteFunc(slices.Concat(pl.inUse, pl.apart), func(b *Bundle) bool { return !b.given })
	slices.SortStableFunc(bundles, func(a, b *Bundle) int { return a.time.Compare(b.time) })
	return bundles
}
