package service

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"time"
	"unicode/utf8"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// NewNote is a note as a user gives it. It needs a Point or a Time, which is read in the site's zone.
type NewNote struct {
	Point, Time, Text, By string
}

// InputError is bad input that lies in one field, which is named as in the API.
type InputError struct {
	Field string
	Err   error
}

func (e InputError) Error() string { return e.Err.Error() }
func (e InputError) Unwrap() error { return e.Err }

func badInput(field, format string, args ...any) error {
	return InputError{field, fault.Invalidf(format, args...)}
}

// Notes lists a site's notes. With points, it lists those on them and those on all points.
func (s *Service) Notes(ctx context.Context, siteName string, points ...string) (*report.Notes, error) {
	site, err := s.site(ctx, siteName)
	if err != nil {
		return nil, err
	}

	stored, err := s.store.Notes(ctx, site.ID)
	if err != nil {
		return nil, err
	}

	list := &report.Notes{Site: site.Name, Notes: []report.Note{}}
	for _, n := range stored {
		if note := describeNote(n); n.RemovedAt == nil && (len(points) == 0 || note.IsAbout(points)) {
			list.Notes = append(list.Notes, note)
		}
	}
	return list, nil
}

func describeNote(n store.Note) report.Note {
	return report.Note{Number: n.Number, Point: n.Point, Time: *cmp.Or(n.Time, &time.Time{}), Text: n.Text, By: n.By, WrittenAt: n.WrittenAt}
}

// AddNote stores a note. What the user must mend is an [InputError].
func (s *Service) AddNote(ctx context.Context, siteName string, given NewNote) (*report.ChangedNote, error) {
	site, err := s.changeableSite(ctx, siteName)
	if err != nil {
		return nil, err
	}

	note := store.Note{
		Point:     strings.TrimSpace(given.Point),
		Text:      strings.TrimSpace(given.Text),
		By:        cmp.Or(strings.TrimSpace(given.By), "local user"),
		WrittenAt: s.Now(),
	}
	if strings.TrimSpace(given.Time) != "" {
		when, err := s.parseTime(site.Name, given.Time)
		if err != nil {
			return nil, badInput("time", "%w", err)
		}
		note.Time = &when
	}

	if err := checkNote(note); err != nil {
		return nil, err
	}
	if err := s.checkNotedPoint(ctx, site, note.Point); err != nil {
		return nil, err
	}

	err = s.store.WithSite(ctx, site.Name, func(tx *store.Store, site storage.Site) (err error) {
		note, err = tx.AddNote(ctx, site.ID, note)
		return err
	})
	if err != nil {
		return nil, err
	}

	return &report.ChangedNote{Site: site.Name, Changed: describeNote(note)}, nil
}

// parseTime reads a time as the site's files would write it.
func (s *Service) parseTime(siteName, text string) (time.Time, error) {
	dates, err := s.Settings(siteName).Dates()
	if err != nil {
		return time.Time{}, err
	}
	return dates.Parse(strings.TrimSpace(text))
}

func checkNote(n store.Note) error {
	switch {
	case n.Text == "":
		return badInput("text", "a note needs a text")
	case utf8.RuneCountInString(n.Text) > maxNoteLength:
		return badInput("text", "a note may have up to %d characters", maxNoteLength)
	case utf8.RuneCountInString(n.By) > maxNameLength:
		return badInput("by", "a name may have up to %d characters", maxNameLength)
	case n.Point == "" && n.Time == nil:
		return badInput("time", "a note needs a date, a point or both")
	}
	return nil
}

// checkNotedPoint refuses a name that no epoch in use has, since its note would show in no plot.
func (s *Service) checkNotedPoint(ctx context.Context, site storage.Site, point string) error {
	if point == "" {
		return nil
	}

	_, err := s.store.FirstEpochWith(ctx, site.ID, point, time.Time{})
	if !errors.Is(err, storage.ErrNotFound) {
		return err
	}

	last, err := s.store.Latest(ctx, site.ID)
	if errors.Is(err, storage.ErrNotFound) {
		return badInput("point", "site %s has no points yet", site.Name)
	}
	if err != nil {
		return err
	}

	points, err := s.store.Points(ctx, last)
	if err != nil {
		return err
	}
	if _, err := epochs.Find(points, point); err != nil {
		return badInput("point", "%w", err)
	}
	return nil
}

// RemoveNote takes a note out of all lists and plots. It stays in the database and in exports, with who removed it.
func (s *Service) RemoveNote(ctx context.Context, siteName string, number int, by string) (*report.ChangedNote, error) {
	site, err := s.changeableSite(ctx, siteName)
	if err != nil {
		return nil, err
	}
	if utf8.RuneCountInString(by) > maxNameLength {
		return nil, badInput("by", "a name may have up to %d characters", maxNameLength)
	}

	note, err := s.store.RemoveNote(ctx, site.ID, number, cmp.Or(strings.TrimSpace(by), "local user"), s.Now())
	if errors.Is(err, storage.ErrNotFound) {
		return nil, fault.NotFoundf("site %s has no note %d", site.Name, number)
	}
	if err != nil {
		return nil, err
	}

	return &report.ChangedNote{Site: site.Name, Changed: describeNote(note), Removed: true}, nil
}
