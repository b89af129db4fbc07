package main

import (
	"maps"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/config"
	"deformation-monitor/internal/demo"
	"deformation-monitor/internal/service"
	"deformation-monitor/storage"
)

func newDemoCommand(a *app) *cobra.Command {
	var seed uint64
	var serve bool
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Simulate three sites, store them, and show why the fixed pair matters",
		Long: `Simulates a year of monthly surveys of a dam whose crest drifts and one of whose
reference pillars slips. It adjusts and stores them as the site "demo", and
compares a good fixed pair with one that holds the slipped pillar.

It also makes two sites with a long record: "demo-station" is the log of an
automatic station, and "demo-reservoir" a dam that follows its water level.`,
		Example: `  monitor demo
  monitor demo --serve`,
		Args: cobra.NoArgs,
	}

	cmd.Flags().Uint64Var(&seed, "seed", 1, "the `number` that the simulated noise is drawn from; another makes the site demo-NUMBER")
	cmd.Flags().BoolVar(&serve, "serve", false, `then run "monitor serve", to look at it in a browser`)
	flags := addServeFlags(cmd)
	defaults := *flags
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		run := func(store *storage.Store, cfg *config.Config) error {
			// The user's own settings for the site, if there are any, come first.
			sites := demo.Sites(seed)
			maps.Copy(sites, cfg.Sites)
			cfg.Sites = sites
			return a.print(demo.Run(cmd.Context(), service.New(store, cfg, a.log, programVersion()), seed))
		}

		if serve {
			return a.serve(cmd.Context(), flags, run)
		}
		if *flags != defaults {
			return usagef("the flags of a server, such as --listen, need --serve")
		}

		return a.withStore(cmd.Context(), run)
	}

	return a.addOutputFlags(cmd)
}
