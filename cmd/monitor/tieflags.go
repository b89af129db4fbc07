package main

import (
	"strings"

	"github.com/spf13/cobra"

	"deformation-monitor/epochs/adjust"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/service"
)

// tieFlags say how a file is read, and what its adjustment does with the tie points.
type tieFlags struct {
	reading *readingFlags
	mode    string
	sigmaMM float64
}

// addTieFlags gives a command --ties, --tie-sigma-mm and the flags for reading.
func addTieFlags(cmd *cobra.Command) *tieFlags {
	f := &tieFlags{reading: addReadingFlags(cmd)}
	cmd.Flags().StringVar(&f.mode, "ties", "given", "the `mode` of the tie points: given, free, fixed, weighted or propagated")
	cmd.Flags().Float64Var(&f.sigmaMM, "tie-sigma-mm", 0, "the `error` of each fixed coordinate, for weighted and propagated ties")
	return f
}

func (f *tieFlags) parse() (opts analysis.AdjustOptions, err error) {
	opts.Reading, err = f.reading.parse()
	if err != nil {
		return opts, err
	}

	opts.TieSigma = f.sigmaMM / 1000
	opts.Ties, err = adjust.ParseTies(f.mode)
	switch {
	case err != nil:
		return opts, usageError{err}
	case !(f.sigmaMM >= 0 && f.sigmaMM < maxFlagNumber):
		return opts, usagef("--tie-sigma-mm must be zero or more")
	case f.sigmaMM > 0 && opts.Ties != adjust.TiesWeighted && opts.Ties != adjust.TiesPropagated:
		return opts, usagef("--tie-sigma-mm needs --ties weighted or --ties propagated")
	}

	return opts, nil
}

// parseIn is for a command that takes a datum too. Naming one frees the ties, unless --ties is given.
func (f *tieFlags) parseIn(datum *choiceFlags) (query service.Query, opts analysis.AdjustOptions, err error) {
	query, err = datum.parse()
	if err != nil {
		return query, opts, err
	}

	otherDatum := query.Datum != "" && !strings.EqualFold(query.Datum, "given")
	named := otherDatum || len(query.Fixed) > 0 || len(query.Free) > 0
	if named && !datum.cmd.Flags().Changed("ties") {
		f.mode = adjust.TiesFree.String()
	}

	opts, err = f.parse()
	return query, opts, err
}

// disableFlags hides and refuses shared flags that mean nothing to a command.
func disableFlags(cmd *cobra.Command, names ...string) {
	for _, name := range names {
		cmd.Flags().Lookup(name).Hidden = true
	}
	cmd.PreRunE = func(cmd *cobra.Command, _ []string) error {
		for _, name := range names {
			if cmd.Flags().Changed(name) {
				return usagef("%s does not take --%s", cmd.Name(), name)
			}
		}
		return nil
	}
}
