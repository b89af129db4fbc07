package main

import (
	"context"

	"github.com/spf13/cobra"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
)

func newDifferencesCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "differences SITE [KIND POINTS...]",
		Short: "Follow a convergence, a differential settlement or a tilt through all epochs",
		Long: `Gives the change between two points at every epoch, with its error from their
covariance. It is the same in every datum. With more points, each is held against
the next. Without KIND, it follows the differences that the site's rules limit.

  distance A B    the change of their distance, in mm; a convergence is negative
  dh A B          how far B rose against A, in mm
  tilt A B        the same in mm for each metre between them`,
		Example: `  monitor differences dam
  monitor differences dam distance C1 C9
  monitor differences dam tilt C4 C5 C6 --csv`,
		Args: cobra.MinimumNArgs(1),
	}

	var query service.DifferenceQuery
	choice := addSearchFlags(cmd).addTestFlags().addEpochFlags()
	cmd.Flags().Float64Var(&query.LengthM, "length", 0, "the `metres` between the points of a tilt, if they have no x and y")

	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		query.Query, err = choice.parse()
		if err != nil {
			return err
		}

		if len(args) > 1 {
			query.Component = alerts.Component(args[1])
			query.Between = args[2:]
		}

		return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
			return svc.Differences(ctx, args[0], query)
		})
	}

	return a.addOutputFlags(cmd)
}
