// Package alerts decides which movements and silences deserve attention,
// follows each alert from opening to resolution, and sends the messages.
// It knows nothing of how any of that is stored. Lengths are millimetres, as
// in the rules that users write.
//
// Start with a site's [Policy]. [Policy.Judge] compares an epoch with the baseline and applies each
// [Rule], and the [Verdict] says how the site's alerts change. A [Channel] sends the [Message], which is also
// the body of a webhook.
package alerts

import (
	"cmp"
	"fmt"
	"slices"
	"time"
)

// Level is how serious an alert is.
type Level string

// The levels, in rising order.
const (
	Notice  Level = "notice"
	Warning Level = "warning"
	Alarm   Level = "alarm"
)

// Rank orders the levels from 1; it is 0 for anything else.
func (l Level) Rank() int { return slices.Index([]Level{Notice, Warning, Alarm}, l) + 1 }

// Validate refuses an unknown level. The empty one stands for a default.
func (l Level) Validate() error {
	if l != "" && l.Rank() == 0 {
		return fmt.Errorf("unknown level %q: use notice, warning or alarm", l)
	}
	return nil
}

// Kind is what an alert is about.
type Kind string

// The kinds. From Unconfirmed on, they exist so that silence does not look like safety.
const (
	Movement     Kind = "movement"     // a point moved significantly, and past its limit
	Accelerating Kind = "accelerating" // a point is speeding up
	Unexpected   Kind = "unexpected"   // a point left the course that seasons and loads give it
	Unconfirmed  Kind = "unconfirmed"  // a point is past its limit in an epoch too noisy to confirm it
	Datum        Kind = "datum"        // a point that carries the datum moved
	Missing      Kind = "missing"      // a watched point cannot be compared
	Failed       Kind = "failed"       // a file could not be read, or an epoch not compared
	Overdue      Kind = "overdue"      // no epoch came in time
	Settings     Kind = "settings"     // some of the site's settings are not in force
)

// State is where an alert stands.
type State string

// The states.
const (
	Open         State = "open"
	Acknowledged State = "acknowledged"
	Resolved     State = "resolved"
)

// Subject identifies an alert within a site: only one alert on it is unresolved at a time.
type Subject struct {
	Kind  Kind   `json:"kind"`
	Point string `json:"point"`
	// File names the inbox file of a Failed alert.
	File string `json:"file,omitempty"`
}

// Finding is something that is wrong now.
type Finding struct {
	Subject
	Level   Level  `json:"level"`
	Message string `json:"message"`
	// Size is the displacement of a Movement, or zero.
	Size float64 `json:"-"`
}

// Alert is a finding followed through time. Its Size is the one last told of.
type Alert struct {
	ID   int64  `json:"id"`
	Site string `json:"site"`
	Finding
	State State `json:"state"`
	// Epoch is the number of the epoch that the message describes, if any.
	Epoch     int       `json:"epoch,omitempty"`
	OpenedAt  time.Time `json:"opened_at"`
	UpdatedAt time.Time `json:"updated_at"`
	// NotifiedAt is when a message about it was last queued.
	NotifiedAt time.Time `json:"notified_at"`
}

// Event is a step in an alert's history.
type Event string

// The events. Each is sent to the channels, except for an acknowledgement.
const (
	EventOpened       Event = "opened"
	EventEscalated    Event = "escalated"
	EventGrown        Event = "grown"
	EventEased        Event = "eased"
	EventReminded     Event = "reminded"
	EventAcknowledged Event = "acknowledged"
	EventResolved     Event = "resolved"
)

// Change is an alert as it now stands, and what happened to it. The Event is
// empty when only its figures were brought up to date.
type Change struct {
	Alert
	Event Event `json:"event"`
	// Was is the level before, for an alert that changed level.
	Was Level `json:"previous_level,omitempty"`
	// ClosedBecause is set for an alert that was not ended by a measurement, but by a change of the baseline,
	// the epochs in use or the settings. It completes "closed because". ClosedBy names who made the change, if that is known.
	ClosedBecause string `json:"closed_because,omitempty"`
	ClosedBy      string `json:"closed_by,omitempty"`
}

// growth is how many times larger a movement must get to be told of again.
const growth = 3

// Reconcile returns the changes that make the unresolved alerts match the findings.
// An alert that gets worse needs acknowledging again.
func Reconcile(unresolved []Alert, findings []Finding, now time.Time) (changes []Change) {
	bySubject := make(map[Subject]Alert, len(unresolved))
	for _, alert := range unresolved {
		bySubject[alert.Subject] = alert
	}

	for _, finding := range findings {
		old, known := bySubject[finding.Subject]
		delete(bySubject, finding.Subject)
		change := Change{Alert: old}
		change.Finding = finding
		change.UpdatedAt = now
		switch {
		case !known:
			change.Event = EventOpened
			change.State = Open
			change.OpenedAt = now
		case finding.Level.Rank() > old.Level.Rank():
			change.Event = EventEscalated
			change.State = Open
			change.Was = old.Level
		case finding.Level.Rank() < old.Level.Rank():
			change.Event = EventEased
			change.Was = old.Level
		case old.Size > 0 && finding.Size >= growth*old.Size:
			change.Event = EventGrown
			change.State = Open
		case finding.Message == old.Message:
			continue
		default:
			change.Size = cmp.Or(old.Size, finding.Size)
		}

		if change.Event != "" {
			change.NotifiedAt = now
		}

		changes = append(changes, change)
	}

	for _, alert := range unresolved {
		if _, over := bySubject[alert.Subject]; over {
			alert.State = Resolved
			alert.UpdatedAt = now
			alert.NotifiedAt = now
			changes = append(changes, Change{Alert: alert, Event: EventResolved})
		}
	}

	return changes
}

// Remind returns a change for each alarm that nobody has acknowledged for that long.
func Remind(unresolved []Alert, every time.Duration, now time.Time) (changes []Change) {
	for _, alert := range unresolved {
		if alert.Level == Alarm && alert.State == Open && now.Sub(alert.NotifiedAt) >= every {
			alert.NotifiedAt = now
			changes = append(changes, Change{Alert: alert, Event: EventReminded})
		}
	}
	return changes
}
