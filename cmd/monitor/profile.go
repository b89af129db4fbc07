package main

import (
	"context"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
)

func newProfileCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "profile SITE [--at E,...] [--points PATTERN]",
		Short: "Give the movement across, along and in height by chainage, at several dates",
		Long: `Gives the displacements of the points on the site's axis, in the order of their
chainage. Without --at it takes up to five dates, spread evenly from the baseline
to the latest epoch. All dates are in the datum of the last.`,
		Example: `  monitor profile dam
  monitor profile dam --at 2025-06-30,latest --points 'C*' --csv`,
		Args: cobra.ExactArgs(1),
	}

	var query service.ProfileQuery
	choice := addDatumFlags(cmd).addTestFlags().addEpochFlags()
	cmd.Flags().StringSliceVar(&query.At, "at", nil, "the `epochs` to show, by number or time; a date is the last epoch up to it")
	cmd.Flags().StringSliceVar(&query.Points, "points", nil, "show these `points`, in place of those near the axis; * and ? match any text")

	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		query.Query, err = choice.parse()
		if err != nil {
			return err
		}
		return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
			return svc.Profile(ctx, args[0], query)
		})
	}

	return a.addOutputFlags(cmd)
}
