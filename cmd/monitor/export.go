package main

import (
	"context"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
)

func newExportCommand(a *app) *cobra.Command {
	var opts service.ExportOptions
	cmd := &cobra.Command{
		Use:   "export SITE DIR",
		Short: "Write a site's epochs and source files to a folder",
		Long: `Writes every epoch as an epoch file, with the files that it was made from, the
exclusions, the baseline and the loads. "monitor import SITE DIR" takes it all
back, and gives identical answers. Alerts are not exported; a backup holds those.`,
		Example: `  monitor export dam dam-export`,
		Args:    cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
				return svc.Export(ctx, args[0], args[1], opts)
			})
		},
	}

	cmd.Flags().BoolVar(&opts.FullQ, "full-q", false, "write every element of each cofactor matrix, also where its sparse form is far smaller")
	return a.addJSONFlag(cmd)
}
