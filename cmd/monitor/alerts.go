package main

import (
	"context"
	"errors"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/daemon"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
)

func newAlertsCommand(a *app) *cobra.Command {
	var query service.AlertQuery
	cmd := &cobra.Command{
		Use:   "alerts [SITE]",
		Short: "List, acknowledge and test alerts",
		Long:  "Lists alerts: the unresolved first, then the newest.",
		Example: `  monitor alerts
  monitor alerts dam --state unresolved
  monitor alerts ack 12 --note "seen; resurvey ordered"`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 {
				query.Site = args[0]
			}
			if query.Page.Limit < 0 {
				return usagef("--limit must be 0 or more")
			}

			return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
				return svc.Alerts(ctx, query)
			})
		},
	}

	cmd.Flags().StringVar(&query.State, "state", "", "only alerts in this `state`: open, acknowledged, unresolved or resolved")
	cmd.Flags().StringVar(&query.Point, "point", "", "only alerts on this `point`")
	cmd.Flags().StringVar(&query.Sort, "sort", "", "the `order`: newest (the default), or level for the gravest first")
	cmd.Flags().IntVar(&query.Page.Limit, "limit", 1000, "list at most this `number`; 0 lists all")
	cmd.AddCommand(newAlertShowCommand(a), newAlertAckCommand(a), newAlertTestCommand(a), newAlertResendCommand(a), newAlertDiscardCommand(a))
	return a.addOutputFlags(cmd)
}

func parseAlertIDs(args []string) ([]int64, error) {
	ids := make([]int64, len(args))
	for i, arg := range args {
		id, err := strconv.ParseInt(arg, 10, 64)
		if err != nil {
			return nil, usagef("%q is not an alert's number", arg)
		}
		ids[i] = id
	}

	return ids, nil
}

func newAlertShowCommand(a *app) *cobra.Command {
	return a.addOutputFlags(&cobra.Command{
		Use:     "show ID",
		Short:   "Show an alert's history and deliveries",
		Example: "  monitor alerts show 12",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			ids, err := parseAlertIDs(args)
			if err != nil {
				return err
			}

			return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
				return svc.Alert(ctx, ids[0])
			})
		},
	})
}

func newAlertAckCommand(a *app) *cobra.Command {
	var by, note string
	cmd := &cobra.Command{
		Use:   "ack ID...",
		Short: "Acknowledge alerts, which stops their reminders",
		Example: `  monitor alerts ack 12 --by "duty engineer" --note "seen; resurvey ordered"
  monitor alerts ack 12 13 14`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			ids, err := parseAlertIDs(args)
			if err != nil {
				return err
			}

			return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
				if len(ids) == 1 {
					return svc.Acknowledge(ctx, ids[0], orLogin(by), note)
				}
				return svc.AcknowledgeAll(ctx, ids, orLogin(by), note)
			})
		},
	}

	cmd.Flags().StringVar(&by, "by", "", "the `name` of who acknowledges it (default your login)")
	cmd.Flags().StringVar(&note, "note", "", "a `note` for its history")
	return a.addOutputFlags(cmd)
}

func newAlertTestCommand(a *app) *cobra.Command {
	return a.addOutputFlags(&cobra.Command{
		Use:     "test",
		Short:   "Send a test message to each channel",
		Example: "  monitor alerts test",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			cfg, err := a.loadConfig()
			if err != nil {
				return err
			}

			return a.printTests(daemon.TestChannels(cmd.Context(), cfg))
		},
	})
}

// printTests fails unless every test message was delivered.
func (a *app) printTests(tests *report.ChannelTests, err error) error {
	if err := a.print(tests, err); err != nil {
		return err
	}

	if slices.ContainsFunc(tests.Channels, func(t report.ChannelTest) bool { return !t.Delivered }) {
		return errors.New("not every channel took the message")
	}

	return nil
}

func newAlertResendCommand(a *app) *cobra.Command {
	return a.addJSONFlag(&cobra.Command{
		Use:   "resend CHANNEL",
		Short: "Queue a channel's undelivered messages again",
		Long: `A message that its receiver has refused for good is kept, but is not tried again.
Run this when you have mended the cause. Nobody gets a message that they have already.`,
		Example: "  monitor alerts resend mail",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
				return svc.Resend(ctx, args[0])
			})
		},
	})
}

func newAlertDiscardCommand(a *app) *cobra.Command {
	return a.addJSONFlag(&cobra.Command{
		Use:   "discard CHANNEL",
		Short: "Drop the messages that wait for a channel",
		Long: `Messages are never deleted by themselves. This drops those of a channel that is
gone for good, or a backlog that nobody wants. The alerts and their history stay.`,
		Example: "  monitor alerts discard webhook",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
				return svc.Discard(ctx, args[0])
			})
		},
	})
}
