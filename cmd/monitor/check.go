package main

import (
	"github.com/spf13/cobra"
)

func newCheckCommand(a *app) *cobra.Command {
	var factor float64
	var all bool
	cmd := &cobra.Command{
		Use:   "check FILE",
		Short: "Check the field work by its misclosures, before any adjustment",
		Long: `Finds short independent loops of levelling and vectors, lines between fixed
points, triangles and polygons of angles or directions, whatever was measured
forward and back, and the targets that two stations share. It sets each
misclosure against its tolerance, and names the observation that the failing ones
share. It needs no approximate coordinates.

By default the tolerances are such that sound work passes all of them together
at least 19 times in 20. The exit status is 0 whatever is found.`,
		Example: `  monitor check levelling.gsi --sigma-levelling-mm 0.4
  monitor check survey.gkf --factor 2.5 --csv`,
		Args: cobra.ExactArgs(1),
	}

	cmd.Flags().Float64Var(&factor, "factor", 0, "make each tolerance this `multiple` of the misclosure's mean error")
	cmd.Flags().BoolVar(&all, "all", false, "list every closure, however many there are")
	flags := addReadingFlags(cmd)
	disableFlags(cmd, "reject-outliers")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		reading, err := flags.parse()
		if err != nil {
			return err
		}
		if cmd.Flags().Changed("factor") && !(factor > 0 && factor < maxFlagNumber) {
			return usagef("--factor must be above zero, and is usually 2 to 4")
		}

		source, err := flags.source(args[0])
		if err != nil {
			return err
		}

		result, err := source.Check(reading, factor)
		if err == nil {
			result.All = all || a.csv
		}

		return a.print(result, err)
	}

	return a.addOutputFlags(cmd)
}
