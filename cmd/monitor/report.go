package main

import (
	"github.com/spf13/cobra"

	"deformation-monitor/internal/service"
)

func newReportCommand(a *app) *cobra.Command {
	var path string
	var points []string
	cmd := &cobra.Command{
		Use:   "report SITE [--fixed P,R] -o FILE.html",
		Short: "Write a site's displacements as one page that prints on A4",
		Long: `Writes one self-contained HTML file: the datum, the signs, the warnings, the map,
the table, series, the method, and the source files' hashes. Print it from a
browser for a PDF. With no -o it goes to standard output.`,
		Example: `  monitor report dam -o dam.html
  monitor report dam --fixed R1,R6 --from 3 --series 'C*' -o dam.html`,
		Args: cobra.ExactArgs(1),
	}

	cmd.Flags().StringVarP(&path, "output", "o", "", "the HTML `file` to write")
	cmd.Flags().StringSliceVar(&points, "series", nil, "plot these `points` over time; * and ? match any text (default the 12 that moved most)")
	choice := addDatumFlags(cmd).addTestFlags().addGroupFlag().addEpochFlags()
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		query, err := choice.parse()
		if err != nil {
			return err
		}

		return a.withService(cmd.Context(), func(svc *service.Service) error {
			page, err := svc.Report(cmd.Context(), args[0], query, points)
			if err != nil {
				return err
			}

			a.tell(*page.AllCaveats())

			if path == "" {
				return page.Write(a.stdout)
			}

			return a.save(path, page.Write)
		})
	}

	return cmd
}
