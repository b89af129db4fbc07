package main

import (
	"context"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
)

func newNotesCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "notes SITE [POINT...]",
		Short: "List, add or remove the notes on a site's dates and points",
		Long:  `Lists the site's notes. With points, it lists the notes on them and those on all points.`,
		Example: `  monitor notes dam
  monitor notes add dam "Grouting began" --time 2025-06-01
  monitor notes remove dam 1`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
				return svc.Notes(ctx, args[0], args[1:]...)
			})
		},
	}

	cmd.AddCommand(newNotesAddCommand(a), newNotesRemoveCommand(a))
	return a.addOutputFlags(cmd)
}

func newNotesAddCommand(a *app) *cobra.Command {
	var note service.NewNote
	cmd := &cobra.Command{
		Use:   "add SITE TEXT [--time DATE] [--point NAME]",
		Short: "Put a note on a date, a point or both",
		Long:  `Stores a note, which the plots and the report show. It changes no result.`,
		Example: `  monitor notes add dam "Grouting began" --time 2025-06-01
  monitor notes add dam "The prism was cleaned" --point C5 --time "2025-09-14 10:30"`,
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			note.Text = args[1]
			note.By = orLogin(note.By)
			return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
				return svc.AddNote(ctx, args[0], note)
			})
		},
	}

	cmd.Flags().StringVar(&note.Time, "time", "", "the `date` or time that it is about, in the site's zone")
	cmd.Flags().StringVar(&note.Point, "point", "", "the `name` of the point that it is about (default all points)")
	cmd.Flags().StringVar(&note.By, "by", "", "the `name` of who writes it (default your login)")
	cmd.MarkFlagsOneRequired("time", "point")
	return a.addJSONFlag(cmd)
}

func newNotesRemoveCommand(a *app) *cobra.Command {
	var by string
	cmd := &cobra.Command{
		Use:     "remove SITE NUMBER",
		Short:   "Remove a note",
		Example: `  monitor notes remove dam 1`,
		Args:    cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			number, err := strconv.Atoi(args[1])
			if err != nil {
				return usageError{fmt.Errorf("%.40q is not the number of a note", args[1])}
			}
			return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
				return svc.RemoveNote(ctx, args[0], number, orLogin(by))
			})
		},
	}

	cmd.Flags().StringVar(&by, "by", "", "the `name` of who removes it (default your login)")
	return a.addJSONFlag(cmd)
}
