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
		Short: "Follow one point through all epochs, with its trend, steps and loads",
		Long: `Gives a point's displacement from the baseline at every epoch, and fits a model
under the noise that the record shows: velocity, steps, changes of rate, waves
of the day and the year, and the response to loads. It says when each rule's
limit will be reached, and for creep that runs away, when the point may fail.`,
		Example: `  monitor series dam C5
  monitor series dam C5 --fixed R1,R6 --from 2025-06-15 --csv
  monitor series dam C5 --load level --load air --fit-to 2025-09-30`,
		Args: cobra.ExactArgs(2),
	}

	choice := addDatumFlags(cmd).addTestFlags().addEpochFlags().addFittingFlags()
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
