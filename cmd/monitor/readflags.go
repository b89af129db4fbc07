package main

import (
	"cmp"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/config"
)

// readingFlags say how files become epochs.
type readingFlags struct {
	reading config.Reading
}

// addReadingFlags gives a command the flags for reading and adjusting files.
func addReadingFlags(cmd *cobra.Command) *readingFlags {
	f := addFileFlags(cmd)
	addOptions(cmd.Flags(), config.ReadingOptions.About(config.TopicAdjustment), &f.reading)
	return f
}

// addFileFlags gives a command the flags that supply what a file does not say.
// They are many, so its help lists them apart from its own.
func addFileFlags(cmd *cobra.Command) *readingFlags {
	f := &readingFlags{}
	flags := pflag.NewFlagSet("reading", pflag.ContinueOnError)
	flags.SortFlags = false
	addOptions(flags, config.ReadingOptions.About(config.TopicFile), &f.reading)
	flags.Func("cofactors", "the `file` with the cofactor matrix of a table of coordinates", setContent(&f.reading.Cofactors))
	flags.Func("known-points", "the `file` with a table of a survey's approximate and fixed points", setContent(&f.reading.Points))

	cmd.SetUsageTemplate(cmd.UsageTemplate() + "\nFlags for what a file does not say:\n" + flags.FlagUsages())
	flags.VisitAll(func(flag *pflag.Flag) { flag.Hidden = true })
	cmd.Flags().AddFlagSet(flags)
	return f
}

// given returns what the flags set, to be laid over a site's settings.
func (f *readingFlags) given() (config.Reading, error) {
	if err := cmp.Or(f.reading.Validate(), f.reading.CheckCurvature()); err != nil {
		return config.Reading{}, usageError{err}
	}
	return f.reading, nil
}

// parse returns the settings for files that belong to no site.
func (f *readingFlags) parse() (config.Reading, error) {
	reading, err := f.given()
	return reading.Over(config.Reading{}), err
}

// load reads a file as an epoch, adjusting it free if it holds observations.
func (a *app) load(path string, flags *readingFlags) (*analysis.Loaded, error) {
	reading, err := flags.parse()
	if err != nil {
		return nil, err
	}

	source, err := analysis.ReadSource(path)
	if err != nil {
		return nil, err
	}

	update, done := a.progress("Adjusting")
	defer done()

	return source.Load(reading, update)
}

func (a *app) loadInterval(oldPath, newPath string, flags *readingFlags) (analysis.Interval, error) {
	before, err := a.load(oldPath, flags)
	if err != nil {
		return analysis.Interval{}, err
	}

	after, err := a.load(newPath, flags)
	if err != nil {
		return analysis.Interval{}, err
	}

	return analysis.NewInterval(before, after), nil
}

func setContent(content *[]byte) func(string) error {
	return func(path string) (err error) {
		*content, err = analysis.ReadFile(path)
		return err
	}
}
