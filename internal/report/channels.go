package report

import "deformation-monitor/internal/prose"

// ChannelTests says how each channel took a test message.
type ChannelTests struct {
	Channels []ChannelTest `json:"channels"`
	Caveats
}

// ChannelTest is one channel's outcome.
type ChannelTest struct {
	Name      string `json:"name"`
	Delivered bool   `json:"delivered"`
	Error     string `json:"error,omitempty"`
}

// Document implements Result.
func (c *ChannelTests) Document() Document {
	t := Table{Columns: []Column{{"name", "Channel"}, {"delivered", "Result"}, {"error", "Reason"}}}
	for _, test := range c.Channels {
		t.Rows = append(t.Rows, []Cell{
			textCell(test.Name), flagCell(test.Delivered, either(test.Delivered, "delivered", "FAILED")),
			textCell(test.Error),
		})
	}
	return Document{Tables: []Table{t}, Warnings: c.Warnings}
}

// Discarded says how many undelivered messages were dropped.
type Discarded struct {
	Channel  string `json:"channel"`
	Messages int    `json:"messages"`
	Caveats
}

// Document implements Result.
func (d *Discarded) Document() Document {
	return Document{
		Facts:    []Fact{{"Channel", d.Channel}, {"Discarded", prose.Count(d.Messages, "message")}},
		Warnings: d.Warnings,
	}
}

// Resent says how many messages of a channel were queued again.
type Resent struct {
	Channel  string `json:"channel"`
	Messages int    `json:"messages"`
	Caveats
}

// Document implements Result.
func (r *Resent) Document() Document {
	return Document{
		Facts:    []Fact{{"Channel", r.Channel}, {"Queued again", prose.Count(r.Messages, "message")}},
		Notes:    []string{"A running monitor serve sends them now. Otherwise run monitor process."},
		Warnings: r.Warnings,
	}
}
