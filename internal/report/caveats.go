package report

import (
	"bytes"
	"encoding/json"

	"deformation-monitor/epochs"
)

// Caveats is what the reader of a result should know. Every result embeds it.
// Warnings are the sentences of the Findings; add to both with Note alone.
type Caveats struct {
	Warnings jsonList[string]         `json:"warnings"`
	Findings jsonList[epochs.Finding] `json:"findings"`
}

// NewCaveats returns the caveats that hold these findings.
func NewCaveats(findings ...epochs.Finding) Caveats {
	var c Caveats
	c.Note(findings...)
	return c
}

// Note adds those of the findings that are new. A copy made earlier is not changed.
func (c *Caveats) Note(findings ...epochs.Finding) {
	all := c.Noted()
	all.Add(findings...)
	c.Findings = jsonList[epochs.Finding](all)
	c.Warnings = all.Texts()
}

// Noted returns the findings.
func (c *Caveats) Noted() epochs.Findings { return epochs.Findings(c.Findings) }

// jsonList is a list that is never null in JSON.
type jsonList[T any] []T

// MarshalJSON leaves it to the caller's encoder whether to escape HTML.
func (l jsonList[T]) MarshalJSON() ([]byte, error) {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(List([]T(l)))
	return out.Bytes(), err
}
