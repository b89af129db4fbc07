package main

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/config"
	"deformation-monitor/internal/service"
)

// choiceFlags are the flags that choose a datum and steer the tests.
type choiceFlags struct {
	cmd    *cobra.Command
	query  service.Query
	groups []string
}

// addDatumFlags gives a command the flags that choose a datum.
func addDatumFlags(cmd *cobra.Command) *choiceFlags {
	f := &choiceFlags{cmd: cmd}
	flags := cmd.Flags()
	flags.StringSliceVar(&f.query.Fixed, "fixed", nil, "fix these `points`: a pair P,R, or any other number by least squares")
	flags.StringVar(&f.query.Datum, "datum", "", "or choose a `datum`: auto (the stable points), all, or given (as delivered)")
	cmd.MarkFlagsMutuallyExclusive("fixed", "datum")
	return f.addSearchFlags()
}

func (f *choiceFlags) addSearchFlags() *choiceFlags {
	flags := f.cmd.Flags()
	flags.StringSliceVar(&f.query.Reference, "reference", nil, "seek the stable points only among these `points`; * and ? match any text")
	flags.StringSliceVar(&f.query.Ignore, "ignore", nil, "leave out these `points`, such as free stations; * and ? match any text")
	flags.StringSliceVar(&f.query.Free, "free", nil, "release `motions` that the observations fix: scale, rz, tilt, scale-xy")
	return f
}

func (f *choiceFlags) addTestFlags() *choiceFlags {
	flags := f.cmd.Flags()
	flags.Float64Var(&f.query.Alpha, "alpha", 0, "the `chance` of any false movement (default 0.05)")
	flags.StringVar(&f.query.Variance, "variance", "", "scale the errors by the `kind` pooled (both m0; the default) or apriori")
	return f
}

func (f *choiceFlags) addGroupFlag() *choiceFlags {
	f.cmd.Flags().StringArrayVar(&f.groups, "group", nil, "test `NAME=POINTS` as one block, as in crest=C1,C2,D*; may be repeated")
	return f
}

func (f *choiceFlags) addEpochFlags() *choiceFlags {
	flags := f.cmd.Flags()
	flags.StringVar(&f.query.From, "from", "", "the old `epoch`, by number or time (default the baseline)")
	flags.StringVar(&f.query.To, "to", "", "the new `epoch`, by number or time (default the latest)")
	return f
}

// parse returns what the flags ask for, or why they make no sense.
func (f *choiceFlags) parse() (service.Query, error) {
	f.query.Groups = config.ParseGroups(f.groups)
	_, err := f.query.Comparison()
	switch flags := f.cmd.Flags(); {
	case flags.Changed("alpha") && f.query.Alpha == 0:
		err = errors.New("alpha is 0; it must be above 0 and at most 0.5")
	case flags.Changed("fixed") && strings.TrimSpace(strings.Join(f.query.Fixed, "")) == "":
		err = errors.New("--fixed names no points")
	}
	if err != nil {
		return f.query, usageError{err}
	}

	return f.query, nil
}
