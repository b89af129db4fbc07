package main

import (
	"encoding/json"

	"github.com/spf13/cobra"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/report"
)

// addJSONFlag is for a command whose result is not a table.
func (a *app) addJSONFlag(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().BoolVar(&a.json, "json", false, "print the result as JSON")
	return cmd
}

// addOutputFlags gives a command --json and --csv.
func (a *app) addOutputFlags(cmd *cobra.Command) *cobra.Command {
	a.addJSONFlag(cmd).Flags().BoolVar(&a.csv, "csv", false, "print the table as CSV")
	cmd.MarkFlagsMutuallyExclusive("json", "csv")
	return cmd
}

// print writes a result to standard output and its warnings to standard error,
// unless there is an error, which it returns.
func (a *app) print(result report.Result, err error) error {
	if err != nil {
		return err
	}

	document := result.Document()
	switch {
	case a.json:
		encoder := json.NewEncoder(a.stdout)
		encoder.SetEscapeHTML(false)
		encoder.SetIndent("", "  ")
		err = encoder.Encode(result)
	case a.csv:
		err = document.WriteCSV(a.stdout)
	default:
		err = document.WriteText(a.stdout)
	}

	// Warnings come last, so that a long table does not scroll them away.
	a.tell(report.NewCaveats(epochs.Classify(document.Warnings, result.Noted())...))

	return err
}

// tell logs the routine remarks, and then the doubts as warnings.
func (a *app) tell(caveats report.Caveats) {
	for _, remark := range caveats.Remarks() {
		a.log.Info().Msg("remark: " + remark)
	}
	for _, doubt := range caveats.Doubts() {
		a.log.Warn().Msg(doubt)
	}
}
