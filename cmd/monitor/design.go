package main

import (
	"github.com/spf13/cobra"

	"deformation-monitor/internal/analysis"
)

// maxTargetMM is far above any real target. It keeps infinity out of the mathematics.
const maxTargetMM = 1e9

func newDesignCommand(a *app) *cobra.Command {
	var add, list string
	var targetMM float64
	cmd := &cobra.Command{
		Use:   "design FILE [--add MORE] [--target-mm X]",
		Short: "Foresee the accuracy of a planned survey, and choose what to measure",
		Long: `Gives the point errors that a plan will have, the smallest displacement that two
such surveys would show, and how well each observation is checked. A plan needs
approximate coordinates and standard deviations, but no measured values. FILE
may also be a measured survey or an adjusted epoch.

--add ranks further observations, which may bring new points, by what each would
gain. --target-mm picks from them, best first, until no position error exceeds it.

With no datum named, the file keeps its own ties. With one, it is taken as a free
network unless --ties says otherwise.`,
		Example: `  monitor design plan.gkf --fixed K1,K2
  monitor design plan.gkf --add candidates.gkf --list candidates --csv
  monitor design plan.gkf --add candidates.gkf --target-mm 1 --ignore 'S*'`,
		Args: cobra.ExactArgs(1),
	}

	flags := cmd.Flags()
	flags.StringVar(&add, "add", "", "the `file` with the observations that could be added")
	flags.Float64Var(&targetMM, "target-mm", 0, "the position `error` that no point may exceed")
	flags.StringVar(&list, "list", "", "give the whole `table` of observations or candidates; --csv then prints it")
	choice := addDatumFlags(cmd).addTestFlags()
	ties := addTieFlags(cmd)
	disableFlags(cmd, "reject-outliers", "reference", "variance")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		query, opts, err := ties.parseIn(choice)
		switch {
		case err != nil:
			return err
		case flags.Changed("target-mm") && !(targetMM > 0 && targetMM < maxTargetMM):
			return usagef("--target-mm must be above zero")
		case list != "" && list != "observations" && list != "candidates":
			return usagef("unknown table %q: list the observations or the candidates", list)
		case list == "candidates" && add == "":
			return usagef("--list candidates needs --add")
		}

		paths := []string{args[0]}
		if add != "" {
			paths = append(paths, add)
		}

		sources, err := ties.reading.sources(paths...)
		if err != nil {
			return err
		}

		var candidates analysis.Source
		if add != "" {
			candidates = sources[1]
		}

		result, err := sources[0].Design(candidates, targetMM/1000, query.Choice, opts)
		if err == nil {
			result.Listed = list
		}

		return a.print(result, err)
	}

	return a.addOutputFlags(cmd)
}
