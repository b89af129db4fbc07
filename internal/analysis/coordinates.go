package analysis

import (
	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report"
)

// InDatum returns an epoch's coordinates and point errors in a datum. With none chosen it is that of all points.
func InDatum(e *epochs.Epoch, choice config.Choice) (*report.Coordinates, error) {
	opts, err := Options(choice.OrAll())
	if err != nil {
		return nil, err
	}
	return Coordinates(e, opts, nil)
}

// Coordinates is InDatum for options. stable names the points of the automatic datum.
func Coordinates(e *epochs.Epoch, opts compare.Options, stable []string) (*report.Coordinates, error) {
	precision, err := fault.Compute(func() (*compare.Precision, error) { return compare.InDatum(e, opts, stable) })
	if err != nil {
		return nil, err
	}

	kept := *e
	kept.Points = precision.Points
	c := report.NewCoordinates(&kept, precision.Cofactors)
	c.Datum = new(report.NewDatum(precision.Datum))
	c.Note(precision.Findings...)
	return c, nil
}
