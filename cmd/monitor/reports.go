package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/daemon"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/storage"
)

func newReportsCommand(a *app) *cobra.Command {
	var send bool
	cmd := &cobra.Command{
		Use:   "reports SITE [--send]",
		Short: "List the reports that were mailed, or mail one now",
		Long: `Lists a site's mailed reports, and says when the next is due. The settings that
begin with report_ say when and to whom they go. "monitor serve" and
"monitor process" send those that are due, and try again if a mail has failed.`,
		Example: `  monitor settings dam report_to=client@example.org report_schedule='0 7 * * 1'
  monitor reports dam --send`,
		Args: cobra.ExactArgs(1),
	}

	cmd.Flags().BoolVar(&send, "send", false, "mail the report now")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if send {
			return a.sendReport(cmd.Context(), args[0])
		}

		return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
			return svc.MailedReports(ctx, args[0], storage.Page{})
		})
	}

	return a.addOutputFlags(cmd)
}

func (a *app) sendReport(ctx context.Context, site string) error {
	return a.withService(ctx, func(svc *service.Service) error {
		list, err := daemon.New(svc, a.log).SendReport(ctx, site, orLogin(""))
		if err := a.print(list, err); err != nil {
			return err
		}

		if list.Reports[0].Problem() != "" {
			return errors.New("the report has not reached all its recipients")
		}
		return nil
	})
}
