package adjust

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/network"
	"deformation-monitor/internal/prose"
	"deformation-monitor/stransform"
)

// Result is an adjusted survey.
type Result struct {
	Epoch *epochs.Epoch
	// Residuals has an entry for each observation that was used, in the survey's order.
	Residuals []Residual
	// Ties is how the survey was tied, which is TiesGiven if it could not be adjusted free.
	Ties Ties
	// Datum says in words what holds the coordinates in place.
	Datum string
	// DatumPoints are those whose corrections it keeps least, if any motion is left open.
	DatumPoints []string

	solution   *network.Solution
	parameters []int // of each row of Q
	count      int   // of all parameters
	tieErrors  [][]float64
}

// Residual is what the adjustment found of one observation, in metres or radians.
type Residual struct {
	// Observation has its Sigma set, even where a covariance matrix gave it.
	Observation epochs.Observation
	// Group and Index say where the survey holds it.
	Group, Index int
	// Adjusted is its adjusted value, and Residual that minus the observed one.
	Adjusted, Residual float64
	// Redundancy is the share of an error in it that shows in its own residual.
	Redundancy float64
	// VarianceRatio is its variance after the adjustment over that before:
	// 1 − Redundancy, and more where the errors of ties are propagated.
	VarianceRatio float64
	// Standardised is Baarda's w: the residual over its a priori mean error.
	Standardised float64
	// Detectable is the smallest blunder that is flagged four times in five.
	// It is infinite where nothing checks the observation.
	Detectable float64
	// Flagged says that it looks like an outlier.
	Flagged bool
}

// Cofactor returns q for a linear function, whose mean error is m0·√q. The
// function has the given derivatives by the coordinates, in the order of Q, and
// by the adjusted observations, in the order of Residuals; either may be nil.
// It takes one triangular solve, and no inverse.
func (r *Result) Cofactor(coordinates, observations []float64) (float64, error) {
	coordinatesFit := coordinates == nil || len(coordinates) == len(r.parameters)
	observationsFit := observations == nil || len(observations) == len(r.Residuals)
	if !coordinatesFit || !observationsFit {
		return 0, fmt.Errorf("the function has %d and %d derivatives, but there are %d coordinates and %d observations",
			len(coordinates), len(observations), len(r.parameters), len(r.Residuals))
	}

	f := make([]float64, r.count)
	for i, v := range coordinates {
		f[r.parameters[i]] = v
	}

	for i, v := range observations {
		r.solution.Equations[i].AddTo(f, v)
	}

	variance := 0.0
	for _, shift := range r.tieErrors {
		variance += math.Pow(floats.Dot(f, shift), 2)
	}

	r.solution.Datum.ApplyToFunction(f)
	return (variance + r.solution.Variance(f)) / (r.Epoch.M0Apriori * r.Epoch.M0Apriori), nil
}

func (a *adjustment) result(survey *epochs.Survey, opts Options) (*Result, error) {
	e := &epochs.Epoch{
		Time: survey.Time, Description: survey.Description, Axes: survey.Axes, Free: a.free(),
		M0Apriori: cmp.Or(survey.M0Apriori, 1), DOF: a.solution.DOF(), UseApriori: survey.UseApriori || opts.Design,
	}

	if e.DOF > 0 {
		e.M0 = e.M0Apriori * math.Sqrt(a.solution.Omega/float64(e.DOF))
	}

	r := &Result{
		Epoch: e, Residuals: a.residuals(), Ties: a.ties, Datum: a.datumWords(), DatumPoints: a.datumPoints(),
		solution: a.solution, count: a.net.Parameters(), tieErrors: a.tieErrors,
	}

	e.Points, r.parameters = a.net.Coordinates()
	e.Fieldwork = network.Fieldwork(survey, e.Points)
	e.Quality = a.quality()
	if opts.Design {
		e.M0 = e.M0Apriori
		e.Quality.ModelTest = nil
		e.Quality.Factors = nil
	}

	e.Note(slices.Concat(survey.Noted(), a.findings, a.net.Findings(), a.strayTies(), a.qualityFindings(e.Quality))...)
	if !opts.SkipCofactors {
		a.report(progressTested)
		parts := a.solution.Covariance(r.parameters, a.tieErrors)
		parts.Scale(1 / (e.M0Apriori * e.M0Apriori))

		var err error
		e.Q, err = parts.Cofactors()
		if err != nil {
			return nil, fmt.Errorf("the network is too weakly determined to compute its cofactors: %w", err)
		}
	}

	a.report(1)
	return r, nil
}

// free returns the motions left open. Plane coordinates that come without observations may turn.
func (a *adjustment) free() stransform.Motions {
	if a.net.HasRelative() {
		return a.net.FreeMotions()
	}
	return a.net.Free(stransform.RotationZ)
}

func (a *adjustment) datumPoints() (ids []string) {
	for _, p := range a.solution.Datum.Points {
		ids = append(ids, a.net.Points[p].ID)
	}
	return ids
}

func (a *adjustment) datumWords() string {
	var fixed, weighted []string
	for p, observed := range a.net.Reached((*network.Observation).Absolute) {
		point := &a.net.Points[p]
		if network.IsFixed(point, network.Plan) || network.IsFixed(point, network.Height) {
			fixed = append(fixed, point.ID)
		} else if observed != [2]bool{} {
			weighted = append(weighted, point.ID)
		}
	}

	var parts []string
	add := func(names []string, format string) {
		if len(names) > 0 {
			parts = append(parts, fmt.Sprintf(format, prose.List(names)))
		}
	}

	if a.ties == TiesPropagated {
		add(fixed, "%s fixed, with errors propagated")
	} else {
		add(fixed, "%s fixed")
	}

	add(weighted, "the observed coordinates of %s")
	add(a.datumPoints(), "the least sum of squares over %s")
	return strings.Join(parts, "; ")
}
