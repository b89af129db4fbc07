package main

import (
	"context"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
)

func newExcludeCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "exclude SITE EPOCH",
		Short: "Leave an epoch out of all results",
		Long: `Leaves an epoch out of displacements, series and alerts. Nothing is deleted, and
"monitor include" takes it back. If this closes an alert, its history and its
message say who did it, and why.`,
		Example: `  monitor exclude dam 7 --note "prism C3 was iced over"`,
		Args:    cobra.ExactArgs(2),
	}

	reason := addReasonFlags(cmd, "excludes it")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
			return svc.Exclude(ctx, args[0], args[1], reason.given())
		})
	}

	return a.addOutputFlags(cmd)
}

func newIncludeCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "include SITE EPOCH",
		Short:   "Take an excluded epoch back in",
		Example: `  monitor include dam 7`,
		Args:    cobra.ExactArgs(2),
	}

	reason := addReasonFlags(cmd, "includes it")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
			return svc.Include(ctx, args[0], args[1], reason.given())
		})
	}

	return a.addOutputFlags(cmd)
}
