package main

import (
	"context"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
)

func newSitesCommand(a *app) *cobra.Command {
	cmd := a.addOutputFlags(&cobra.Command{
		Use:   "sites",
		Short: "List the sites, or rename or archive one",
		Example: `  monitor sites
  monitor sites --json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
				return svc.Sites(ctx)
			})
		},
	})

	cmd.AddCommand(newRenameCommand(a), newArchiveCommand(a), newUnarchiveCommand(a))
	return cmd
}
