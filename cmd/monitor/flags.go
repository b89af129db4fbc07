package main

import (
	"strings"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/config"
	"deformation-monitor/internal/service"
)

// maxFlagNumber is far above any real error or factor. It keeps infinity out of the mathematics.
const maxFlagNumber = 1e6

// choiceFlags are the flags that choose a datum and steer the tests.
type choiceFlags struct {
	cmd   *cobra.Command
	query service.Query
}

// addDatumFlags gives a command the flags that choose a datum.
func addDatumFlags(cmd *cobra.Command) *choiceFlags {
	f := addSearchFlags(cmd).add(config.TopicDatum)
	cmd.MarkFlagsMutuallyExclusive("fixed", "datum")
	return f
}

// addSearchFlags is for a command whose result needs no datum to be named.
func addSearchFlags(cmd *cobra.Command) *choiceFlags {
	f := &choiceFlags{cmd: cmd}
	return f.add(config.TopicSearch)
}

func (f *choiceFlags) addTestFlags() *choiceFlags { return f.add(config.TopicTests) }

func (f *choiceFlags) addGroupFlag() *choiceFlags { return f.add(config.TopicGroups) }

func (f *choiceFlags) add(topic string) *choiceFlags {
	addOptions(f.cmd.Flags(), config.ChoiceOptions.About(topic), &f.query.Choice)
	return f
}

func (f *choiceFlags) addEpochFlags() *choiceFlags {
	flags := f.cmd.Flags()
	flags.StringVar(&f.query.From, "from", "", "the old `epoch`, by number or time (default the baseline)")
	flags.StringVar(&f.query.To, "to", "", "the new `epoch`, by number or time (default the latest)")
	return f
}

// addFittingFlags is for a command that fits a model over time.
func (f *choiceFlags) addFittingFlags() *choiceFlags {
	flags := f.cmd.Flags()
	flags.StringSliceVar(&f.query.Loads, "load", nil, "explain the movement by the stored load of this `name`, or by none; may be repeated (default the site's loads)")
	flags.StringVar(&f.query.FitTo, "fit-to", "", "fit the epochs up to this `epoch` or time, and predict the later ones")
	return f
}

// parse returns what the flags ask for, or why they make no sense.
func (f *choiceFlags) parse() (service.Query, error) {
	if f.cmd.Flags().Changed("fixed") && strings.TrimSpace(strings.Join(f.query.Fixed, "")) == "" {
		return f.query, usagef("--fixed names no points")
	}
	if f.cmd.Flags().Changed("load") && len(f.query.Loads) == 0 {
		f.query.Loads = []string{service.NoLoads}
	}
	if _, err := f.query.Comparison(); err != nil {
		return f.query, usageError{err}
	}

	return f.query, nil
}
