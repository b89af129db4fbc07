package main

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/config"
)

// readingFlags say how files become epochs.
type readingFlags struct {
	cmd        *cobra.Command
	reading    config.Reading
	reject     bool
	refraction float64
}

// addReadingFlags gives a command the flags for reading and adjusting files.
func addReadingFlags(cmd *cobra.Command, rejectByDefault bool) *readingFlags {
	f := &readingFlags{cmd: cmd}
	flags := cmd.Flags()
	flags.BoolVar(&f.reject, "reject-outliers", rejectByDefault, "remove observations that are clearly wrong, one at a time, and list them")
	flags.BoolVar(&f.reading.Curvature, "curvature", false, "allow for the Earth's curvature and for refraction in zenith angles")
	flags.Float64Var(&f.refraction, "refraction", 0.13, "the `coefficient` of refraction; implies --curvature")
	addReadFlags(cmd, &f.reading.Options)
	return f
}

// parse leaves unset what was not given, so that a site's settings can apply.
func (f *readingFlags) parse() (config.Reading, error) {
	if f.cmd.Flags().Changed("reject-outliers") {
		f.reading.RejectOutliers = &f.reject
	}
	if f.cmd.Flags().Changed("refraction") {
		f.reading.Refraction = &f.refraction
	}

	if err := f.reading.Validate(); err != nil {
		return f.reading, usageError{err}
	}

	return f.reading, nil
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

// addReadFlags gives a command the flags that supply what a file does not say.
// They are many, so its help lists them apart from its own.
func addReadFlags(cmd *cobra.Command, opts *formats.Options) {
	flags := pflag.NewFlagSet("reading", pflag.ContinueOnError)
	flags.SortFlags = false
	flags.StringVar(&opts.Encoding, "encoding", "", "the code `page` of files that are not Unicode, such as windows-1250")
	flags.StringVar(&opts.DateOrder, "date-order", "", "the `order` in dates such as 03/04/2025: dmy, mdy or ymd")
	flags.StringVar(&opts.TimeZone, "time-zone", "", "the `zone` of times that name none, such as Europe/Prague (default UTC)")
	flags.StringVar(&opts.Axes, "axes", "", "where a table's x and y point, as two compass `letters` (default ne)")
	flags.StringVar(&opts.AngleUnit, "angle-unit", "", "the `unit` of a table's angles: gon, deg, dms or rad")
	flags.StringVar(&opts.SigmaUnit, "sigma-unit", "", "the `unit` of a table's standard deviations, such as mm or mm/cc")
	flags.Func("column", "read a heading or column number as a known one: `THEIRS=OURS`,...", setPairs(&opts.Columns))
	flags.Func("cofactors", "the `file` with the cofactor matrix of a table of coordinates", setContent(&opts.Cofactors))
	flags.Func("known-points", "the `file` with a table of a survey's approximate and fixed points", setContent(&opts.Points))
	flags.Float64Var(&opts.SigmaDirectionArcsec, "sigma-direction-arcsec", 0, "where a file gives none, the `error` of a direction (default 1)")
	flags.Float64Var(&opts.SigmaZenithArcsec, "sigma-zenith-arcsec", 0, "the `error` of a zenith angle (default that of a direction)")
	flags.Float64Var(&opts.SigmaDistanceMM, "sigma-distance-mm", 0, "the `error` of a distance (default 1, with 1.5 ppm)")
	flags.Float64Var(&opts.SigmaDistancePPM, "sigma-distance-ppm", 0, "the `error` that a distance gains with its length")
	flags.Float64Var(&opts.SigmaLevellingMM, "sigma-levelling-mm", 0, "the `error` of 1 km of levelling (default 1)")
	flags.Float64Var(&opts.SigmaCoordinateMM, "sigma-coordinate-mm", 0, "the `error` of a coordinate or a vector's component (default 3)")
	flags.Float64Var(&opts.CovarianceScale, "covariance-scale", 0, "multiply all variances by this `factor`, as GNSS results need")
	flags.Float64Var(&opts.CentringMM, "centring-mm", 0, "add this `error` of setting up over a mark")
	flags.Func("alias", "let a renamed point continue a series: `NEW=OLD`,...", setPairs(&opts.Aliases))
	flags.Func("offset-mm", "where a rebuilt mark lies from the old one: `NEW=X,Y,Z`", setOffset(&opts.OffsetsMM))

	cmd.SetUsageTemplate(cmd.UsageTemplate() + "\nFlags for what a file does not say:\n" + flags.FlagUsages())
	flags.VisitAll(func(flag *pflag.Flag) { flag.Hidden = true })
	cmd.Flags().AddFlagSet(flags)
}

// setPairs reads KEY=VALUE,... A key may hold commas, and an equals sign too, as the name =A1 does.
func setPairs(pairs *map[string]string) func(string) error {
	return func(list string) error {
		if *pairs == nil {
			*pairs = map[string]string{}
		}

		pending := ""
		for part := range strings.SplitSeq(list, ",") {
			pending += part
			if key, value, found := config.CutAssignment(pending); found {
				(*pairs)[key] = strings.TrimSpace(value)
				pending = ""
			} else {
				pending += ","
			}
		}

		if pending != "" {
			return errors.New("write each pair with an equals sign, as in Bod=id")
		}

		return nil
	}
}

func setOffset(offsets *map[string][]float64) func(string) error {
	return func(value string) error {
		point, vector, found := config.CutAssignment(value)
		if !found {
			return errors.New("write it as in P7B=0,0,12.5")
		}

		offset, err := formats.ParseOffset(vector)
		if err != nil {
			return err
		}
		if *offsets == nil {
			*offsets = map[string][]float64{}
		}

		(*offsets)[point] = offset
		return nil
	}
}

func setContent(content *[]byte) func(string) error {
	return func(path string) (err error) {
		*content, err = analysis.ReadFile(path)
		return err
	}
}
