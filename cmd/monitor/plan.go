package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/siteplan"
)

func newPlanCommand(a *app) *cobra.Command {
	var placing service.PlanPlacing
	var worldPath string
	var anchors []string
	var remove bool
	cmd := &cobra.Command{
		Use:   "plan SITE [PICTURE]",
		Short: "Put a site plan behind the maps, or show where it lies",
		Long: `Stores a PNG or JPEG picture, and places it by its world file or by two anchors.
With no picture it places the one that is stored. With no flag it shows at which
pixel each point lies.`,
		Example: `  monitor plan dam dam.png --world dam.pgw
  monitor plan dam dam.png --at 212,640=R1 --at 1730,655=R6
  monitor plan dam --at 80,90=1250,4800 --at 1900,1400=720,5600`,
		Args: cobra.RangeArgs(1, 2),
	}

	cmd.Flags().StringVar(&worldPath, "world", "", "the picture's world `file`")
	cmd.Flags().StringVar(&placing.WorldAxes, "world-axes", "", "where the world file's X and Y point, as two `letters` (default en)")
	cmd.Flags().StringArrayVar(&anchors, "at", nil, "an `anchor`, as COLUMN,ROW=POINT or COLUMN,ROW=X,Y; give two")
	cmd.Flags().BoolVar(&placing.Mirrored, "mirrored", false, "lay the picture face down between its anchors")
	cmd.Flags().BoolVar(&remove, "remove", false, "remove the plan")
	reason := addReasonFlags(cmd, "places it")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		site := args[0]
		places := worldPath != "" || len(anchors) > 0 || placing.Mirrored || placing.WorldAxes != ""
		if remove && (places || len(args) > 1) {
			return usagef("--remove takes no picture and no placement")
		}

		placing.Reason = reason.given()
		if err := readPlacing(&placing, worldPath, anchors); err != nil {
			return err
		}

		return a.ask(cmd, func(ctx context.Context, svc *service.Service) (report.Result, error) {
			if len(args) > 1 {
				if err := storePlan(ctx, svc, site, args[1]); err != nil {
					return nil, err
				}
			}

			switch {
			case remove:
				return svc.RemovePlan(ctx, site, placing.Reason)
			case places:
				return svc.PlacePlan(ctx, site, placing)
			default:
				return svc.DescribePlan(ctx, site)
			}
		})
	}

	return a.addOutputFlags(cmd)
}

func storePlan(ctx context.Context, svc *service.Service, site, path string) error {
	content, err := analysis.ReadFile(path)
	if err != nil {
		return err
	}

	if _, err := svc.PutPicture(ctx, site, service.Plan, content); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// readPlacing finds what it can before the picture is replaced.
func readPlacing(placing *service.PlanPlacing, worldPath string, anchors []string) error {
	for _, text := range anchors {
		anchor, ok := parseAnchor(text)
		if !ok {
			return usagef("--at takes COLUMN,ROW=POINT or COLUMN,ROW=X,Y, and not %.60q", text)
		}
		placing.Anchors = append(placing.Anchors, anchor)
	}

	if worldPath == "" {
		return nil
	}

	content, err := analysis.ReadFile(worldPath)
	if err != nil {
		return err
	}

	placing.World = &analysis.File{Name: worldPath, Content: content}
	_, err = siteplan.ReadWorldFile(worldPath, content)
	return fault.Invalid(err)
}

func parseAnchor(text string) (anchor service.PlanAnchor, ok bool) {
	pixel, place, _ := strings.Cut(text, "=")
	anchor.Column, anchor.Row, ok = parseTwoNumbers(pixel)

	if x, y, isCoordinates := parseTwoNumbers(place); isCoordinates {
		anchor.X, anchor.Y = &x, &y
	} else {
		anchor.Point = place
	}

	return anchor, ok && place != ""
}

func parseTwoNumbers(text string) (a, b float64, ok bool) {
	_, err := fmt.Sscanf(text+"\n", "%g,%g\n", &a, &b)
	return a, b, err == nil
}
