package main

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/config"
	"deformation-monitor/internal/daemon"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
)

func newSettingsCommand(a *app) *cobra.Command {
	var history, try, test bool
	cmd := &cobra.Command{
		Use:   "settings SITE [KEY=VALUE...]",
		Short: "Show or change a site's settings and rules",
		Long: `Shows the keys that are set at a site, and where each comes from. With KEY=VALUE
it stores a change, which every running server follows at once. The keys and the
values are those of a site in monitor.toml, and what that file sets outranks them.
A key with nothing after its = is taken out.`,
		Example: `  monitor settings dam
  monitor settings dam reference='R*' expect_every=35d --note "as agreed with the owner"
  monitor settings dam rules='[{level = "alarm", displacement_mm = 15}]' --try
  monitor settings dam --history`,
		Args: cobra.MinimumNArgs(1),
	}

	cmd.Flags().BoolVar(&history, "history", false, "list who changed what, and when")
	cmd.Flags().BoolVar(&try, "try", false, "store nothing, but show what the change would have raised over the record")
	cmd.Flags().BoolVar(&test, "test", false, "send a test message to all who hear of the site's alerts")
	cmd.MarkFlagsMutuallyExclusive("history", "try", "test")
	reason := addReasonFlags(cmd, "changes them")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		site := args[0]
		set, err := parseSettings(args[1:])
		if err != nil {
			return err
		}
		if (history || test) && len(set) > 0 {
			return usagef("--history and --test change nothing, so they take no KEY=VALUE")
		}

		if test {
			return a.withService(cmd.Context(), func(svc *service.Service) error {
				return a.printTests(daemon.TestSite(cmd.Context(), svc, site))
			})
		}

		return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
			switch {
			case history:
				return svc.SettingsHistory(ctx, site)
			case try:
				return daemon.Preview(ctx, svc, site, service.SettingsChange{Set: set})
			case len(set) > 0:
				return svc.ChangeSettings(ctx, site, service.SettingsChange{Set: set, Reason: reason.given()})
			default:
				return svc.DescribeSettings(ctx, site)
			}
		})
	}

	return a.addOutputFlags(cmd)
}

func parseSettings(args []string) (map[string]any, error) {
	set := map[string]any{}
	for _, arg := range args {
		key, typed, found := strings.Cut(arg, "=")
		if _, repeated := set[key]; !found || repeated {
			return nil, usagef("give each key once, as KEY=VALUE, and not %.60q", arg)
		}

		set[key] = nil
		if typed == "" {
			continue
		}

		value, err := config.ParseValue(key, typed)
		if err != nil {
			return nil, fault.Invalid(err)
		}
		set[key] = value
	}

	return set, nil
}
