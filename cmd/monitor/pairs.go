package main

import (
	"context"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
)

func newPairsCommand(a *app) *cobra.Command {
	var limit int
	cmd := &cobra.Command{
		Use:   "pairs {SITE | OLD NEW}",
		Short: "Rank fixed pairs by their stability and the precision that they give",
		Example: `  monitor pairs dam
  monitor pairs 2024.gkf 2025.gkf --reference 'R*' --limit 30`,
		Args: cobra.RangeArgs(1, 2),
	}

	cmd.Flags().IntVar(&limit, "limit", 10, "list at most this `number` of pairs")
	choice := addSearchFlags(cmd).addTestFlags().addEpochFlags()
	reading := addReadingFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		query, err := choice.parse()
		switch {
		case err != nil:
			return err
		case limit < 1:
			return usagef("--limit must be 1 or more")
		case len(args) == 1:
			return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
				return svc.Pairs(ctx, args[0], query, limit)
			})
		}

		interval, err := a.loadInterval(args[0], args[1], reading)
		if err != nil {
			return err
		}

		return a.print(interval.Pairs(query.Choice, limit))
	}

	return a.addOutputFlags(cmd)
}
