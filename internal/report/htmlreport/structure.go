package htmlreport

import (
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/report/plot"
)

// structureHeight is that of a profile's frame and of a difference's plot, in CSS pixels.
const structureHeight = 170

func (r *Report) profileFigures() []*plot.Figure {
	if r.Profile == nil {
		return nil
	}
	return plot.ByChainage(r.Profile, plot.ChainageOptions{Width: textWidth, Height: structureHeight, Zone: r.Zone, Rules: r.Rules})
}

func (r *Report) differenceFigures() (figures []*plot.Figure) {
	if r.Differences == nil {
		return nil
	}

	opts := plot.SeriesOptions{Width: textWidth, Height: structureHeight, Zone: r.Zone, Rules: r.Rules, Alerts: r.Alerts, Notes: r.Notes}
	for i := range r.Differences.Differences {
		figures = append(figures, plot.Difference(&r.Differences.Differences[i], r.Differences.Alpha, opts))
	}
	return figures
}

// structureDoubts are those of the profile and the differences.
func (r *Report) structureDoubts() (doubts epochs.Findings) {
	if r.Profile != nil {
		doubts.Add(r.Profile.Noted()...)
	}
	if r.Differences != nil {
		doubts.Add(r.Differences.Noted()...)
	}
	return slices.DeleteFunc(doubts, func(f epochs.Finding) bool { return f.Weight != epochs.Doubt })
}
