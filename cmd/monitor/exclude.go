package main

import (
	"context"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
)

func newExcludeCommand(a *app) *cobra.Command {
	var note string
	cmd := &cobra.Command{
		Use:   "exclude SITE EPOCH",
		Short: "Leave an epoch out of all results",
		Long: `Leaves an epoch out of displacements, series and alerts. Nothing is deleted, and
"monitor include" takes it back.`,
		Example: `  monitor exclude dam 7 --note "prism C3 was iced over"`,
		Args:    cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
				return svc.Exclude(ctx, args[0], args[1], note)
			})
		},
	}

	cmd.Flags().StringVar(&note, "note", "", "the `reason`, kept with the epoch")
	return a.addOutputFlags(cmd)
}

func newIncludeCommand(a *app) *cobra.Command {
	return a.addOutputFlags(&cobra.Command{
		Use:     "include SITE EPOCH",
		Short:   "Take an excluded epoch back in",
		Example: `  monitor include dam 7`,
		Args:    cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
				return svc.Include(ctx, args[0], args[1])
			})
		},
	})
}
