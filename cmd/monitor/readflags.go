package main

import (
	"cmp"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/memory"
)

// readingFlags say how files become epochs.
type readingFlags struct {
	reading     config.Reading
	cofactors   companionFlag
	knownPoints companionFlag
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
	f := &readingFlags{
		cofactors:   companionFlag{name: "cofactors", role: analysis.Cofactors},
		knownPoints: companionFlag{name: "known-points", role: analysis.KnownPoints},
	}

	flags := pflag.NewFlagSet("reading", pflag.ContinueOnError)
	flags.SortFlags = false
	addOptions(flags, config.ReadingOptions.About(config.TopicFile), &f.reading)
	flags.Func(f.cofactors.name, "the `file` with the cofactor matrix of a table of coordinates; repeat it for each table", f.cofactors.read)
	flags.Func(f.knownPoints.name, "the `file` with a table of a survey's approximate and fixed points", f.knownPoints.read)

	cmd.SetUsageTemplate(cmd.UsageTemplate() + "\nFlags for what a file does not say:\n" + flags.FlagUsages())
	flags.VisitAll(func(flag *pflag.Flag) { flag.Hidden = true })
	cmd.Flags().AddFlagSet(flags)
	return f
}

// given returns what the flags set, to be laid over a site's settings.
func (f *readingFlags) given() (config.Reading, error) {
	if err := f.reading.Validate(); err != nil {
		return config.Reading{}, usageError{err}
	}
	return f.reading, nil
}

// parse returns the settings for files that belong to no site.
func (f *readingFlags) parse() (config.Reading, error) {
	reading, err := f.given()
	return reading.Over(config.Reading{}), err
}

// sources reads files with their companions: those that the flags name, or else those that lie beside them.
func (f *readingFlags) sources(paths ...string) ([]analysis.Source, error) {
	sources := make([]analysis.Source, len(paths))
	for i, path := range paths {
		source, err := analysis.ReadSource(path)
		if err != nil {
			return nil, err
		}
		sources[i] = source
	}

	if err := cmp.Or(f.cofactors.attach(sources), f.knownPoints.attach(sources)); err != nil {
		return nil, err
	}

	return sources, nil
}

// source is sources for a command that reads one file.
func (f *readingFlags) source(path string) (analysis.Source, error) {
	sources, err := f.sources(path)
	if err != nil {
		return nil, err
	}
	return sources[0], nil
}

// load reads files as epochs, and adjusts free those that hold observations.
func (a *app) load(flags *readingFlags, paths ...string) ([]*analysis.Loaded, error) {
	reading, err := flags.parse()
	if err != nil {
		return nil, err
	}

	sources, err := flags.sources(paths...)
	if err != nil {
		return nil, err
	}

	memory.CollectSooner()
	update, done := a.progress("Adjusting")
	defer done()

	return analysis.LoadAll(sources, reading, update)
}

func (a *app) loadInterval(oldPath, newPath string, flags *readingFlags) (analysis.Interval, error) {
	loaded, err := a.load(flags, oldPath, newPath)
	if err != nil {
		return analysis.Interval{}, err
	}

	interval := analysis.NewInterval(loaded[0], loaded[1])
	interval.Findings = flags.sharedMatrix(len(loaded))
	return interval, nil
}
