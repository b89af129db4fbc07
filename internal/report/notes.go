package report

import (
	"slices"
	"time"
)

// Note is a user's words about a time, a point or both.
type Note struct {
	// Number counts within the site, and is never used again.
	Number int `json:"number"`
	// Point is empty for a note on all points, and Time left out for one on a point's whole record.
	Point string    `json:"point,omitempty"`
	Time  time.Time `json:"time,omitzero"`
	Text  string    `json:"text"`

	By        string    `json:"by"`
	WrittenAt time.Time `json:"written_at"`
}

// IsAbout reports whether the note is on all points, or on one of these.
func (n Note) IsAbout(points []string) bool { return n.Point == "" || slices.Contains(points, n.Point) }

// Notes lists some of a site's notes.
type Notes struct {
	Site  string `json:"site"`
	Notes []Note `json:"notes"`
	Caveats
}

// Document implements Result.
func (n *Notes) Document() Document {
	d := Document{Tables: []Table{NotesTable(n.Notes)}, Warnings: n.Warnings}
	if len(n.Notes) == 0 {
		d.Notes = []string{"There are no notes."}
	}
	return d
}

// NotesTable has a row for each note.
func NotesTable(notes []Note) Table {
	t := Table{Columns: []Column{{"number", "Note"}, {"time", "Date"}, {"point", "Point"}, {"text", "Text"}, {"by", "By"}, {"written_at", "Written"}}}
	for _, n := range notes {
		t.Rows = append(t.Rows, []Cell{
			integerCell(n.Number), timeCell(n.Time), textCell(n.Point), textCell(n.Text), textCell(n.By), minuteCell(&n.WrittenAt),
		})
	}
	return t
}

// ChangedNote is a note that has just been added or removed.
type ChangedNote struct {
	Site    string `json:"site"`
	Changed Note   `json:"note"`
	Removed bool   `json:"removed"`
	Caveats
}

// Stored reports whether the note is new.
func (c *ChangedNote) Stored() bool { return !c.Removed }

// Document implements Result.
func (c *ChangedNote) Document() Document {
	return Document{
		Tables:   []Table{NotesTable([]Note{c.Changed})},
		Notes:    []string{either(c.Removed, "The note is removed.", "The note is stored.")},
		Warnings: c.Warnings,
	}
}
