package main

import (
	"context"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
)

func newSeriesCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "series SITE POINT [--fixed P,R]",
		Short: "Follow one point through all epochs, with its velocity and acceleration",
		Long: `Gives a point's displacement from the baseline at every epoch, and fits a trend:
velocity, acceleration, a yearly cycle once the record is 18 months long, and
for a point that speeds up, the inverse-velocity estimate of when it fails.`,
		Example: `  monitor series dam C5
  monitor series dam C5 --fixed R1,R6 --from 2025-06-15 --csv`,
		Args: cobra.ExactArgs(2),
	}

	choice := addDatumFlags(cmd).addTestFlags().addEpochFlags()
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		query, err := choice.parse()
		if err != nil {
			return err
		}
		return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
			return svc.Series(ctx, args[0], args[1], query)
		})
	}

	return a.addOutputFlags(cmd)
}
