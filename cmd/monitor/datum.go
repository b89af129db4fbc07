package main

import (
	"context"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
)

func newDatumCommand(a *app) *cobra.Command {
	var site, epoch string
	cmd := &cobra.Command{
		Use:   "datum {FILE | --site SITE [--epoch E]} [--fixed P,R]",
		Short: "Give an epoch's coordinates and point errors in any datum",
		Long: `Gives the mean errors and error ellipses that the points would have had if the
network had been adjusted with those points fixed. With no datum named, it is
the site's own, or else that of all points.`,
		Example: `  monitor datum epoch.xml --fixed 4,5
  monitor datum survey.gkf --fixed R1,R2,R3 --csv
  monitor datum --site dam --epoch 3 --fixed R1,R6`,
		Args: cobra.MaximumNArgs(1),
	}

	cmd.Flags().StringVar(&site, "site", "", "take the epoch from this stored `site`")
	cmd.Flags().StringVar(&epoch, "epoch", "", "the site's `epoch`, by number or time (default the latest)")
	choice := addDatumFlags(cmd)
	reading := addReadingFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		query, err := choice.parse()
		if err != nil {
			return err
		}

		namesFile := len(args) == 1 && site == "" && epoch == ""
		namesSite := len(args) == 0 && site != ""
		switch {
		case !namesFile && !namesSite:
			return usagef("name either a file, or a site with --site")
		case namesSite:
			return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
				return svc.Coordinates(ctx, site, epoch, query.Choice)
			})
		}

		loaded, err := a.load(reading, args[0])
		if err != nil {
			return err
		}

		return a.print(analysis.InDatum(loaded[0].Epoch, query.Choice))
	}

	return a.addOutputFlags(cmd)
}
