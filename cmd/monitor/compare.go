package main

import (
	"errors"
	"time"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/report/htmlreport"
)

func newCompareCommand(a *app) *cobra.Command {
	var reportPath string
	cmd := &cobra.Command{
		Use:   "compare OLD NEW [--fixed P,R]",
		Short: "Give the displacements between two files, with their tests",
		Long: `Gives each point's displacement, new minus old, with its errors and a verdict.
The files may hold adjusted epochs or observations, in different datums and
local systems. With no datum named, the stable points are found and carry it.`,
		Example: `  monitor compare 2024.xml 2025.xml
  monitor compare 2024.gkf 2025.gkf --fixed R1,R6 --ignore 'ST*'
  monitor compare 2024.gkf 2025.gkf --reference 'R*' --group 'crest=C*'
  monitor compare old.csv new.csv --cofactors q-old.txt --cofactors q-new.txt
  monitor compare 2024.gkf 2025.gkf --report dam.html --dxf dam.dxf`,
		Args: cobra.ExactArgs(2),
	}

	choice := addDatumFlags(cmd).addTestFlags().addGroupFlag()
	reading := addReadingFlags(cmd)
	plans := addPlanFlags(cmd)
	cmd.Flags().StringVar(&reportPath, "report", "", "also write a report to this HTML `file`, to print on A4")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		query, err := choice.parse()
		if err != nil {
			return err
		}

		interval, err := a.loadInterval(args[0], args[1], reading)
		if err != nil {
			return err
		}

		comparison, err := interval.Compare(query.Choice)
		if err != nil {
			return err
		}

		page := htmlreport.Report{Comparison: comparison, Version: programVersion(), Written: time.Now()}
		return errors.Join(a.print(comparison, nil), a.save(reportPath, page.Write), plans.save(a, comparison))
	}

	return a.addOutputFlags(cmd)
}
