package main

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/formats"
	"deformation-monitor/epochs/formats/gama"
	"deformation-monitor/internal/service"
)

func newConvertCommand(a *app) *cobra.Command {
	var output string
	var opts formats.Options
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
	addReadFlags(cmd, &opts)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if err := opts.Validate(); err != nil {
			return usageError{err}
		}
		if sameFile(args[0], output) {
			return usagef("-o would overwrite %s itself", args[0])
		}
		converted, err := a.convert(args[0], opts)
		if err != nil {
			return err
		}
		write := func(w io.Writer) error { _, err := w.Write(converted); return err }
		if output != "" {
			return writeWhole(output, write)
		}
		return write(a.stdout)
	}
	return cmd
}

func sameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}

func (a *app) convert(path string, opts formats.Options) ([]byte, error) {
	source, err := service.ReadSource(path)
	if err != nil {
		return nil, err
	}
	file, err := source.Parse(opts)
	if err != nil {
		return nil, err
	}
	if file.Survey == nil {
		return nil, fmt.Errorf("%s holds adjusted coordinates; only observations can be converted", path)
	}
	for _, warning := range file.Survey.Warnings {
		a.log.Warn().Msg(warning)
	}
	if err := placePoints(file.Survey); err != nil {
		a.log.Warn().Msgf("No coordinates were added, since the survey cannot be adjusted: %v", err)
	}
	var converted bytes.Buffer
	if err := gama.Write(&converted, file.Survey); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return converted.Bytes(), nil
}

// placePoints spells out what monitor finds by itself and gama-local does not: the
// missing coordinates, and all points as the datum of a survey that names none.
func placePoints(s *epochs.Survey) error {
	result, err := adjust.Adjust(s, adjust.Options{SkipCofactors: true})
	if err != nil {
		return err
	}
	// With nothing to spare, gama-local would scale every error by an m0 of zero.
	s.UseApriori = s.UseApriori || result.Epoch.DOF == 0
	hasDatum := slices.ContainsFunc(s.Points, func(p epochs.SurveyPoint) bool { return max(p.Plan, p.Height) > epochs.Adjusted })
	adjusted := map[string]epochs.Point{}
	for _, p := range result.Epoch.Points {
		adjusted[p.ID] = p
	}
	for i := range s.Points {
		p := &s.Points[i]
		found := adjusted[p.ID]
		if found.Dim.HasPlan() && !hasDatum {
			p.Plan, p.HasPlan = epochs.Constrained, false
		}
		if found.Dim.HasHeight() && !hasDatum {
			p.Height, p.HasHeight = epochs.Constrained, false
		}
		if found.Dim.HasPlan() && !p.HasPlan {
			p.X, p.Y, p.HasPlan = found.X, found.Y, true
		}
		if found.Dim.HasHeight() && !p.HasHeight {
			p.Z, p.HasHeight = found.Z, true
		}
	}
	return nil
}
