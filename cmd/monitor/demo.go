package main

import (
	"github.com/spf13/cobra"

	"deformation-monitor/internal/config"
	"deformation-monitor/internal/service"
	"deformation-monitor/storage"
)

func newDemoCommand(a *app) *cobra.Command {
	var seed uint64
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Simulate a dam, store it, and show why the fixed pair matters",
		Long: `Simulates a year of monthly surveys of a dam whose crest drifts and one of whose
reference pillars slips. It adjusts and stores them as the site "demo", and
compares a good fixed pair with one that holds the slipped pillar.`,
		Example: `  monitor demo
  monitor demo --serve`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return a.withStore(cmd.Context(), func(store *storage.Store, cfg *config.Config) error {
				svc := service.New(store, cfg, a.log, programVersion())
				return a.print(svc.Demo(cmd.Context(), seed))
			})
		},
	}
	cmd.Flags().Uint64Var(&seed, "seed", 1, "the `number` that the simulated noise is drawn from; another makes the site demo-NUMBER")
	return a.addOutputFlags(cmd)
}
