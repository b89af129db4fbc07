package main

import (
	"context"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/daemon"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
)

func newProcessCommand(a *app) *cobra.Command {
	return a.addOutputFlags(&cobra.Command{
		Use:   "process",
		Short: "Read every inbox once, judge the new epochs and deliver the alerts",
		Long: `Does once what "monitor serve" does on a schedule, and exits. A bad file raises
an alert, and a message that cannot be delivered waits for the next pass;
neither makes the command fail.`,
		Example: `  monitor process
  monitor process --config /etc/monitor/monitor.toml`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
				return daemon.New(svc, a.log).Process(ctx)
			})
		},
	})
}
