package service

import (
	"context"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/store"
)

// remember stores the options in which the batch's reading differs from the site's, if it was asked to.
func (b *batch) remember(ctx context.Context, in *intake) error {
	if !b.opts.Remember {
		return nil
	}

	site := b.Settings(b.siteName)
	usual := config.Reading{}.Over(site.Reading).ForImport()
	change := SettingsChange{Set: map[string]any{}, Reason: Reason{By: b.opts.Reason.By, Note: "set in an upload"}}

	var stored, outranked []string
	for _, o := range config.ReadingOptions {
		switch {
		case slices.Equal(o.Texts(&b.reading), o.Texts(&usual)):
		case site.OutrankingKey(o.Key) != "":
			outranked = append(outranked, "“"+o.Label+"”")
		default:
			change.Set[o.Key] = o.Value(&b.reading)
			stored = append(stored, "“"+o.Label+"”")
		}
	}

	if len(outranked) > 0 {
		in.result.Note(epochs.Doubtf("reading-not-remembered",
			"What monitor.toml sets cannot be stored, so your change holds for this upload only: %s.", prose.List(outranked)))
	}

	draft, err := b.draftSettings(ctx, in.tx, in.site, change)
	if err != nil || len(draft.changes) == 0 {
		return err
	}

	amendment, err := change.amendment(store.SettingsChanged, 0, in.now)
	if err != nil {
		return err
	}

	in.result.Note(epochs.Remarkf("reading-remembered", "The site's later files will be read in the same way: %s.", prose.List(stored)))
	return draft.save(ctx, in.tx, amendment)
}
