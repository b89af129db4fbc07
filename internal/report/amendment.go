package report

import (
	"fmt"
	"strings"

	"deformation-monitor/internal/store"
)

// Amendment is a change of an epoch's standing, with who made it and why.
type Amendment store.Amendment

// String tells it as a clause, as in "Ada changed the baseline to epoch 7: the pillar was rebuilt".
func (a Amendment) String() string {
	var deed string
	switch a.Action {
	case store.SettingsChanged:
		if a.By == "" {
			return "the site's settings or rules changed"
		}
		deed = a.By + " changed the site's settings or rules"
	case store.MadeBaseline:
		deed = fmt.Sprintf("%s changed the baseline to epoch %d", a.By, a.Epoch)
	default:
		deed = fmt.Sprintf("%s %s epoch %d", a.By, a.Action, a.Epoch)
	}

	if a.Note == "" {
		return deed + ", and gave no reason"
	}
	return deed + ": " + strings.TrimSuffix(a.Note, ".")
}
