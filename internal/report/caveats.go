package report

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/prose"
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

// Doubts returns the reasons to distrust the result, each said once.
func (c *Caveats) Doubts() []string { return c.sentences(epochs.Doubt) }

// Remarks returns the routine findings, each said once.
func (c *Caveats) Remarks() []string { return c.sentences(epochs.Remark) }

// sentences makes one sentence of what the old and the new epoch both say.
func (c *Caveats) sentences(weight epochs.Weight) (texts []string) {
	for _, f := range c.Findings {
		if f.Weight == weight {
			texts = append(texts, f.Text)
		}
	}

	for i := 0; i < len(texts); i++ {
		before, after, ofOld := strings.Cut(texts[i], prose.OldEpoch)
		twin := slices.Index(texts[i:], before+prose.NewEpoch+after)
		if ofOld && twin > 0 {
			texts[i] = before + prose.BothEpochs + after
			texts = slices.Delete(texts, i+twin, i+twin+1)
		}
	}

	return texts
}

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
