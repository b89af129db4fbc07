package main

import (
	"io"

	"deformation-monitor/internal/report"

	"github.com/spf13/cobra"
)

func newConvertCommand(a *app) *cobra.Command {
	var output string
	cmd := &cobra.Command{
		Use:   "convert FILE [-o OUT.gkf]",
		Short: "Write a survey as input for GNU Gama's gama-local",
		Long: `Writes the observations as monitor has read them, with their standard deviations,
so that you can see what was understood and check the result against GNU Gama.
Missing approximate coordinates are added, and a datum if the survey names none.`,
		Example: `  monitor convert survey.gsi -o survey.gkf
  monitor convert observations.csv --angle-unit gon --sigma-distance-mm 0.6`,
		Args: cobra.ExactArgs(1),
	}

	cmd.Flags().StringVarP(&output, "output", "o", "", "write to this `file`, not to standard output")
	flags := addFileFlags(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		reading, err := flags.parse()
		if err != nil {
			return err
		}

		if sameFile(args[0], output) {
			return usagef("-o would overwrite %s itself", args[0])
		}

		source, err := flags.source(args[0])
		if err != nil {
			return err
		}

		converted, findings, err := source.Convert(reading.Options)
		a.tell(report.NewCaveats(findings...))
		if err != nil {
			return err
		}

		write := func(w io.Writer) error {
			_, err := w.Write(converted)
			return err
		}
		if output != "" {
			return writeWhole(output, write)
		}

		return write(a.stdout)
	}

	return cmd
}
