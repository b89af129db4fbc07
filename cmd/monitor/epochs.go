package main

import (
	"context"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/storage"
)

func newEpochsCommand(a *app) *cobra.Command {
	return a.addOutputFlags(&cobra.Command{
		Use:   "epochs SITE",
		Short: "List a site's epochs",
		Long: `Lists the epochs in time order. Their numbers count in order of arrival, so a
number always means the same epoch. --json adds each adjustment's quality and
its rejected observations.`,
		Example: `  monitor epochs dam
  monitor epochs dam --json`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
				return svc.Epochs(ctx, args[0], storage.Page{})
			})
		},
	})
}
