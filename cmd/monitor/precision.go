package main

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
)

func newPrecisionCommand(a *app) *cobra.Command {
	var site, epoch, method string
	var derived analysis.Derived
	cmd := &cobra.Command{
		Use:   "precision {FILE | --site SITE [--epoch E]} KIND POINTS...",
		Short: "Give the value and mean error of a distance, an angle or an area",
		Long: `Gives a quantity that follows from the coordinates, whether or not it was
measured, with its mean error from all their correlations. KIND is one of:

  distance A B      the slope distance if both have heights, else the horizontal
  horizontal A B    the horizontal distance
  azimuth A B       clockwise from north
  angle AT FROM TO  clockwise, at AT
  zenith A B        the zenith angle from mark to mark
  dh A B            the height of B less that of A
  area A B C...     in plan, with the corners in order

With no datum named, a file keeps its own ties and a site its own setting. With
one, observations are adjusted free unless --ties says otherwise.`,
		Example: `  monitor precision survey.gkf distance Q1 Q3
  monitor precision epoch.json azimuth 3 4 --fixed 4,5 --degrees
  monitor precision levelling.gkf dh 0 2 --ties propagated --method conditions
  monitor precision --site dam --epoch 3 area C1 C9 R6 R1`,
		Args: cobra.MinimumNArgs(2),
	}

	flags := cmd.Flags()
	flags.StringVar(&site, "site", "", "take the epoch from this stored `site`")
	flags.StringVar(&epoch, "epoch", "", "the site's `epoch`, by number or time (default the latest)")
	flags.StringVar(&method, "method", "parameters", "adjust by this `method`: parameters, or conditions for levelling and vectors")
	flags.BoolVar(&derived.Degrees, "degrees", false, "give angles in degrees and seconds of arc, not in gon and cc")
	choice := addDatumFlags(cmd)
	ties := addTieFlags(cmd)
	cmd.MarkFlagsMutuallyExclusive("site", "method")
	cmd.MarkFlagsMutuallyExclusive("site", "ties")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		query, opts, err := ties.parseIn(choice)
		switch {
		case err != nil:
			return err
		case site == "" && epoch != "":
			return usagef("--epoch needs --site")
		case method != "parameters" && method != "conditions":
			return usagef("unknown method %q: use parameters or conditions", method)
		case method == "conditions" && opts.Reading.Adjustment().RejectOutliers:
			return usagef("--reject-outliers needs the method of parameters")
		}

		path := ""
		if site == "" {
			path = args[0]
			args = args[1:]
		}

		derived.Kind = args[0]
		derived.Points = args[1:]
		if len(derived.Points) == 1 {
			derived.Points = strings.Split(args[1], ",")
		}

		if err := derived.Check(); err != nil {
			return usageError{err}
		}

		if site != "" {
			return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
				return svc.Precision(ctx, site, epoch, derived, query.Choice)
			})
		}

		source, err := ties.reading.source(path)
		if err != nil {
			return err
		}

		return a.print(source.Precision(derived, query.Choice, method == "conditions", opts))
	}

	return a.addOutputFlags(cmd)
}
