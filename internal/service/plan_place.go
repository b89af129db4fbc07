package service

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/siteplan"
)

// PlanPlacing places a site's plan, by two anchors or by a world file.
type PlanPlacing struct {
	Anchors  []PlanAnchor
	Mirrored bool

	World *analysis.File
	// WorldAxes say where the file's X and Y point. The default is east and north.
	WorldAxes string

	Reason
}

// PlanAnchor is a place in the picture, with the point that lies there or else its coordinates.
type PlanAnchor struct {
	Column float64  `json:"column" doc:"Pixels from the left edge of the picture."`
	Row    float64  `json:"row" doc:"Pixels from its top edge."`
	Point  string   `json:"point,omitempty" doc:"The point of the baseline that lies there."`
	X      *float64 `json:"x,omitempty" doc:"In place of a point: metres in the site's own axes."`
	Y      *float64 `json:"y,omitempty"`
}

// AnchorError says which part of an anchor is wrong.
type AnchorError struct {
	// Anchor counts from 1, and Key is the part's name in JSON.
	Anchor int
	Key    string
	Err    error
}

func (e *AnchorError) Error() string { return fmt.Sprintf("place %d: %v", e.Anchor, e.Err) }

// PlacePlan stores where the site's present picture lies. An error that lies with one anchor wraps an [*AnchorError].
func (s *Service) PlacePlan(ctx context.Context, siteName string, placing PlanPlacing) (*report.Plan, error) {
	plan, err := s.unplacedPlan(ctx, siteName)
	if err != nil {
		return nil, err
	}

	switch {
	case plan.Picture == nil:
		return nil, fault.Conflictf("site %s has no picture to place: upload its plan first", siteName)
	case len(plan.Points) == 0:
		return nil, fault.Conflictf("no point of site %s has plan coordinates, so it has no map to put a plan behind", siteName)
	}

	setting, err := placing.setting(plan)
	if err != nil {
		return nil, fault.Invalid(err)
	}

	setting.Picture = plan.Picture.SHA256
	if _, err := s.ChangeSettings(ctx, siteName, SettingsChange{Set: map[string]any{planKey: setting}, Reason: placing.Reason}); err != nil {
		return nil, err
	}

	return s.DescribePlan(ctx, siteName)
}

func (p PlanPlacing) setting(plan *report.Plan) (*siteplan.Setting, error) {
	switch {
	case p.World != nil && (len(p.Anchors) > 0 || p.Mirrored):
		return nil, errors.New("a world file places a plan by itself, so it takes no anchors and no mirroring")
	case p.World != nil:
		return p.byWorldFile(plan)
	case p.WorldAxes != "":
		return nil, errors.New("the axes of a world file are given, but no world file")
	}

	setting := &siteplan.Setting{Mirrored: p.Mirrored}
	for i, given := range p.Anchors {
		anchor, wrong := given.resolve(plan)
		if wrong != nil {
			wrong.Anchor = i + 1
			return nil, wrong
		}
		setting.Anchors = append(setting.Anchors, anchor)
	}

	if err := setting.Validate(); err != nil {
		return nil, err
	}
	if plan.Covered(setting) == 0 {
		return nil, fmt.Errorf("no point of the site would lie on the picture: check the coordinates, which have %s", epochs.Axes(plan.Axes).Words())
	}

	return setting, nil
}

func (a PlanAnchor) resolve(plan *report.Plan) (siteplan.Anchor, *AnchorError) {
	wrong := func(key, format string, args ...any) (siteplan.Anchor, *AnchorError) {
		return siteplan.Anchor{}, &AnchorError{Key: key, Err: fmt.Errorf(format, args...)}
	}

	at, known := plan.Locate(a.Point)
	switch {
	case !(a.Column >= 0 && a.Column <= float64(plan.Picture.Width)):
		return wrong("column", "the column must be from 0 to %d, the width of the picture", plan.Picture.Width)
	case !(a.Row >= 0 && a.Row <= float64(plan.Picture.Height)):
		return wrong("row", "the row must be from 0 to %d, the height of the picture", plan.Picture.Height)
	case a.Point != "" && (a.X != nil || a.Y != nil):
		return wrong("point", "give either a point or coordinates, and not both")
	case a.Point != "" && !known:
		return wrong("point", "the baseline has no point %.100q with plan coordinates", a.Point)
	case a.Point == "" && (a.X == nil || a.Y == nil):
		return wrong("point", "name the point that lies there, or give both its x and its y")
	case a.Point == "":
		at.North, at.East = epochs.Axes(plan.Axes).NorthEast(*a.X, *a.Y)
	}

	return siteplan.Anchor{Column: a.Column, Row: a.Row, East: at.East, North: at.North, Point: a.Point}, nil
}

func (p PlanPlacing) byWorldFile(plan *report.Plan) (*siteplan.Setting, error) {
	axes, err := epochs.ParseAxes(cmp.Or(p.WorldAxes, string(siteplan.WorldAxes)))
	if err != nil {
		return nil, err
	}

	world, err := siteplan.ReadWorldFile(p.World.Name, p.World.Content)
	if err != nil {
		return nil, err
	}

	setting := &siteplan.Setting{World: siteplan.InAxes(world, axes)}
	if plan.Covered(setting) == 0 {
		return nil, fmt.Errorf("%s: no point of the site would lie on the picture; %s", p.World.Name, worldFileAdvice(plan, world))
	}

	return setting, nil
}

// worldFileAdvice looks for the reason why a world file misses the site.
func worldFileAdvice(plan *report.Plan, world []float64) string {
	for _, axes := range siteplan.AllAxes {
		if plan.Covered(&siteplan.Setting{World: siteplan.InAxes(world, axes)}) > 0 {
			return fmt.Sprintf("it would fit if the file's axes were %s (%s), so choose those if they are", axes, axes.Words())
		}
	}

	// No plan in metres has pixels of a tenth of a millimetre.
	if math.Hypot(world[0], world[1]) < 1e-4 && math.Abs(world[4]) <= 360 && math.Abs(world[5]) <= 90 {
		return "the file seems to be in degrees, so export the picture in the site's own system, or place it by two points"
	}

	first, _ := plan.Locate(plan.Points[0].ID)
	return fmt.Sprintf("the file starts at %.0f, %.0f, but point %s lies at %.0f east, %.0f north. If the file has another system, place the picture by two points",
		world[4], world[5], plan.Points[0].ID, first.East, first.North)
}
