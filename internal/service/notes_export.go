package service

import (
	"context"
	"encoding/json"
	"os"
	"slices"

	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/store"
)

// notesFile is in a folder of its own, since *.json beside the manifest are epochs.
const notesFile = "notes/notes.json"

// notes returns the name of their file, or nothing if the site never had a note.
func (x *exporter) notes(ctx context.Context, db *store.Store, siteID int64) (string, error) {
	notes, err := db.Notes(ctx, siteID)
	if err != nil || len(notes) == 0 {
		return "", err
	}

	slices.SortFunc(notes, func(a, b store.Note) int { return a.Number - b.Number })
	content, err := json.MarshalIndent(notes, "", "  ")
	if err != nil {
		return "", err
	}

	return notesFile, x.write(notesFile, content)
}

// restoreNotes passes over those that the site has, or had. The others keep their numbers if those are free.
func (in *intake) restoreNotes(ctx context.Context, root *os.Root, name string) error {
	if name == "" {
		return nil
	}

	content, err := root.ReadFile(name)
	if err != nil {
		return fault.Invalid(err)
	}

	var notes []store.Note
	if err := json.Unmarshal(content, &notes); err != nil {
		return fault.Invalidf("%s: %w", name, err)
	}

	// No site comes near this number, and the next one after it still fits the database.
	const highestNumber = 1 << 30
	for _, note := range notes {
		if err := checkNote(note); err != nil {
			return fault.Invalidf("%s: note %d: %w", name, note.Number, err)
		}
		if note.Number < 0 || note.Number > highestNumber {
			return fault.Invalidf("%s: a note cannot have the number %d", name, note.Number)
		}

		known, err := in.tx.HasNote(ctx, in.site.ID, note)
		if err == nil && !known {
			_, err = in.tx.AddNote(ctx, in.site.ID, note)
		}
		if err != nil {
			return err
		}
	}

	return nil
}
