package main

import (
	"context"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
)

func newTokensCommand(a *app) *cobra.Command {
	// With no subcommand it lists.
	cmd := newTokenListCommand(a)
	cmd.Use = "tokens"
	cmd.Short = "Create, list and revoke the tokens for the API and the pages"
	cmd.Example = `  monitor tokens create dashboard
  monitor tokens list
  monitor tokens revoke dashboard`
	cmd.AddCommand(newTokenCreateCommand(a), newTokenListCommand(a), newTokenRevokeCommand(a))
	return cmd
}

func newTokenCreateCommand(a *app) *cobra.Command {
	var request service.TokenRequest
	cmd := &cobra.Command{
		Use:   "create NAME [--scope read|write] [--site SITE]...",
		Short: "Make a token and print it",
		Long: `Prints a new token. Only its hash is stored, so it cannot be shown again.
A program sends it as "Authorization: Bearer TOKEN"; a person signs in with it.
A token for named sites learns nothing of the others.`,
		Example: `  monitor tokens create dashboard
  monitor tokens create "duty engineer" --scope write
  monitor tokens create client --site dam --site spillway`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			request.Name = args[0]
			if err := service.CheckToken(request.Name, request.Scope); err != nil {
				return usageError{err}
			}
			return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
				return svc.CreateToken(ctx, request)
			})
		},
	}

	cmd.Flags().StringVar(&request.Scope, "scope", service.ScopeRead, "its `scope`: read, or write to upload, exclude and acknowledge too")
	cmd.Flags().StringArrayVar(&request.Sites, "site", nil, "limit it to this `site`; repeat for more (default all sites)")
	return a.addJSONFlag(cmd)
}

func newTokenListCommand(a *app) *cobra.Command {
	return a.addOutputFlags(&cobra.Command{
		Use:     "list",
		Short:   "List the tokens, and when each was last used",
		Example: "  monitor tokens list",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) { return svc.Tokens(ctx) })
		},
	})
}

func newTokenRevokeCommand(a *app) *cobra.Command {
	return a.addOutputFlags(&cobra.Command{
		Use:     "revoke NAME",
		Short:   "End a token at once, with every sign-in made with it",
		Example: "  monitor tokens revoke dashboard",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
				return svc.RevokeToken(ctx, args[0])
			})
		},
	})
}
