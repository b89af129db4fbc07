package report

import "slices"

// Checklist says what a site still lacks before an alarm can reach anybody.
type Checklist struct {
	Site  string      `json:"site"`
	Steps []SetUpStep `json:"steps"`
	Caveats
}

// SetUpStep is one thing that a site needs.
type SetUpStep struct {
	// Key is "epochs", "reference", "limits" or "recipients".
	Key   string `json:"key"`
	Title string `json:"title"`
	Done  bool   `json:"done"`
	// State says in a sentence what holds at present.
	State string `json:"state"`
}

// Next returns the first step that is not done, or nil.
func (c *Checklist) Next() *SetUpStep {
	i := slices.IndexFunc(c.Steps, func(step SetUpStep) bool { return !step.Done })
	if i < 0 {
		return nil
	}
	return &c.Steps[i]
}

// Document implements Result.
func (c *Checklist) Document() Document {
	t := Table{Columns: []Column{{"key", ""}, {"title", "Step"}, {"done", "Done"}, {"state", "At present"}}}
	for _, step := range c.Steps {
		t.Rows = append(t.Rows, []Cell{textCell(step.Key), textCell(step.Title), flagCell(step.Done, either(step.Done, "yes", "no")), textCell(step.State)})
	}
	return Document{Tables: []Table{t}, Warnings: c.Warnings}
}
