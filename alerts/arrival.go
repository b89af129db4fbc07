package alerts

import "time"

// clockSlack is how far an epoch may be dated after its own import before the date counts as a
// mistake. A day covers every time zone.
const clockSlack = 24 * time.Hour

// Arrival is when an epoch was measured, and when it was imported.
type Arrival struct {
	Measured, Imported time.Time
}

// Misdated reports whether the epoch is dated in what was then the future.
func (a Arrival) Misdated() bool { return a.Measured.After(a.Imported.Add(clockSlack)) }

// SupersededBy reports whether an epoch comes too late to change any alert, because one with a
// later date has been judged. An older epoch says nothing about the present. But a mistyped date
// must not silence the site until that day, so it counts only against dates that are wrong in the same way.
func (a Arrival) SupersededBy(later Arrival) bool {
	if later.Misdated() {
		return a.Misdated()
	}

	measuredBeforeItCame := a.Measured.Before(later.Imported)
	clockAhead := a.Measured.After(a.Imported)
	return measuredBeforeItCame || clockAhead
}
