package main

import (
	"context"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
)

func newImportCommand(a *app) *cobra.Command {
	var opts service.ImportOptions
	cmd := &cobra.Command{
		Use:   "import SITE FILE... [--time T]",
		Short: "Store files as epochs of a site",
		Long: `Stores each file as an epoch, and makes the site if it is new. A file of many
cycles gives an epoch for each. Observations are adjusted free, and outliers
rejected and listed. Either everything is stored or nothing. What the site has
already is passed over, so a log that has grown adds only its new cycles.

An epoch's time comes from --time, else from the file, its description or its
name. A folder written by "monitor export" is taken back whole.`,
		Example: `  monitor import dam survey.gkf --time 2025-06-30
  monitor import dam surveys/*.gkf
  monitor import dam log.csv --cycle-gap 1h
  monitor import dam exported/`,
		Args: cobra.MinimumNArgs(2),
	}

	cmd.Flags().StringVar(&opts.Time, "time", "", "when the survey was made, as 2025-06-30 or another `time`; for one file")
	cmd.Flags().BoolVar(&opts.Replace, "replace", false, "exclude an epoch of the same time or from the same file, and store this one")
	reason := addReasonFlags(cmd, "replaces an epoch")
	reading := addReadingFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		opts.Reason = reason.given()
		opts.Reading, err = reading.given()
		if err != nil {
			return err
		}

		site := args[0]
		paths := args[1:]
		if dir, found := wholeExport(paths); found {
			return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
				return svc.Restore(ctx, site, dir)
			})
		}

		paths, err = mainFiles(paths)
		if err != nil {
			return err
		}

		sources, err := reading.sources(paths...)
		if err != nil {
			return err
		}
		if opts.Time != "" && len(sources) > 1 {
			return usagef("one --time cannot serve %d files: import them one by one, or put a date in each name", len(sources))
		}

		return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
			var done func()
			opts.Progress, done = a.progress("Importing")
			defer done()

			result, err := svc.Import(ctx, site, sources, opts)
			if err != nil {
				return nil, err
			}

			result.Note(reading.sharedMatrix(len(sources))...)
			return result, nil
		})
	}

	return a.addOutputFlags(cmd)
}

// wholeExport reports whether the paths are an export's folder, or its manifest with other things in it.
func wholeExport(paths []string) (dir string, found bool) {
	for _, path := range paths {
		dir, found = service.ExportAt(path)
		if found {
			return dir, !slices.ContainsFunc(paths, func(other string) bool {
				relative, err := filepath.Rel(dir, other)
				return err != nil || !filepath.IsLocal(relative)
			})
		}
	}
	return "", false
}

// mainFiles passes over companions, which are read with the file that they complete. It refuses a folder.
func mainFiles(paths []string) ([]string, error) {
	companions := map[string]bool{}
	for _, path := range paths {
		for _, name := range formats.CompanionNames(path) {
			companions[name] = true
		}
	}

	var files []string
	for _, path := range paths {
		info, err := os.Stat(path)
		if err == nil && info.IsDir() {
			return nil, usagef("%s is a folder: name the files in it, as in %s", path, filepath.Join(path, "*"))
		}
		if !companions[path] {
			files = append(files, path)
		}
	}

	return files, nil
}
