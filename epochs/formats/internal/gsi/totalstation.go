package gsi

import (
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/faces"
	"deformation-monitor/epochs/formats/internal/finding"
	"deformation-monitor/epochs/formats/internal/measure"
)

func (r *reader) readTotalStation() error {
	if !slices.ContainsFunc(r.blocks, block.isSight) {
		return nil
	}

	setups, err := r.readSetups()
	if err != nil {
		return err
	}

	var noHeight []int
	reduced := make([]*faces.Setup, len(setups))
	for i, u := range setups {
		u.reduced.Station = u.station
		for _, s := range u.sights {
			u.reduced.Sights = append(u.reduced.Sights, s.Sight)
		}
		reduced[i] = &u.reduced

		if first := u.sights[0]; !measure.Known(first.FromHeight) && measure.Known(first.Zenith) {
			noHeight = append(noHeight, first.Line)
		}
	}

	reduction := faces.Reduce(reduced, r.survey.Precision)
	r.survey.Assume(epochs.Direction, epochs.ZenithAngle, epochs.SlopeDistance)
	faces.AddTapeErrors(reduced, r.survey.Survey)
	for _, u := range reduced {
		r.survey.AddGroup(u.Group)
	}

	reduction.Complete(r.survey.Survey, r.gon)
	finding.RemarkOnLines(r.survey.Survey, noHeight, "no-instrument-height",
		"No instrument height is given for the sights from %s; the station is taken to be the instrument's own centre.")

	r.checkHeights(setups)
	if !r.holdSeparateSetups(setups) {
		r.placeFirstSetup(setups)
	}

	return nil
}
