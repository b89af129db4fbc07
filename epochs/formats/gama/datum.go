package gama

import (
	"fmt"
	"slices"

	"deformation-monitor/epochs/formats/internal/finding"

	"deformation-monitor/epochs"
	"deformation-monitor/stransform"
)

// deduceDatum sets the motions that the observations leave open, checks them
// against the defect that gama-local found, and warns of ties beyond the datum.
func (r *resultReader) deduceDatum(e *epochs.Epoch, adjusted int) error {
	var dim stransform.Dim
	for _, p := range e.Points {
		dim |= p.Dim
	}

	e.Free = r.openMotions(dim)
	fixed := e.Q.SymmetricDim() - adjusted
	observed := r.count("xyz-coords")
	defect := r.count("defect")
	if r.err != nil {
		return r.err
	}

	// A datum has a shift for each axis, and the parameters of the open motions.
	needed := int(dim) + countParameters(e.Free)
	if fixed+observed == 0 && defect == needed-1 {
		// Instrument and target heights gave a network of angles its scale.
		e.Free &^= stransform.Scale
	}

	if defect > needed {
		return fmt.Errorf("its datum defect is %d, but its kinds of observation explain only %d (%s): a part of the network is loose", defect, needed, e.Free)
	}

	if ties := fixed + observed; ties > needed-defect && r.has(relativeKinds...) {
		e.Note(finding.Bent(ties, needed-defect))
	}

	return nil
}

// relativeKinds are the summary's names for all observations but coordinates.
var relativeKinds = []string{"distances", "directions", "angles", "h-diffs", "z-angles", "s-dists", "vectors", "azimuths"}

func (r *resultReader) has(kinds ...string) bool {
	return slices.ContainsFunc(kinds, func(kind string) bool { return r.count(kind) > 0 })
}

// openMotions treats observed coordinates as ties, like fixed ones: they hold nothing by themselves.
func (r *resultReader) openMotions(dim stransform.Dim) (free stransform.Motions) {
	switch {
	case !dim.HasPlan() || r.has("vectors"):
		return 0
	case !r.has(relativeKinds...):
		return stransform.RotationZ
	case !r.has("azimuths"):
		free = stransform.RotationZ
	}

	if dim.HasHeight() && !r.has("distances", "directions", "angles", "h-diffs", "z-angles", "azimuths") {
		free |= stransform.Tilt
	}

	switch {
	case r.has("distances", "s-dists"): // They give the scale.
	case !dim.HasHeight() || !r.has("h-diffs"):
		free |= stransform.Scale
	case !r.has("z-angles"):
		free |= stransform.PlanScale
	}

	return free
}

// countParameters counts the numbers that describe the motions; a tilt takes two.
func countParameters(free stransform.Motions) int {
	n := len(free.Names())
	if free&stransform.Tilt != 0 {
		n++
	}
	return n
}
