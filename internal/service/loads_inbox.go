package service

import (
	"bytes"
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats"
	"deformation-monitor/epochs/formats/text"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// Likeness says whether a file in an inbox is a table of loads.
type Likeness int

// The answers of RecogniseLoads.
const (
	NotLoads Likeness = iota
	// MaybeLoads has the shape, but so has a table with a column for each mark.
	MaybeLoads
	AreLoads
)

var (
	namedLoads = regexp.MustCompile(`(?i)(^|\PL)loads($|\PL)`)

	// loadWords cannot name a mark or a coordinate. Nor can a column in one of the loadUnits.
	loadWords = strings.Fields("water level reservoir lake river upstream downstream headwater tailwater groundwater tide " +
		"air temperature temp rain rainfall precipitation snow pressure humidity wind speed inflow outflow discharge")
	loadUnits = strings.Fields("°c °f degc degf k hpa kpa mpa mbar bar % m/s m3/s m³/s l/s kn")
)

// RecogniseLoads decides without guessing. A table with a time on each row and no column of points is one of
// loads if its name says so, or if each column is a load that the site has, or can be nothing else.
func (s *Service) RecogniseLoads(ctx context.Context, site storage.Site, file analysis.File) (Likeness, error) {
	file.Content = headOf(file.Content)
	if bytes.HasPrefix(file.Content, []byte("<")) || bytes.HasPrefix(file.Content, []byte("{")) {
		return NotLoads, nil
	}

	table, unreadable := s.readLoads(site.Name, file, config.Reading{})
	switch {
	case errors.Is(unreadable, formats.ErrNotLoads):
		return NotLoads, nil
	case namedLoads.MatchString(file.Name):
		return AreLoads, nil
	case unreadable != nil:
		return NotLoads, nil //nolint:nilerr // The reader of surveys says what is wrong with it.
	}

	known, err := s.store.Loads(ctx, site.ID)
	for _, load := range table.Loads {
		if _, found := known.Find(load.Name); !found && !canOnlyBeLoad(load) {
			return MaybeLoads, err
		}
	}

	return AreLoads, err
}

// headOf returns the first lines of a text. A workbook or UTF-16 cannot be cut so.
func headOf(content []byte) []byte {
	const size = 16 << 10
	if len(content) <= size || text.IsWide(content) || bytes.HasPrefix(content, []byte("PK")) {
		return content
	}
	return content[:bytes.LastIndexAny(content[:size], "\r\n")+1]
}

func canOnlyBeLoad(load epochs.Load) bool {
	words := strings.FieldsFunc(strings.ToLower(load.Name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	strange := func(word string) bool { return !slices.Contains(loadWords, word) }

	return slices.Contains(loadUnits, strings.ToLower(load.Unit)) || (len(words) > 0 && !slices.ContainsFunc(words, strange))
}

// ImportLoadsFromInbox stores a table's readings, and the record that the file was read, in one transaction.
// Rows that cannot be read are recorded as a failure, and do not hold up the others.
func (s *Service) ImportLoadsFromInbox(ctx context.Context, site storage.Site, file analysis.File, read storage.InboxFile, circumstances string) (*Taken, error) {
	table, err := s.readLoads(site.Name, file, config.Reading{})
	if err != nil {
		return nil, err
	}

	taken := &Taken{}
	if table.Unread != nil {
		taken.Failed = []store.FailedCycle{{File: read.Name, Failure: table.Unread.Error()}}
	}

	taken.Import, err = s.importing(ctx, site.Name, func(in *intake) error {
		if err := in.addLoads(ctx, file.Name, table, false); err != nil {
			return err
		}
		if err := in.saveRead(ctx, LogReading{File: read}); err != nil {
			return err
		}
		return in.tx.AddFailedCycles(ctx, site.ID, taken.Failed, circumstances)
	})

	return taken, err
}
