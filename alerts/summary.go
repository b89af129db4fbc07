package alerts

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"deformation-monitor/internal/prose"
)

const (
	// MostToldSingly is how many waiting epochs are still told of one by one. More are a backlog,
	// such as an archive, whose old movements would bury what is true today.
	MostToldSingly = 20
	// longestStall is how long the judging of a backlog may stand still before its summary is sent as it is.
	longestStall = 10 * time.Minute
)

// Summary gathers what the epochs of a backlog do to a site's alerts, so that the channels
// hear of it once. Its JSON holds all of it, and the zero value is ready for use.
type Summary struct {
	Epochs int `json:"epochs"`
	// Ended counts the alerts that began and ended within the backlog.
	Ended   int       `json:"ended"`
	Courses []Course  `json:"courses"`
	AddedAt time.Time `json:"added_at"`
}

// Course is what became of one alert within a backlog.
type Course struct {
	// Alert is as it last stood.
	Alert Alert `json:"alert"`
	// Before is its level before the backlog, or empty if it began within it. Peak is its highest.
	Before Level `json:"before,omitempty"`
	Peak   Level `json:"peak"`
	Grown  bool  `json:"grown,omitempty"`
}

// Add takes in the changes of one epoch. They must have their IDs.
func (s *Summary) Add(changes []Change, now time.Time) {
	s.Epochs++
	s.AddedAt = now

	for _, change := range changes {
		i := slices.IndexFunc(s.Courses, func(c Course) bool { return c.Alert.ID == change.ID })
		if i < 0 && change.Event == "" {
			continue
		}
		if i < 0 {
			i = len(s.Courses)
			s.Courses = append(s.Courses, newCourse(change))
		}

		course := &s.Courses[i]
		course.Alert = change.Alert
		course.Grown = course.Grown || change.Event == EventGrown
		if change.Level.Rank() > course.Peak.Rank() {
			course.Peak = change.Level
		}

		if course.passed() {
			s.Ended++
			s.prune(i)
		}
	}
}

func newCourse(first Change) Course {
	if first.Event == EventOpened {
		return Course{Peak: first.Level}
	}

	before := cmp.Or(first.Was, first.Level)
	return Course{Before: before, Peak: before}
}

// passed reports whether the alert came and went with no channel hearing of it.
func (c Course) passed() bool { return c.Before == "" && c.Alert.State == Resolved }

// prune decides on an alert that has passed. Only movements and alarms are worth
// telling of afterwards, and of each subject only the gravest.
func (s *Summary) prune(i int) {
	course := s.Courses[i]
	earlier := slices.IndexFunc(s.Courses, func(c Course) bool {
		return c.passed() && c.Alert.Subject == course.Alert.Subject && c.Alert.ID != course.Alert.ID
	})

	switch {
	case course.Alert.Kind != Movement && course.Peak != Alarm:
		s.Courses = slices.Delete(s.Courses, i, i+1)
	case earlier < 0:
	case s.Courses[earlier].Peak.Rank() > course.Peak.Rank():
		s.Courses = slices.Delete(s.Courses, i, i+1)
	default:
		s.Courses = slices.Delete(s.Courses, earlier, earlier+1)
	}
}

// Due reports whether to send the summary: when no epoch waits any more, or when the judging has stalled.
func (s *Summary) Due(waiting int, now time.Time) bool {
	return waiting == 0 || now.Sub(s.AddedAt).Abs() > longestStall
}

// Changes returns one change for each alert, which leads from before the backlog to its end.
func (s *Summary) Changes() (changes []Change) {
	for _, course := range s.Courses {
		if !slices.ContainsFunc(s.Courses, course.succeededBy) {
			changes = append(changes, course.change())
		}
	}
	return changes
}

// succeededBy reports whether the alert ended, and another on its subject is unresolved that every
// channel will hear of which heard of this one. The end of the first would then read as an all-clear.
func (c Course) succeededBy(other Course) bool {
	succeeded := c.Alert.State == Resolved && other.Alert.State != Resolved && other.Alert.Subject == c.Alert.Subject
	return succeeded && (c.Before == "" || other.Alert.Level.Rank() >= c.Before.Rank())
}

func (c Course) change() Change {
	change := Change{Alert: c.Alert}
	level := c.Alert.Level

	switch {
	case c.Alert.State == Resolved:
		change.Event = EventResolved
		if c.Peak != level {
			change.Was = c.Peak
		}
	case c.Before == "":
		change.Event = EventOpened
	case level.Rank() > c.Before.Rank():
		change.Event = EventEscalated
		change.Was = c.Before
	case level.Rank() < c.Before.Rank():
		change.Event = EventEased
		change.Was = c.Before
	case c.Grown:
		change.Event = EventGrown
	case c.Alert.State == Open:
		change.Event = EventReminded
	}

	return change
}

// Note says in a sentence what the message stands for.
func (s *Summary) Note() string {
	note := fmt.Sprintf("This is where things stand after a backlog of %s.", prose.Count(s.Epochs, "epoch"))
	if s.Ended > 0 {
		note += fmt.Sprintf(" The site's history has %s that began and ended within it.", prose.Count(s.Ended, "alert"))
	}
	return note
}
