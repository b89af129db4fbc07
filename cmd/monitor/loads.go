package main

import (
	"context"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/storage"
)

func newLoadsCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "loads SITE [LOAD]",
		Short: "List or import a site's loads, such as water level and temperature",
		Long:  `Describes each of the site's loads. With a load's name, it lists that load's readings.`,
		Example: `  monitor loads import dam loads.csv
  monitor loads dam
  monitor loads dam level --csv`,
		Args: cobra.RangeArgs(1, 2),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
				if len(args) == 1 {
					return svc.Loads(ctx, args[0])
				}
				return svc.LoadSeries(ctx, args[0], args[1], storage.Page{})
			})
		},
	}

	cmd.AddCommand(newLoadsImportCommand(a))
	return a.addOutputFlags(cmd)
}

func newLoadsImportCommand(a *app) *cobra.Command {
	var opts service.LoadOptions
	cmd := &cobra.Command{
		Use:   "import SITE FILE...",
		Short: "Store tables of loads",
		Long: `Stores tables with a time on each row and a column for each load. A load's name
is its heading without the unit: "level [m]" is level. Readings that the site has
already are passed over, and a different value for the same time corrects it.`,
		Example: `  monitor loads import dam loads.csv --time-zone Europe/Paris`,
		Args:    cobra.MinimumNArgs(2),
	}

	cmd.Flags().BoolVar(&opts.Replace, "replace", false, "remove the earlier readings of each load in the files")
	addOptions(cmd.Flags(), config.LoadOptions, &opts.Reading)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := opts.Reading.Validate(); err != nil {
			return usageError{err}
		}

		var files []analysis.File
		for _, path := range args[1:] {
			content, err := analysis.ReadFile(path)
			if err != nil {
				return err
			}
			files = append(files, analysis.File{Name: path, Content: content})
		}

		return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
			return svc.ImportLoads(ctx, args[0], files, opts)
		})
	}

	return a.addOutputFlags(cmd)
}
