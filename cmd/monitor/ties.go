package main

import (
	"github.com/spf13/cobra"

	"deformation-monitor/epochs/adjust"
)

func newTiesCommand(a *app) *cobra.Command {
	var shrinkage float64
	cmd := &cobra.Command{
		Use:   "ties FILE",
		Short: "Show what tying to known points does to the result",
		Long: `Adjusts the survey with its tie points free, fixed, weighted and propagated, and
sets the results side by side. It splits m0² into Hermanowski's terms, says how
many ties the network bears, and warns when the stated accuracy is better than
the ties can support.

The tie points are those that the file fixes or gives as observed coordinates.
Fixed points have no errors of their own until --tie-sigma-mm gives them some.`,
		Example: `  monitor ties survey.gkf
  monitor ties survey.gkf --tie-sigma-mm 5 --shrinkage 0.9 --json`,
		Args: cobra.ExactArgs(1),
	}

	cmd.Flags().Float64Var(&shrinkage, "shrinkage", 0.95, "the `share` of the free errors below which ties flatter the result")
	ties := addTieFlags(cmd)
	disableFlags(cmd, "ties", "reject-outliers")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		ties.mode = adjust.TiesPropagated.String() // one of the two that use --tie-sigma-mm
		opts, err := ties.parse()
		if err != nil {
			return err
		}
		if !(shrinkage > 0 && shrinkage < 1) {
			return usagef("--shrinkage must lie between 0 and 1, such as 0.95")
		}

		source, err := ties.reading.source(args[0])
		if err != nil {
			return err
		}

		return a.print(source.Ties(opts, shrinkage))
	}

	return a.addOutputFlags(cmd)
}
