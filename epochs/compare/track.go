package compare

import (
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/stransform"
)

// Reading is one point's displacement from the baseline at one epoch. Its
// test stands alone, with no allowance for other points or epochs.
type Reading struct {
	Time time.Time
	Displacement
	// DOF are the degrees of freedom of its errors; zero means that they are taken as known.
	DOF int
	// Reduced says that the epoch lacks some of the datum's points, and the rest carry it.
	Reduced bool

	// own is the a priori covariance of the position in this epoch alone. The
	// epochs are independent, whereas their displacements share the baseline.
	own stransform.Block
	// ratio is the epoch's (m0 / m0_apriori)², with dof degrees of freedom.
	ratio float64
	dof   int
	// baseline marks the reading of zero, which has no test.
	baseline bool
	// tracked says that Track filled in the fields above.
	tracked bool
}

// Track returns the readings of all common points at one epoch of a series.
// The baseline itself gives the readings of zero with which a series starts.
//
// A series needs one datum throughout, so for Auto the caller names the stable
// points. Of those, or of three or more fixed points, some may be missing.
// Effects of the air and the instrument are released as in Compare.
// Only the datum points' columns and the diagonal blocks of Q are read.
func Track(baseline, epoch *epochs.Epoch, opts Options, stable []string) ([]Reading, error) {
	return TrackSome(baseline, epoch, opts, stable, func(string) bool { return true })
}

// TrackSome is Track for the points that are wanted. It saves the tests of the others.
func TrackSome(baseline, epoch *epochs.Epoch, opts Options, stable []string, wanted func(id string) bool) ([]Reading, error) {
	p, err := newPairing(baseline, epoch, opts)
	if err != nil {
		return nil, err
	}

	datum, reduced, err := p.seriesDatum(stable)
	if err != nil {
		return nil, err
	}

	aligned, err := p.align(datum)
	if err != nil {
		return nil, err
	}

	if p.vouchesFor(stable) {
		aligned.correct(p.among(p.carriers(stable)))
	}

	before, after := aligned.blocks()

	var chosen []int
	for i, point := range p.before.points {
		if wanted(point.ID) {
			chosen = append(chosen, i)
		}
	}

	readings := make([]Reading, len(chosen))
	for n, i := range chosen {
		d, _, err := aligned.displacement(i, before[i], after[i])
		if err != nil {
			return nil, err
		}

		if epoch == baseline {
			d = Displacement{Point: d.Point, Test: Test{PValue: 1}}
		}
		readings[n] = Reading{
			Time:         epoch.Time,
			Displacement: d,
			DOF:          p.dof,
			Reduced:      reduced,
			own:          scaledBlock(p.after.unit, after[i]),
			ratio:        varianceRatio(epoch),
			dof:          epoch.DOF,
			baseline:     epoch == baseline,
			tracked:      true,
		}
	}

	return readings, nil
}

// seriesDatum returns the datum of a series at one epoch, and whether some of its points are missing there.
func (p *pairing) seriesDatum(stable []string) (datum *stransform.Transform, reduced bool, err error) {
	switch {
	case p.Datum == Given:
		return nil, false, nil
	case p.Datum == All:
		datum, err = stransform.Set(p.before.points, p.open, p.all())
		return datum, len(p.onlyOld) > 0, err
	case p.Datum == Fixed && len(p.Fixed) <= 2:
		fixed, err := p.find(p.Fixed)
		if err != nil {
			return nil, false, err
		}
		datum, err = datumOn(p.before.points, p.open, fixed)
		return datum, false, err
	}

	stable = p.carriers(stable)
	present := p.among(stable)
	datum, err = stransform.Set(p.before.points, p.open, present)
	return datum, len(present) < len(stable), err
}

// carriers names the points that carry the datum of a series.
func (p *pairing) carriers(stable []string) []string {
	if p.Datum == Fixed {
		return p.Fixed
	}
	return stable
}
