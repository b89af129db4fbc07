package formats

import (
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/geocentric"
	"deformation-monitor/epochs/formats/internal/table"
)

// Complete finishes the epoch that was adjusted from f.Survey, as Read has finished f.Epoch.
// It turns geocentric coordinates to north, east and up, and then calls ApplyOffsets.
func (f *File) Complete(e *epochs.Epoch) {
	f.localise(e)
	f.ApplyOffsets(e)
}

// localise gives an epoch of geocentric coordinates a local frame, in which z is the vertical.
func (f *File) localise(e *epochs.Epoch) {
	if e.Frame != nil || !slices.ContainsFunc(e.Points, epochs.LooksGeocentric) {
		return
	}

	isLocal := func(p epochs.Point) bool { return !epochs.LooksGeocentric(p) }
	if f.keepsAxes || e.Q == nil || slices.ContainsFunc(e.Points, isLocal) {
		e.Note(epochs.Doubtf("coordinates-geocentric",
			"The coordinates look geocentric, so z is not the vertical. They are turned to north, east and up only if every point has X, Y and Z and --axes is not set."))
		return
	}

	// What was assumed about x and y does not hold.
	noted := slices.DeleteFunc(e.Noted(), func(n epochs.Finding) bool { return n.Code == table.AxesAssumedCode || n.Code == northArbitraryCode })
	e.Findings = noted
	e.Warnings = noted.Texts()
	if f.keepsGeocentric {
		return
	}

	e.Note(epochs.Remarkf("taken-as-geocentric",
		"The file's X, Y and Z were taken as geocentric, and turned to north, east and up at the middle of the network. To keep them as they are, set --axes ne."))
	geocentric.Localise(e)
}
