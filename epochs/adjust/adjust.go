// Package adjust turns the observations of a survey into an epoch, by iterated
// least squares on sparse normal equations.
//
// It computes the approximate coordinates that are missing, finds the datum
// defect from the observations, tests every observation, and names the points
// and observations that it cannot use.
//
// Start with [Adjust]. It takes an [epochs.Survey], which package formats reads
// from a file, and the zero [Options] suit most surveys. The [Result] holds the
// epoch and the residuals. Read the epoch's Findings before trusting it. For
// monitoring, choose [TiesFree], so that a tie point that has moved does not
// bend the network.
package adjust

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/approximate"
	"deformation-monitor/epochs/internal/network"
)

// Options are the choices that a survey leaves open. The zero value adjusts it as it stands.
type Options struct {
	Ties Ties
	// TieSigma is the standard deviation of each coordinate of a fixed point,
	// for weighted and propagated ties. With zero, such points count as exact.
	TieSigma float64
	// RejectOutliers removes the observations that are clearly wrong. Otherwise they are only flagged.
	RejectOutliers bool
	// Curvature says that heights are measured from the curved Earth, and that
	// zenith angles are not yet reduced. Refraction is then its coefficient, often 0.13.
	Curvature  bool
	Refraction float64
	// Design finds the accuracy of a planned survey. Measured values serve only to find missing coordinates.
	Design bool
	// SkipCofactors leaves the epoch without its Q. Result.Cofactor does not need it.
	SkipCofactors bool
	// Progress, if not nil, is told the share of the work that is done, from the calling goroutine.
	Progress func(share float64)
}

// The shares of the work that are done after each stage.
const (
	progressPrepared = 0.3
	progressSolved   = 0.7
	progressTested   = 0.85
)

// Adjust adjusts a survey, which it does not change.
func Adjust(survey *epochs.Survey, opts Options) (*Result, error) {
	result, err := adjust(survey, opts)
	if err != nil && survey.Source != "" {
		return nil, fmt.Errorf("%s: %w", survey.Source, err)
	}
	return result, err
}

func adjust(survey *epochs.Survey, opts Options) (*Result, error) {
	if err := check(survey, opts); err != nil {
		return nil, err
	}

	if opts.Ties.usesErrors() {
		survey = network.WithTieSigma(survey, opts.TieSigma)
	}

	net, err := network.New(survey)
	if err != nil {
		return nil, err
	}

	net.Bend = network.Bend(opts.Curvature, opts.Refraction)
	forgetPlaceholders(net)
	if err := net.CheckPlanned(opts.Design); err != nil {
		return nil, err
	}

	a, err := tie(net, opts.Ties)
	if err != nil {
		return nil, err
	}

	a.alpha = 1 - cmp.Or(survey.Confidence, network.DefaultConfidence)
	a.progress = opts.Progress
	a.report(progressPrepared)

	if opts.Design {
		err = a.solveDesign()
	} else {
		err = a.solve(opts.RejectOutliers)
	}
	if err != nil {
		return nil, err
	}

	return a.result(survey, opts)
}

// check refuses settings that can only be mistakes. Its tests are negated so that NaN fails them.
func check(survey *epochs.Survey, opts Options) error {
	const (
		maxM0         = 1e9
		maxTieSigma   = 1e6 // metres
		maxRefraction = 20  // beyond what even a sight just above hot ground meets
	)

	switch {
	case !(survey.M0Apriori >= 0 && survey.M0Apriori < maxM0):
		return fmt.Errorf("the a priori m0 is %g; it must be above zero", survey.M0Apriori)
	case !(survey.Confidence >= 0 && survey.Confidence < 1):
		return fmt.Errorf("the confidence level is %g; it must lie between 0 and 1", survey.Confidence)
	case int(opts.Ties) >= len(tieNames):
		return fmt.Errorf("unknown kind of ties %d", opts.Ties)
	case !(opts.TieSigma >= 0 && opts.TieSigma < maxTieSigma):
		return fmt.Errorf("the standard deviation of the ties is %g m; it must be zero or more", opts.TieSigma)
	case !(math.Abs(opts.Refraction) <= maxRefraction):
		return fmt.Errorf("the coefficient of refraction is %g; it is usually near 0.13", opts.Refraction)
	}
	return nil
}

// forgetPlaceholders treats the position (0, 0) as missing when three or more new points are given it.
func forgetPlaceholders(net *network.Network) {
	var atOrigin []*network.Point
	for i := range net.Points {
		if p := &net.Points[i]; p.Known[network.Plan] && p.Given == [3]float64{} && !network.IsFixed(p, network.Plan) {
			atOrigin = append(atOrigin, p)
		}
	}

	if len(atOrigin) < 3 {
		return
	}

	for _, p := range atOrigin {
		p.Known[network.Plan] = false
		if !network.IsFixed(p, network.Height) {
			p.Known[network.Height] = false
		}
	}
}

// An adjustment is one survey on its way to a result.
type adjustment struct {
	net *network.Network
	// unplaced is the network before any coordinates were computed.
	unplaced *network.Network
	system   *network.System
	solution *network.Solution

	ties Ties
	// catalogue holds the observed coordinates of the ties whose errors are propagated.
	catalogue *network.Network
	// tieErrors are independent movements of all parameters, each of unit variance, that those errors cause.
	tieErrors [][]float64

	alpha float64
	// redundancy and variance are those of network.System.Reliability, for the solution.
	redundancy, variance []float64
	rejected, flagged    []network.Suspect
	// spared are outliers that the geometry cannot do without, and widened are those kept with larger errors.
	spared, widened []network.Suspect

	findings epochs.Findings
	progress func(float64)
}

// prepare leaves out what cannot be used, finds approximate coordinates, and makes sure that the rest is determined.
func prepare(net *network.Network, ties Ties) (*adjustment, error) {
	if err := net.Screen(); err != nil {
		return nil, net.AfterOmissions(err)
	}

	a := &adjustment{net: net, unplaced: net.Clone(), ties: ties}
	var err error
	a.system, a.findings, err = approximate.Start(net, false)
	if err != nil {
		return nil, net.AfterOmissions(err)
	}

	return a, nil
}

func (a *adjustment) report(share float64) {
	if a.progress != nil {
		a.progress(share)
	}
}

// solveDesign solves a planned survey, in which every observation agrees with the coordinates.
func (a *adjustment) solveDesign() (err error) {
	lacksPosition := func(p network.Point) bool { return p.Uses(network.Plan) && !p.Known[network.Plan] }
	if slices.ContainsFunc(a.net.Points, lacksPosition) {
		if err := a.solve(false); err != nil {
			return err
		}
	}

	for i := range a.net.Observations {
		a.net.Observations[i].Planned = true
	}

	a.solution, err = a.system.Step()
	if err != nil {
		return err
	}

	a.flagged = nil
	a.redundancy, a.variance = a.solution.Reliability(a.solution.Equations)
	return a.propagate()
}
