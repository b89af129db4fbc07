package main

import (
	"errors"

	"github.com/spf13/cobra"
)

type commands []func(*app) *cobra.Command

func newRootCommand(a *app) *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "monitor",
		Short: "Deformation monitoring: what moved between surveys, in any datum",
		Long: `Monitor keeps the epochs of a monitored structure, gives displacements and their
errors for any fixed pair with no new adjustment, and raises alerts.`,
		Example: `  monitor demo
  monitor compare old.xml new.xml --fixed R1,R4
  monitor import dam 2025-*.gkf && monitor displacements dam`,
		SilenceUsage:      true,
		SilenceErrors:     true,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error { return a.startLog(cmd) },
	}

	a.addFlags(root.PersistentFlags())
	for _, group := range []struct {
		title    string
		commands commands
	}{
		{"On files:", commands{newAdjustCommand, newDatumCommand, newCompareCommand, newConvertCommand}},
		{"Accuracy:", commands{newPrecisionCommand, newCheckCommand, newTiesCommand, newDesignCommand}},
		{"On stored sites:", commands{
			newImportCommand, newLoadsCommand, newNotesCommand, newSitesCommand, newEpochsCommand, newDisplacementsCommand, newTrendsCommand, newSeriesCommand, newPairsCommand,
			newProfileCommand, newDifferencesCommand,
			newChangeCommand, newReportCommand, newReportsCommand, newExcludeCommand, newIncludeCommand, newBaselineCommand, newSettingsCommand, newPlanCommand, newExportCommand,
		}},
		{"Running unattended:", commands{newServeCommand, newProcessCommand, newAlertsCommand, newTokensCommand, newDatabaseCommand}},
		{"Others:", commands{newDemoCommand, newVersionCommand}},
	} {
		root.AddGroup(&cobra.Group{ID: group.title, Title: group.title})
		for _, build := range group.commands {
			cmd := build(a)
			cmd.GroupID = group.title
			root.AddCommand(cmd)
		}
		root.SetHelpCommandGroupID(group.title)
		root.SetCompletionCommandGroupID(group.title)
	}

	markFailures(root)
	root.Version = programVersion()
	return root
}

// markFailures tells the errors of commands' work from cobra's own, which are about usage.
func markFailures(cmd *cobra.Command) {
	if work := cmd.RunE; work != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			err := work(cmd, args)
			if _, usage := errors.AsType[usageError](err); err == nil || usage {
				return err
			}
			return failure{err}
		}
	}
	for _, child := range cmd.Commands() {
		markFailures(child)
	}
}
