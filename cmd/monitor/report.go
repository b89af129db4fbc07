package main

import (
	"context"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/service"
)

func newReportCommand(a *app) *cobra.Command {
	var path string
	var points []string
	cmd := &cobra.Command{
		Use:   "report SITE [--fixed P,R] -o FILE.html|FILE.xlsx",
		Short: "Write a site's displacements as a report that prints on A4, or as a workbook",
		Long: `Writes one self-contained HTML file: the datum, the signs, the warnings, the map,
the table, series, the method, and the source files' hashes. Print it from a
browser for a PDF. With no -o it goes to standard output.

If the file's name ends in .xlsx, it is an Excel workbook of all points by all dates.`,
		Example: `  monitor report dam -o dam.html
  monitor report dam --fixed R1,R6 --from 3 --series 'C*' -o dam.html
  monitor report dam -o dam.xlsx`,
		Args: cobra.ExactArgs(1),
	}

	cmd.Flags().StringVarP(&path, "output", "o", "", "the HTML or .xlsx `file` to write")
	cmd.Flags().StringSliceVar(&points, "series", nil, "follow these `points` over time; * and ? match any text (default the 12 that moved most, or in a workbook all)")
	choice := addDatumFlags(cmd).addTestFlags().addGroupFlag().addEpochFlags()
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		query, err := choice.parse()
		if err != nil {
			return err
		}

		if strings.EqualFold(filepath.Ext(path), ".xlsx") {
			return a.saveWorkbook(cmd.Context(), path, args[0], query, points)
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

func (a *app) saveWorkbook(ctx context.Context, path, site string, query service.Query, points []string) error {
	if len(query.Groups) > 0 {
		return usagef("a workbook has no tests of groups: leave out --group")
	}

	return a.withService(ctx, func(svc *service.Service) error {
		book, err := svc.Workbook(ctx, site, query, points)
		if err != nil {
			return err
		}

		a.tell(*book.AllCaveats())
		return a.save(path, book.Write)
	})
}
