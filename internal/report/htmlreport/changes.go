package htmlreport

import (
	"fmt"
	"slices"
	"time"

	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
)

// Previous is the last report that was mailed, and what has happened since.
type Previous struct {
	Written time.Time
	// Epoch is the latest that it had. Withdrawn says that this has since been excluded.
	Epoch     report.EpochRef
	Withdrawn bool
	// OtherBaseline says that it counted from another epoch than this report does.
	OtherBaseline bool
	// Moved names the points that it called moved.
	Moved []string

	NewEpochs int
	// Change compares its Epoch with this report's. It is nil if there is no new one, or if they cannot be compared.
	Change *report.Comparison
}

// changes says what is new since the last report. A report on an earlier time than that one says nothing of it.
func (r *Report) changes() []string {
	p := r.Previous
	if p == nil || (!p.Withdrawn && r.Comparison.To.Time.Before(p.Epoch.Time)) {
		return nil
	}

	sentences := r.surveyChanges()
	if p.OtherBaseline {
		sentences = append(sentences, "Movements are counted from another survey than in the last report, so the figures of the two cannot be compared.")
	} else {
		sentences = append(sentences, verdictChanges(p.Moved, r.Comparison)...)
	}

	return append(sentences, r.alertChanges())
}

func (r *Report) surveyChanges() (sentences []string) {
	p := r.Previous
	day := r.Zone.Day(p.Written)
	if p.NewEpochs == 0 {
		sentences = append(sentences, fmt.Sprintf("There has been no later survey since the report of %s. The figures are those of %s.", day, r.Zone.When(r.Comparison.To.Time)))
	} else {
		sentences = append(sentences, fmt.Sprintf("%s came after the report of %s.", prose.Count(p.NewEpochs, "new survey"), day))
	}

	switch {
	case p.Withdrawn:
		sentences = append(sentences, fmt.Sprintf("The survey of %s, on which that report rested, has been withdrawn or corrected.", r.Zone.When(p.Epoch.Time)))
	case p.Change != nil:
		sentences = append(sentences, movedSince(p.Change, r.Zone))
	case p.NewEpochs > 0:
		sentences = append(sentences, "The latest survey could not be compared with the one in that report.")
	}

	return sentences
}

func movedSince(c *report.Comparison, zone prose.Zone) string {
	_, finding := movementFound(c)
	sentence := fmt.Sprintf("Since the survey of %s: %s.", zone.When(c.From.Time), finding)
	if p := c.Largest(); p != nil {
		sentence += fmt.Sprintf(" The largest change is at %s: %s, %s.", p.ID, plainSize(p), p.PlainDirection(c.Axes))
	}
	return sentence
}

func verdictChanges(before []string, c *report.Comparison) (sentences []string) {
	moved := c.Moved()
	if added := slices.DeleteFunc(slices.Clone(moved), func(id string) bool { return slices.Contains(before, id) }); len(added) > 0 {
		sentences = append(sentences, "Newly counted as moved: "+prose.List(added)+".")
	}

	// A point that was not measured, or is held, has not been cleared.
	var cleared []string
	for _, p := range testedPoints(c) {
		if !p.Significant && slices.Contains(before, p.ID) {
			cleared = append(cleared, p.ID)
		}
	}
	if len(cleared) > 0 {
		sentences = append(sentences, "Counted as moved last time, but not this time: "+prose.List(cleared)+".")
	}

	return sentences
}

func (r *Report) alertChanges() string {
	raised := 0
	for _, alert := range slices.Concat(r.Alerts, r.Ended) {
		if alert.OpenedAt.After(r.Previous.Written) {
			raised++
		}
	}

	ended := len(r.Ended) + r.MoreEnded
	switch {
	case raised+ended == 0:
		return "No new alert was raised, and none ended."
	case r.MoreEnded > 0:
		return fmt.Sprintf("New alerts: at least %d. Alerts that ended: %d.", raised, ended)
	default:
		return fmt.Sprintf("New alerts: %d. Alerts that ended: %d.", raised, ended)
	}
}

// lately gives a point's part in the change since the last report.
func lately(change *report.Comparison, point string) string {
	i := slices.IndexFunc(change.Points, func(p report.Displacement) bool { return p.ID == point })
	switch {
	case i < 0 || change.Points[i].Held() || change.Points[i].NewSetUp:
		return "not known"
	case !change.Points[i].Significant:
		return "none found"
	default:
		return plainSize(&change.Points[i]) + ", " + change.Points[i].PlainDirection(change.Axes)
	}
}
