package alerts

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"deformation-monitor/epochs/axis"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/prose"
)

// DefaultAlpha is the chance that a quiet epoch raises any movement alert, unless a site sets another.
// Epochs that come more often than daily share it.
// It is far below that of a comparison on request, since a site is judged thousands of times.
const DefaultAlpha = 0.001

// Policy is how one site is watched.
type Policy struct {
	Rules []Rule
	// Comparison is the site's datum, with the alpha for alerts. See [Watched] for its field of that name.
	Comparison compare.Options
	// Axis gives the directions of rules along and across, and the lengths of tilts between points that have only chainages.
	Axis axis.Definition
	// StatedNoise judges movement by the epochs' own precision, whatever noise the record shows.
	StatedNoise bool
	// Silence is the level of the alerts that say that something is not being checked.
	Silence Level
	// ExpectEvery is the longest normal time between epochs, or zero if there is none.
	ExpectEvery time.Duration
}

// LookBack returns how many earlier epochs can bear on whether a rule fires.
func (p Policy) LookBack() int {
	epochs := 0
	for _, rule := range p.Rules {
		epochs = max(epochs, rule.Confirm-1)
	}
	return epochs
}

// EpochFailed returns what an epoch that cannot be compared does to the unresolved alerts.
// It raises one alert, and leaves every other as it is.
func (p Policy) EpochFailed(unresolved []Alert, epoch string, cause error, now time.Time) []Change {
	failed := Finding{
		Subject: Subject{Kind: Failed},
		Level:   p.Silence,
		Message: fmt.Sprintf("%s could not be compared with the baseline, so no point was checked: %v.", epoch, cause),
	}

	inScope := only(unresolved, func(a Alert) bool { return a.Subject == failed.Subject })
	return Reconcile(inScope, []Finding{failed}, now)
}

// Inbox is what a scan of a site's inbox could not import.
type Inbox struct {
	// Failures says, by the name of each such file, what is wrong with it.
	Failures map[string]string
	// Unreadable is why the folder, or a part of it, could not be listed.
	Unreadable error
}

// wholeInbox stands for the folder itself in an alert's File.
const wholeInbox = "."

// InboxScanned keeps an alert open for each failed file until it is mended or taken away.
// While the folder cannot be read, a file that was not seen is not known to be gone.
func (p Policy) InboxScanned(unresolved []Alert, inbox Inbox, now time.Time) []Change {
	var findings []Finding
	fail := func(file, message string) {
		message = strings.ToValidUTF8(message, "\uFFFD")
		findings = append(findings, Finding{Subject: Subject{Kind: Failed, File: file}, Level: p.Silence, Message: message})
	}

	for _, file := range slices.Sorted(maps.Keys(inbox.Failures)) {
		fail(file, fmt.Sprintf("A file in the inbox could not be imported: %s.", inbox.Failures[file]))
	}
	if inbox.Unreadable != nil {
		fail(wholeInbox, fmt.Sprintf("The inbox cannot be read: %v.", inbox.Unreadable))
	}

	inScope := only(unresolved, func(a Alert) bool {
		seen := slices.ContainsFunc(findings, func(f Finding) bool { return f.Subject == a.Subject })
		return a.File != "" && (inbox.Unreadable == nil || seen)
	})

	// A log that keeps failing in new cycles must not hide behind an alert that was heard, or acknowledged, long ago.
	changes := Reconcile(inScope, findings, now)
	for i := range changes {
		if c := &changes[i]; c.Event == "" && now.Sub(c.NotifiedAt) >= retellFailureAfter {
			c.Event = EventReminded
			c.State = Open
			c.NotifiedAt = now
		}
	}

	return changes
}

// retellFailureAfter is how soon a new fault in a file is told of, after an earlier one.
const retellFailureAfter = 6 * time.Hour

// Overdue raises or ends the alert that no epoch came in time. It goes by when the latest epoch
// was measured, not by when it came: a backlog of old files says nothing about the structure today.
// With no epoch yet, measured is zero and the time counts from when the site was set up.
func (p Policy) Overdue(unresolved []Alert, setUp, measured, now time.Time) []Change {
	since, words := measured, ""
	if measured.IsZero() {
		since, words = setUp, "the site was set up on "
	}

	var findings []Finding
	if p.ExpectEvery > 0 && now.Sub(since) > p.ExpectEvery {
		findings = append(findings, Finding{
			Subject: Subject{Kind: Overdue},
			Level:   p.Silence,
			Message: fmt.Sprintf("No epoch since %s%s, although one is expected every %s.", words, prose.When(since), prose.Duration(p.ExpectEvery)),
		})
	}

	inScope := only(unresolved, func(a Alert) bool { return a.Kind == Overdue })
	return Reconcile(inScope, findings, now)
}

// SettingsChecked keeps an alert open while some of a site's settings cannot be used. Each fault is a sentence.
func (p Policy) SettingsChecked(unresolved []Alert, faults []string, now time.Time) []Change {
	var findings []Finding
	if len(faults) > 0 {
		findings = append(findings, Finding{Subject: Subject{Kind: Settings}, Level: p.Silence, Message: strings.Join(faults, " ")})
	}

	inScope := only(unresolved, func(a Alert) bool { return a.Kind == Settings })
	return Reconcile(inScope, findings, now)
}

func only(alerts []Alert, keep func(Alert) bool) []Alert {
	return slices.DeleteFunc(slices.Clone(alerts), func(a Alert) bool { return !keep(a) })
}
