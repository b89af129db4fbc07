package alerts

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// Message tells of all that changed at a site at one time, such as with one epoch.
// Its JSON is the body of a webhook.
type Message struct {
	// ID stays the same when the message is sent again, and on every channel.
	ID   string    `json:"id"`
	Site string    `json:"site"`
	Time time.Time `json:"time"`
	// Level is the highest among the alerts.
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

// Compose returns the message for the changes that are to be told at or above
// a level. It reports false if there are none.
func Compose(id, site string, now time.Time, changes []Change, least Level, context Context) (Message, bool) {
	m := Message{ID: id, Site: site, Time: now, Context: context}
	for _, c := range changes {
		if c.Event != "" && max(c.Level.Rank(), c.Was.Rank()) >= least.Rank() {
			m.Alerts = append(m.Alerts, c)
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
		Movement: "movement", Unconfirmed: "possible movement", Datum: "datum moved", Missing: "point not checked",
		Failed: "failed epoch", Overdue: "no new epoch",
	}[first.Kind]
	if first.Point != "" {
		what += " at " + first.Point
	}
	if len(m.Alerts) > 1 {
		what += fmt.Sprintf(", and %d more", len(m.Alerts)-1)
	}
	return fmt.Sprintf("[%s] %s: %s", first.heading(), m.Site, what)
}

func (m *Message) text() string {
	lines := []string{m.Title, ""}
	for _, c := range m.Alerts[:min(len(m.Alerts), mostLines)] {
		if c.Event == EventResolved {
			c.Message = "This has ended: " + c.Message
		}
		lines = append(lines, fmt.Sprintf("• Alert %d (%s): %s", c.ID, c.heading(), c.Message))
	}
	if len(m.Alerts) > mostLines {
		lines = append(lines, fmt.Sprintf("• and %d more", len(m.Alerts)-mostLines))
	}
	lines = append(lines, "")
	for _, fact := range [][2]string{{"Epoch", m.Epoch}, {"Baseline", m.Baseline}, {"Datum", m.Datum}, {"Signs", m.Convention}} {
		if fact[1] != "" {
			lines = append(lines, fact[0]+": "+fact[1])
		}
	}
	for _, warning := range m.Warnings[:min(len(m.Warnings), mostLines/4)] {
		lines = append(lines, "Note: "+warning)
	}
	return strings.Join(append(lines, m.Link), "\n")
}
