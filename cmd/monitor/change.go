package main

import (
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
)

func newChangeCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "change {SITE | OLD NEW} KIND POINTS...",
		Short: "Give a change that needs no datum: distance, settlement, tilt or strain",
		Long: `Gives a change of shape among a few points, with its error from the full
cofactor matrices. It is the same whichever points are fixed. KIND is one of:

  distance A B      the change of their distance, such as a tunnel's convergence
  dh A B            how far B rose against A, and the tilt that this means
  tilt POINTS...    the tilt of a plane through three or more points
  strain POINTS...  the horizontal strain over three or more points`,
		Example: `  monitor change dam distance C1 C9
  monitor change dam strain R1 R2 C5 --from 6
  monitor change 2024.gkf 2025.gkf tilt 'C*'`,
		Args: cobra.MinimumNArgs(3),
	}

	choice := addSearchFlags(cmd).addTestFlags().addEpochFlags()
	reading := addReadingFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		query, err := choice.parse()
		if err != nil {
			return err
		}

		// One site or two files come before the kind.
		sources := 1
		if !slices.Contains(analysis.ChangeKinds(), args[1]) && slices.Contains(analysis.ChangeKinds(), args[2]) {
			sources = 2
		}

		kind := args[sources]
		points := args[sources+1:]
		if len(points) == 1 {
			points = strings.Split(points[0], ",")
		}

		if err := analysis.CheckChange(kind, points); err != nil {
			return usageError{err}
		}

		if sources == 1 {
			return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
				return svc.Change(ctx, args[0], query, kind, points)
			})
		}

		interval, err := a.loadInterval(args[0], args[1], reading)
		if err != nil {
			return err
		}

		return a.print(interval.Change(query.Choice, kind, points))
	}

	return a.addOutputFlags(cmd)
}
