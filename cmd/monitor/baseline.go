package main

import (
	"context"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
)

func newBaselineCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "baseline SITE EPOCH",
		Short: "Choose the epoch that displacements start from",
		Long: `Makes an epoch the baseline, which is otherwise the earliest. Alerts are then
judged against it, so those for movement before it are closed. Their history and
their message say who did this, and why.`,
		Example: `  monitor baseline dam 3 --note "the crest was rebuilt"
  monitor baseline dam 2025-03-15`,
		Args: cobra.ExactArgs(2),
	}

	reason := addReasonFlags(cmd, "changes it")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
			return svc.SetBaseline(ctx, args[0], args[1], reason.given())
		})
	}

	return a.addOutputFlags(cmd)
}
