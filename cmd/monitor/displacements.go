package main

import (
	"errors"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/service"
)

func newDisplacementsCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "displacements SITE [--from E] [--to E] [--fixed P,R]",
		Short: "Give a site's displacements in any datum",
		Long: `Gives each point's displacement from the baseline to the latest epoch, with its
errors and a verdict. With no datum named, it is the site's own, or else that
of the points that are found to be stable.`,
		Example: `  monitor displacements dam
  monitor displacements dam --fixed R1,R6
  monitor displacements dam --from 3 --to 2025-09-15 --csv
  monitor displacements dam --geojson dam.geojson --epsg 5514`,
		Args: cobra.ExactArgs(1),
	}

	choice := addDatumFlags(cmd).addTestFlags().addGroupFlag().addEpochFlags()
	plans := addPlanFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		query, err := choice.parse()
		if err != nil {
			return err
		}

		return a.withService(cmd.Context(), func(svc *service.Service) error {
			comparison, err := svc.Displacements(cmd.Context(), args[0], query)
			if err != nil {
				return err
			}
			return errors.Join(a.print(comparison, nil), plans.save(a, comparison))
		})
	}

	return a.addOutputFlags(cmd)
}
