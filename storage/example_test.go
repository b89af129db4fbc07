package storage_test

import (
	"context"
	"fmt"
	"log"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/storage"
)

// This prints how far each point of a site has moved, with the points R1 and R2 fixed.
func ExampleOpenReadOnly() {
	if err := printDisplacements(context.Background(), "postgres://reader@localhost/monitor", "dam"); err != nil {
		log.Fatal(err)
	}
}

func printDisplacements(ctx context.Context, url, siteName string) error {
	store, err := storage.OpenReadOnly(ctx, url)
	if err != nil {
		return err
	}
	defer store.Close()

	site, err := store.Site(ctx, siteName)
	if err != nil {
		return err
	}

	records, err := store.Epochs(ctx, site.ID, storage.Page{Limit: 2})
	if err != nil || len(records) < 2 {
		return err
	}

	var pair [2]*epochs.Epoch
	for i := range pair {
		pair[i], err = store.Load(ctx, records[i])
		if err != nil {
			return err
		}
	}

	result, err := compare.Compare(pair[0], pair[1], compare.Options{Fixed: []string{"R1", "R2"}})
	if err != nil {
		return err
	}
	for _, d := range result.Points {
		fmt.Println(d.Point.ID, d.Shift, d.Significant)
	}

	return nil
}
