package service

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"slices"
	"strconv"
	"time"

	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
)

// manifestLoad names a table with the columns time and value.
type manifestLoad struct {
	Name string `toml:"name"`
	Unit string `toml:"unit"`
	File string `toml:"file"`
}

func (x *exporter) loads(ctx context.Context, db *store.Store, siteID int64) (entries []manifestLoad, err error) {
	loads, err := db.Loads(ctx, siteID)
	if err != nil {
		return nil, err
	}

	for i, load := range loads {
		readings, err := db.LoadReadings(ctx, load.ID, time.Time{}, time.Time{}, storage.Page{})
		if err != nil {
			return nil, err
		}

		content := []byte("time,value\n")
		for _, r := range readings {
			content = fmt.Appendf(content, "%s,%s\n", r.Time.Format(time.RFC3339Nano), strconv.FormatFloat(r.Value, 'g', -1, 64))
		}

		entry := manifestLoad{Name: load.Name, Unit: load.Unit, File: fmt.Sprintf("loads/load-%03d.csv", i+1)}
		if err := x.write(entry.File, content); err != nil {
			return nil, err
		}
		entries = append(entries, entry)
	}

	x.Loads = len(loads)
	return entries, nil
}

// restore takes the table in parts, since a load that grew over years may be past the limits of one table.
func (entry manifestLoad) restore(ctx context.Context, in *intake, root *os.Root) error {
	content, err := root.ReadFile(entry.File)
	if err != nil {
		return fault.Invalid(err)
	}

	const rowsAtOnce = 100_000
	headings, rows, _ := bytes.Cut(content, []byte("\n"))
	for part := range slices.Chunk(slices.Collect(bytes.Lines(rows)), rowsAtOnce) {
		table, err := formats.ReadLoads(entry.File, slices.Concat(headings, []byte("\n"), slices.Concat(part...)), formats.Options{})
		if err == nil {
			err = table.Unread
		}
		if err != nil {
			return fault.Invalid(err)
		}

		table.Loads = table.Loads[:1]
		table.Loads[0].Name = entry.Name
		table.Loads[0].Unit = entry.Unit
		if err := in.addLoads(ctx, entry.File, table, false); err != nil {
			return err
		}
	}

	return nil
}
