package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats"
	"deformation-monitor/epochs/formats/epochfile"
	"deformation-monitor/internal/analysis"
)

// adjustFlags are what "monitor adjust" takes besides the flags for reading.
type adjustFlags struct {
	opts   analysis.AdjustOptions
	output string
	more   []string
	sparse bool
}

func newAdjustCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "adjust FILE [--ties MODE] [--reject-outliers] [--add MORE] [-o EPOCH.json]",
		Short: "Adjust a survey by least squares, and test its observations",
		Long: `Gives the adjusted coordinates with their mean errors and ellipses, the global
model test, the variance factor of each kind of observation, and the outliers.
Missing approximate coordinates are computed.

The tie points are those that the file fixes or gives as observed coordinates:
  given       hold the fixed points, and weigh the observed coordinates
  free        adjust them like any other point, as import and compare do
  fixed       hold them all, as if they had no errors
  weighted    correct them too, as their errors allow
  propagated  hold them all, and carry their errors into the other points`,
		Example: `  monitor adjust survey.gkf
  monitor adjust survey.gsi --ties free --reject-outliers -o epoch.json
  monitor adjust survey.gkf --residuals --csv
  monitor adjust epoch.json --add more.gkf -o better.json`,
		Args: cobra.ExactArgs(1),
	}

	f := &adjustFlags{}
	flags := cmd.Flags()
	flags.StringArrayVar(&f.more, "add", nil, "add the observations in this `file`, also to an adjusted epoch; may be repeated")
	flags.BoolVar(&f.opts.Residuals, "residuals", false, "list every observation with its residual and reliability; --csv then prints that table")
	flags.StringVar(&f.opts.Time, "time", "", "when the survey was made, as 2025-06-30 or another `time`")
	flags.StringVarP(&f.output, "output", "o", "", "write the epoch with its full cofactor matrix to this `file`")
	flags.BoolVar(&f.sparse, "sparse-q", false, "with -o, write the cofactors in their exact sparse form, if that is much smaller")
	ties := addTieFlags(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		opts, err := ties.parse()
		if err != nil {
			return err
		}

		f.opts.Reading = opts.Reading
		f.opts.Ties = opts.Ties
		f.opts.TieSigma = opts.TieSigma

		inputs := append([]string{args[0]}, f.more...)
		if err := f.check(inputs); err != nil {
			return usageError{err}
		}

		sources, err := ties.reading.sources(inputs...)
		if err != nil {
			return err
		}

		return a.adjust(sources, f)
	}

	return a.addOutputFlags(cmd)
}

func (f *adjustFlags) check(inputs []string) error {
	if len(f.more) > 0 && len(f.opts.Reading.OffsetsMM) > 0 {
		return errors.New("--offset-mm cannot go with --add: give it when the result is imported or compared")
	}

	isOutput := func(input string) bool { return sameFile(input, f.output) }
	if slices.ContainsFunc(inputs, isOutput) {
		return fmt.Errorf("-o would overwrite %s, which is being read", f.output)
	}

	return nil
}

func (a *app) adjust(sources []analysis.Source, f *adjustFlags) error {
	var done func()
	f.opts.Progress, done = a.progress("Adjusting")
	result, epoch, err := sources[0].Adjust(sources[1:], f.opts)
	done()
	if err != nil || f.output == "" {
		return a.print(result, err)
	}

	write := epochfile.Write
	if f.sparse {
		write = epochfile.WriteSparse
	}
	if err := writeWhole(f.output, func(w io.Writer) error { return write(w, epoch) }); err != nil {
		return err
	}

	if info, err := os.Stat(f.output); err == nil && info.Size() > formats.MaxFileSize {
		result.Note(epochs.Doubtf("file-too-large",
			"%s is over %d MB, more than monitor reads back: use --sparse-q, or import or compare the observations instead.",
			f.output, formats.MaxFileSize>>20))
	}

	return a.print(result, nil)
}
