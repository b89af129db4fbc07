package main

import (
	"context"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
)

func newDisplacementsCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "displacements SITE [--from E] [--to E] [--fixed P,R]",
		Short: "Give a site's displacements in any datum",
		Long: `Gives each point's displacement from the baseline to the latest epoch, with its
errors and a verdict. With no datum named, it is the site's own, or else that
of the points that are found to be stable.`,
		Example: `  monitor displacements dam
  monitor displacements dam --fixed R1,R6
  monitor displacements dam --from 3 --to 2025-09-15 --csv`,
		Args: cobra.ExactArgs(1),
	}
	choice := addDatumFlags(cmd).addTestFlags().addGroupFlag().addEpochFlags()
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		query, err := choice.parse()
		if err != nil {
			return err
		}
		return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
			return svc.Displacements(ctx, args[0], query)
		})
	}
	return a.addOutputFlags(cmd)
}
