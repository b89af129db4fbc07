package compare

import (
	"errors"

	"deformation-monitor/epochs"
	"deformation-monitor/stransform"
)

// Precision is one epoch's points, less the ignored ones, in a datum.
type Precision struct {
	Datum  DatumUsed
	Points []epochs.Point
	// Cofactors are each point's own, to be scaled by the epoch's m0.
	Cofactors []stransform.Block
	// Transform leads to that datum. It is nil for Given.
	Transform *stransform.Transform
	Warnings  []string
	// Findings are the Warnings, each with its code and weight.
	Findings epochs.Findings
}

// InDatum returns an epoch's point errors in the datum that opts name. The
// coordinates stay as they are, since the fixed points keep their values. One
// epoch cannot show what is stable, so for Auto the caller names those points.
func InDatum(e *epochs.Epoch, opts Options, stable []string) (*Precision, error) {
	p, err := newPairing(e, e, opts)
	if err != nil {
		return nil, err
	}

	// What the pairing found is about two epochs, and here there is only one.
	p.findings = nil

	result := &Precision{Points: p.before.points}
	switch {
	case p.Datum != Auto:
		result.Transform, result.Datum, err = p.namedDatum()
	case len(stable) == 0:
		err = errors.New("one epoch cannot show which points are stable: name the fixed points, or use the datum all")
	default:
		result.Transform, result.Datum, err = p.setDatum(Auto, p.among(stable))
	}
	if err != nil {
		return nil, err
	}

	if result.Transform == nil {
		result.Cofactors = stransform.Blocks(p.before.points, p.before.q)
	} else {
		result.Cofactors = result.Transform.Blocks(p.before.q)
	}

	p.warnAboutChoice(result.Transform)
	result.Warnings = p.findings.Texts()
	result.Findings = p.findings
	return result, nil
}
