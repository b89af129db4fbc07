package levelling

import "deformation-monitor/epochs/formats/internal/measure"

// A Book sorts readings into set-ups by their order and their points' names, in any
// method of levelling. The zero value takes a second reading on a point as a second of a pair.
type Book struct {
	Setups []*Setup
	// Single says that the method has one reading on each point, so that a second replaces the first.
	Single bool
	// Repeated holds the lines of the readings that were replaced.
	Repeated []int

	// closed says that the next backsight or foresight begins a set-up.
	closed bool
}

// Current returns the latest set-up.
func (b *Book) Current() *Setup {
	if len(b.Setups) == 0 {
		b.StartLine()
	}
	return b.Setups[len(b.Setups)-1]
}

// StartLine begins a line.
func (b *Book) StartLine() {
	b.Setups = append(b.Setups, &Setup{StartsLine: true})
	b.closed = false
}

// Close ends the set-up, though intermediate sights may still be added to it.
func (b *Book) Close() { b.closed = true }

// Back takes a backsight.
func (b *Book) Back(s *Staff) {
	u := b.setupFor(s, b.Current().Back)
	u.Back = b.join(u.Back, s)
}

// Fore takes a foresight.
func (b *Book) Fore(s *Staff) {
	u := b.setupFor(s, b.Current().Fore)
	u.Fore = b.join(u.Fore, s)
}

// Side takes an intermediate sight.
func (b *Book) Side(s *Staff) { b.Current().Sides = append(b.Current().Sides, s) }

// setupFor begins a set-up if the current one is closed, or has another point in the reading's place.
func (b *Book) setupFor(s, earlier *Staff) *Setup {
	if b.closed || (earlier != nil && earlier.Point != s.Point) {
		b.Setups = append(b.Setups, &Setup{})
		b.closed = false
	}
	return b.Current()
}

func (b *Book) join(earlier, s *Staff) *Staff {
	switch {
	case earlier == nil:
		return s
	case b.Single:
		b.Repeated = append(b.Repeated, earlier.Line)
		return s
	case measure.Known(earlier.Readings[1]):
		b.Repeated = append(b.Repeated, s.Line)
	}

	earlier.Readings[1] = s.Readings[0]
	return earlier
}
