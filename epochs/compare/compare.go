package compare

import (
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/prose"
	"deformation-monitor/stransform"
)

// Result is the comparison of two epochs in one datum.
type Result struct {
	Datum DatumUsed
	// Axes and Frame are the old epoch's, in which everything is given.
	Axes   epochs.Axes
	Frame  *epochs.Frame
	Points []Displacement
	// OnlyOld and OnlyNew name the points that the other epoch lacks.
	OnlyOld, OnlyNew, Ignored []string

	Alpha float64
	// VarianceFactor scales the a priori covariances. It has DOF degrees of
	// freedom; zero means that it is taken as known.
	VarianceFactor float64
	DOF            int

	// Effects are the changes of the air and the instrument that were tested.
	Effects []Effect
	// Common is the motion that the datum took out of coordinates in one fixed system. It is nil for other epochs.
	Common *CommonMotion

	// Analysis is what holds in every datum.
	Analysis *Analysis
	Warnings []string
	// Findings are the Warnings, each with its code and weight.
	Findings epochs.Findings
}

// DatumUsed says what was held.
type DatumUsed struct {
	Kind Datum
	// Fixed names the points that carry the datum.
	Fixed []string
	Free  stransform.Motions
	// Held says the same in words.
	Held string
	// Basis says why these points were trusted. It is empty for the datums All and Given.
	Basis Basis
}

// Test is an F test: Statistic against F(Rank, DOF) with the comparison's DOF.
type Test struct {
	Statistic   float64
	Rank        int
	PValue      float64
	Significant bool
}

// Displacement is one point's movement.
type Displacement struct {
	// Point is the old position.
	Point epochs.Point
	// Shift is new minus old, indexed by axis, and Covariance its covariance.
	Shift      [3]float64
	Covariance stransform.Block
	// Own is the part of Covariance that comes from the new epoch. The rest is shared by every displacement from the old one.
	Own stransform.Block
	// Test has rank 0 and p-value 1 for a point that is held.
	Test
	// Detectable is the smallest movement that the verdict would catch four
	// times in five, in the point's weakest direction that is not held.
	Detectable float64
	// Evidence is the part of the movement that the test saw.
	Evidence Evidence
	// Since is when the point's zero was measured, if that is later than the old epoch. See [Result.AddLate].
	Since time.Time
	// NewSetUp says that the point is a station that was set up afresh under the same name.
	// Its shift is then no movement of the ground.
	NewSetUp bool
}

// Evidence is a movement along the one direction in which it stands out most clearly from its errors.
// Length / Sigma is the square root of the test's quadratic form. Across a thin error ellipse,
// or against close neighbours, that can be significant when the whole displacement looks like noise.
type Evidence struct {
	Length, Sigma float64
	// Direction is a unit vector, indexed by axis.
	Direction [3]float64
	// AgainstStable says that the movement is taken against the stable points with all their
	// correlations, so mostly against the nearest ones. Otherwise it is a part of the Shift.
	AgainstStable bool
}

// Compare returns the displacements from before to after. It reads the whole
// of both cofactor matrices, and takes O(n³) for the analysis.
func Compare(before, after *epochs.Epoch, opts Options) (*Result, error) {
	return Switch(before, after, opts, nil)
}

// Switch is Compare for a caller that kept the Analysis from an earlier Result
// of the same epochs and options in another datum. For fixed points it reads
// only their columns and the diagonal blocks of Q, so a new pair costs O(n).
// The datum Auto, and a nil analysis, need the whole analysis again.
func Switch(before, after *epochs.Epoch, opts Options, analysis *Analysis) (*Result, error) {
	p, err := newPairing(before, after, opts)
	if err != nil {
		return nil, err
	}

	datum, used, err := p.testableDatum()
	if err != nil {
		return nil, err
	}

	var found *analyser
	if analysis == nil || p.Datum == Auto {
		found, err = p.analyse(nil)
		if err != nil {
			return nil, err
		}
		analysis = found.Analysis
	}

	if p.Datum == Auto {
		datum, used, err = p.setDatum(Auto, found.datumPoints)
		if err != nil {
			return nil, err
		}
		used.Basis = analysis.Stability.Basis
	}

	aligned, err := p.align(datum)
	if err != nil {
		return nil, err
	}

	effects := aligned.effectsIn(used, analysis)
	points, responses, err := aligned.displacements(aligned.blocks())
	if err != nil {
		return nil, err
	}

	if p.Datum == Auto && analysis.Stability.Found {
		p.judgeBySearch(points, responses, found)
	} else {
		p.judgeByHolm(points)
	}

	p.setDetectable(points, responses)
	p.markNewSetUps(points, used)
	common := aligned.commonMotion(used)

	p.warnAboutDatum(datum, used, analysis)
	p.warnAboutFewDegrees(points)
	p.describeEffects(effects)
	p.hintAtPrisms(points)
	p.warnAboutCorrections(before, after, points)
	p.findings.Add(before.Noted().Prefixed(prose.OldEpoch)...)
	p.findings.Add(after.Noted().Prefixed(prose.NewEpoch)...)

	return &Result{
		Datum:          used,
		Axes:           p.axes,
		Frame:          before.Frame,
		Points:         points,
		OnlyOld:        p.onlyOld,
		OnlyNew:        p.onlyNew,
		Ignored:        p.ignored,
		Alpha:          p.Alpha,
		VarianceFactor: p.factor,
		DOF:            p.dof,
		Effects:        effects,
		Common:         common,
		Analysis:       analysis,
		Warnings:       p.findings.Texts(),
		Findings:       p.findings,
	}, nil
}
