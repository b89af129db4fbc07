package pages

import (
	"errors"
	"fmt"
	"net/http"
	"strconv"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/text"
	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/siteplan"
)

// anchorKey names a field of the first or the second anchor.
func anchorKey(key string, anchor int) string { return key + strconv.Itoa(anchor) }

// newAnchorsForm starts with the stored anchors, even those of an earlier picture: a new edition of a drawing often fits them.
func newAnchorsForm(plan *report.Plan, setting *siteplan.Setting) *form {
	points := []choice{{"", "None: I give x and y"}}
	for _, point := range plan.Points {
		points = append(points, choice{point.ID, point.ID})
	}

	f := newForm("anchors")
	for n := 1; n <= 2; n++ {
		f.add(
			&field{Kind: numberField, Name: anchorKey("column", n), Label: fmt.Sprintf("Column %d", n), Unit: "pixels", Required: true},
			&field{Kind: numberField, Name: anchorKey("row", n), Label: fmt.Sprintf("Row %d", n), Unit: "pixels", Required: true},
			&field{Kind: selectField, Name: anchorKey("point", n), Label: fmt.Sprintf("Point %d", n), Choices: points},
			&field{Kind: numberField, Name: anchorKey("x", n), Label: fmt.Sprintf("or x %d", n), Unit: "m"},
			&field{Kind: numberField, Name: anchorKey("y", n), Label: fmt.Sprintf("and y %d", n), Unit: "m"},
		)
	}

	f.add(&field{
		Kind: switchField, Name: "mirrored", Label: "Mirror the picture",
		Help: "Only if these two places fit, but the other points appear on the wrong side of the line between them.",
	})
	if setting != nil {
		showAnchors(f, setting, epochs.Axes(plan.Axes))
	}

	return f
}

func showAnchors(f *form, setting *siteplan.Setting, axes epochs.Axes) {
	if setting.Mirrored {
		f.Field("mirrored").Value = "true"
	}

	for i, anchor := range setting.Anchors {
		show := func(key string, value float64) {
			f.Field(anchorKey(key, i+1)).Value = decimalText(value + 0) // Adding zero turns −0 into 0.
		}

		show("column", anchor.Column)
		show("row", anchor.Row)
		f.Field(anchorKey("point", i+1)).Value = anchor.Point
		if anchor.Point == "" {
			x, y := axes.XY(anchor.North, anchor.East)
			show("x", x)
			show("y", y)
		}
	}
}

// AnchorFields returns those of each anchor.
func (page *planPage) AnchorFields() [][]*field {
	const each = 5
	return [][]*field{page.Anchors.Fields[:each], page.Anchors.Fields[each : 2*each]}
}

// AxesWords say where the site's x and y point.
func (page *planPage) AxesWords() string { return epochs.Axes(page.Plan.Axes).Words() }

func (p *pages) placePlanByAnchors(w http.ResponseWriter, r *http.Request) error {
	return p.changePlan(w, r, func(page *planPage) (*form, error) {
		f := page.Anchors
		if err := f.read(r); err != nil {
			return nil, err
		}

		anchors := []service.PlanAnchor{typedAnchor(f, 1), typedAnchor(f, 2)}
		if !f.Valid() {
			return f, nil
		}

		placing := service.PlanPlacing{Anchors: anchors, Mirrored: f.checked("mirrored"), Reason: signedBy(r)}
		_, err := p.svc.PlacePlan(r.Context(), page.Site.Name, placing)
		if wrong, ofAnchor := errors.AsType[*service.AnchorError](err); ofAnchor {
			f.refuse(anchorKey(wrong.Key, wrong.Anchor), "%v", wrong.Err)
			return f, nil
		}

		return f, f.explain(r, "", err)
	})
}

func typedAnchor(f *form, n int) service.PlanAnchor {
	optional := func(key string) *float64 {
		if f.text(anchorKey(key, n)) == "" {
			return nil
		}
		return new(f.number(anchorKey(key, n)))
	}

	return service.PlanAnchor{
		Column: f.number(anchorKey("column", n)),
		Row:    f.number(anchorKey("row", n)),
		Point:  f.text(anchorKey("point", n)),
		X:      optional("x"),
		Y:      optional("y"),
	}
}

func newWorldForm(setting *siteplan.Setting) *form {
	var axes []choice
	for _, a := range siteplan.AllAxes {
		axes = append(axes, choice{string(a), fmt.Sprintf("%s (%s)", a, a.Words())})
	}

	f := newForm("world",
		&field{Kind: fileField, Name: "file", Label: "World file", Help: "It comes with the picture, and its name ends in .pgw, .jgw or .wld."},
		&field{Kind: linesField, Name: "lines", Label: "Or its six lines"},
		&field{
			Kind: selectField, Name: "axes", Label: "Axes of the file", Choices: axes, Value: string(siteplan.WorldAxes),
			Help: "A GIS writes the easting first, whatever the site's own axes.",
		},
	)
	if setting != nil {
		f.Field("lines").Value = siteplan.WorldFile(setting.World)
	}

	return f
}

func (p *pages) placePlanByWorldFile(w http.ResponseWriter, r *http.Request) error {
	return p.changePlan(w, r, func(page *planPage) (*form, error) {
		f := page.World
		if err := f.read(r); err != nil {
			return nil, err
		}

		world, err := sentWorldFile(r, f)
		if err != nil {
			return nil, err
		}

		_, err = p.svc.PlacePlan(r.Context(), page.Site.Name, service.PlanPlacing{World: world, WorldAxes: f.text("axes"), Reason: signedBy(r)})
		return f, f.explain(r, "lines", err)
	})
}

// sentWorldFile prefers a file to the typed lines. No page can choose a file again, so its text takes their place in the form.
func sentWorldFile(r *http.Request, f *form) (*analysis.File, error) {
	name, content, err := sentFile(r, "file")
	if name == "" {
		return &analysis.File{Name: "the text", Content: []byte(f.text("lines"))}, err
	}

	decoded, _, undecodable := text.Decode(content, "")
	if undecodable == nil && len(content) <= siteplan.MaxWorldFile {
		f.Field("lines").Value = string(decoded)
	}

	return &analysis.File{Name: name, Content: content}, err
}
