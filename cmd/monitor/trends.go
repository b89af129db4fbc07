package main

import (
	"context"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
)

func newTrendsCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "trends SITE [--from E] [--to E] [--fixed P,R]",
		Short: "Give every point's velocity, steps and verdict from all epochs together",
		Long: `Fits every point through all the epochs, with the noise that its own record
shows, and gives its velocity, its steps and a verdict. The stable points are
found from the whole record, and points may come and go.`,
		Example: `  monitor trends dam
  monitor trends dam --fixed R1,R6 --from 2025-03-01
  monitor trends dam --load level --load air --fit-to 2025-09-30`,
		Args: cobra.ExactArgs(1),
	}

	choice := addDatumFlags(cmd).addTestFlags().addEpochFlags().addFittingFlags()
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		query, err := choice.parse()
		if err != nil {
			return err
		}
		return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
			return svc.Trends(ctx, args[0], query)
		})
	}

	return a.addOutputFlags(cmd)
}
