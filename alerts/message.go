package alerts

import (
	"crypto/rand"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"
)

// Message tells of all that changed at a site at one time, such as with one epoch.
// Its JSON is the body of a webhook.
type Message struct {
	// ID stays the same when the message is sent again.
	ID   string    `json:"id"`
	Site string    `json:"site"`
	Time time.Time `json:"time"`
	// Level is the highest among the alerts, the unresolved before the resolved.
	Level Level `json:"level"`
	// Title and Text say it all in words.
	Title  string   `json:"title"`
	Text   string   `json:"text"`
	Alerts []Change `json:"alerts"`
	Context
}

// Context is what a reader needs besides the changes. Any of it may be empty.
type Context struct {
	// Epoch and Baseline describe the two epochs that were compared.
	Epoch    string `json:"epoch,omitempty"`
	Baseline string `json:"baseline,omitempty"`
	Datum    string `json:"datum,omitempty"`
	// Convention says what the signs mean.
	Convention string   `json:"convention,omitempty"`
	Warnings   []string `json:"warnings,omitempty"`
	Link       string   `json:"link"`
}

// mostLines keeps a message within what chat services accept.
const mostLines = 20

// Compose returns a new message for those of a site's changes that the channel
// is to be told of. It reports false if there are none.
func (c Channel) Compose(site string, now time.Time, changes []Change, context Context) (Message, bool) {
	m := Message{ID: rand.Text(), Site: site, Time: now, Context: context}
	for _, change := range changes {
		// Whoever heard of an alarm also hears that it has eased.
		if change.Event != "" && (c.Takes(site, change.Level) || (change.Was != "" && c.Takes(site, change.Was))) {
			m.Alerts = append(m.Alerts, change)
		}
	}

	if len(m.Alerts) == 0 {
		return m, false
	}

	slices.SortStableFunc(m.Alerts, func(a, b Change) int { return b.urgency() - a.urgency() })
	m.Level, m.Title = m.Alerts[0].Level, m.title()
	m.Text = m.text()
	return m, true
}

func (c Change) urgency() int {
	if c.State == Resolved {
		return c.Level.Rank()
	}
	return 10 + c.Level.Rank()
}

func (c Change) heading() string {
	switch c.Event {
	case EventResolved:
		if c.ClosedBecause != "" {
			return "closed"
		}
		return "resolved"
	case EventReminded:
		return strings.ToUpper(string(c.Level)) + ", not yet acknowledged"
	case EventEscalated, EventEased:
		return strings.ToUpper(string(c.Level)) + ", was " + string(c.Was)
	case EventGrown:
		return strings.ToUpper(string(c.Level)) + ", much larger now"
	default:
		return strings.ToUpper(string(c.Level))
	}
}

func (m *Message) title() string {
	first := m.Alerts[0]
	what := map[Kind]string{
		Accelerating: "acceleration", Unexpected: "unexpected movement",
		Movement: "movement", Unconfirmed: "possible movement", Datum: "datum in doubt", Missing: "point not checked",
		Failed: "failed epoch", Overdue: "no new epoch", Settings: "settings not in force",
	}[first.Kind]

	if first.Point != "" {
		what += " at " + first.Point
	}
	if len(m.Alerts) > 1 {
		what += fmt.Sprintf(", and %d more", len(m.Alerts)-1)
	}

	return oneLine(fmt.Sprintf("[%s] %s: %s", first.heading(), m.Site, what))
}

func (m *Message) text() string {
	lines := []string{m.Title, ""}
	for _, c := range m.Alerts[:min(len(m.Alerts), mostLines)] {
		if c.Event == EventResolved {
			c.Message = m.ending(c)
		}
		lines = append(lines, fmt.Sprintf("• Alert %d (%s): %s", c.ID, c.heading(), c.Message))
	}

	if len(m.Alerts) > mostLines {
		lines = append(lines, fmt.Sprintf("• and %d more", len(m.Alerts)-mostLines))
	}

	lines = append(lines, "")
	for _, fact := range [][2]string{{"Measured", m.Epoch}, {"Baseline", m.Baseline}, {"Datum", m.Datum}, {"Signs", m.Convention}} {
		if fact[1] != "" {
			lines = append(lines, fact[0]+": "+fact[1])
		}
	}

	for _, warning := range m.Warnings[:min(len(m.Warnings), mostLines/4)] {
		lines = append(lines, "Note: "+warning)
	}

	for i := range lines {
		lines[i] = oneLine(lines[i])
	}

	return strings.Join(append(lines, m.Link), "\n")
}

// ending keeps a suspicion that has been confirmed, or an alert that someone has closed, from reading as an all-clear.
func (m *Message) ending(c Change) string {
	if c.Kind == Unconfirmed && slices.ContainsFunc(m.Alerts, func(other Change) bool {
		return other.Subject == Subject{Kind: Movement, Point: c.Point} && other.State != Resolved
	}) {
		return "The movement of " + c.Point + " is now confirmed."
	}

	if c.ClosedBecause != "" {
		return "This was closed because " + c.ClosedBecause + ". The alert said: " + c.Message
	}
	return "This has ended: " + c.Message
}

// oneLine keeps a name from a file from starting a line, or a header, of its own.
func oneLine(text string) string {
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }), " ")
}
