package main

import (
	"context"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
)

func newRenameCommand(a *app) *cobra.Command {
	var freeOld bool
	cmd := &cobra.Command{
		Use:   "rename SITE NEW",
		Short: "Give a site another name",
		Long: `All that is stored stays with the site. Links, tokens, uploads and a table in
monitor.toml that use the old name go on working.`,
		Example: `  monitor sites rename dam upper-dam`,
		Args:    cobra.ExactArgs(2),
	}

	cmd.Flags().BoolVar(&freeOld, "free-old-name", false, "let another site take the old name, which then no longer leads to this one")
	reason := addReasonFlags(cmd, "renames it")
	return a.siteCommand(cmd, func(ctx context.Context, svc *service.Service, args []string) (*report.Site, error) {
		return svc.Rename(ctx, args[0], service.Renaming{To: args[1], FreeOld: freeOld, Reason: reason.given()})
	})
}

func newArchiveCommand(a *app) *cobra.Command {
	var confirm bool
	cmd := &cobra.Command{
		Use:   "archive SITE",
		Short: "Make a site read-only, and end its watching",
		Long: `An archived site can be read and exported, but not changed. Its inbox is not
read, and it raises no alert. Nothing is deleted.`,
		Example: `  monitor sites archive pit --note "the works are finished"`,
		Args:    cobra.ExactArgs(1),
	}

	cmd.Flags().BoolVar(&confirm, "confirm", false, "do so even if it has unresolved alerts, which are closed, or epochs that are not yet checked")
	reason := addReasonFlags(cmd, "archives it")
	return a.siteCommand(cmd, func(ctx context.Context, svc *service.Service, args []string) (*report.Site, error) {
		return svc.Archive(ctx, args[0], confirm, reason.given())
	})
}

func newUnarchiveCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "unarchive SITE",
		Short:   "Bring an archived site back, and watch it again",
		Example: `  monitor sites unarchive pit`,
		Args:    cobra.ExactArgs(1),
	}

	reason := addReasonFlags(cmd, "brings it back")
	return a.siteCommand(cmd, func(ctx context.Context, svc *service.Service, args []string) (*report.Site, error) {
		return svc.Unarchive(ctx, args[0], reason.given())
	})
}

// siteCommand makes a command change a site, and print it as a list of one.
func (a *app) siteCommand(cmd *cobra.Command, change func(context.Context, *service.Service, []string) (*report.Site, error)) *cobra.Command {
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
			site, err := change(ctx, svc, args)
			if err != nil {
				return nil, err
			}
			return &report.Sites{Sites: []report.Site{*site}}, nil
		})
	}

	return a.addJSONFlag(cmd)
}
