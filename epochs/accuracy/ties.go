package accuracy

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/internal/network"
	"deformation-monitor/stransform"
)

// The limits that decide a study's findings.
const (
	// disagreementLevel is the chance below which the ties are said to disagree with the observations.
	disagreementLevel = 0.05
	// understatement is how many times its stated error a point's true error may be, unreported.
	understatement = 1.1
	// leastShownError, in metres, is the smallest that prints as more than 0.00 mm.
	leastShownError = 5e-6
	// faultlessM0 is the share of its a priori value below which m0 is rounding noise, and compares with nothing.
	faultlessM0 = 1e-6
)

// TieStudy sets the ways to tie a network side by side.
type TieStudy struct {
	// Points are the tie points.
	Points []string
	// Observations counts those between points, which all variants share.
	Observations int
	// Variants are free, fixed, weighted and propagated, in that order. The
	// free one is missing if the network falls apart without its ties.
	Variants []TieVariant
	// Disagreement is the chance of so much strain if the ties were exact, or 1 if that cannot be tested.
	Disagreement float64
	// BearableFixed and BearableWeighted are the most ties that keep the predicted shrinkage above the chosen share.
	BearableFixed, BearableWeighted Bearable
	Warnings                        []string
	// Findings give each of the Warnings a code and a weight.
	Findings epochs.Findings
}

// Bearable is a number of ties, as conditions and as the whole points that give no more of them.
type Bearable struct {
	Conditions float64
	Points     int
}

// TieVariant is one adjustment of a TieStudy.
type TieVariant struct {
	Ties adjust.Ties
	// Epoch has no Q, and Blocks holds each point's own cofactors.
	Epoch  *epochs.Epoch
	Blocks []stransform.Block
	// Conditions is r, the degrees of freedom that the ties add.
	Conditions int
	Sums       TieSums
	// PredictedRatio and FoundRatio are the mean, over the observations, of their
	// variance after the adjustment over that before. The counts alone predict it
	// (Otrębski); the prediction is zero for propagated ties, and with no free variant.
	PredictedRatio, FoundRatio float64
	// PredictedShrinkage and FoundShrinkage compare the mean error of an adjusted
	// observation with the free one's. They are zero where they do not apply.
	PredictedShrinkage, FoundShrinkage float64

	residuals []float64
}

// StudyTies adjusts a survey free, fixed, weighted and propagated. Of the options
// it uses TieSigma, Curvature and Refraction. It warns if ties shrink the errors
// below the share a, such as 0.95, or make them seem better than the ties can support.
func StudyTies(survey *epochs.Survey, opts adjust.Options, a float64) (*TieStudy, error) {
	if !(a > 0 && a < 1) {
		return nil, fmt.Errorf("the shrinkage is %g; it must lie between 0 and 1", a)
	}

	opts = adjust.Options{TieSigma: opts.TieSigma, Curvature: opts.Curvature, Refraction: opts.Refraction}
	s := &TieStudy{Disagreement: 1}
	for _, ties := range []adjust.Ties{adjust.TiesFree, adjust.TiesFixed, adjust.TiesWeighted, adjust.TiesPropagated} {
		opts.Ties = ties
		result, err := adjust.Adjust(survey, opts)
		if err != nil {
			return nil, err
		}

		if result.Ties != opts.Ties {
			s.note(epochs.Remarkf("no-free-variant",
				"The network falls apart without its ties, so there is no free adjustment to compare with."))
			continue
		}

		if len(s.Variants) == 0 {
			// All must adjust the same observations, and a free network may not use them all.
			survey = asUsed(survey, result.Residuals)
		}

		if err := s.add(result); err != nil {
			return nil, inSource(survey, err)
		}
	}

	if s.Variants[0].Ties == adjust.TiesFree {
		if err := s.compareWithFree(survey, a); err != nil {
			return nil, inSource(survey, err)
		}
	}

	s.noteUnderstatedErrors()
	return s, nil
}

// asUsed returns the survey with its observed coordinates and only those other observations that were used.
func asUsed(survey *epochs.Survey, used []adjust.Residual) *epochs.Survey {
	kept := map[[2]int]bool{}
	for _, r := range used {
		kept[[2]int{r.Group, r.Index}] = true
	}
	return restrict(survey, func(group, row int) bool {
		return kept[[2]int{group, row}] || isCoordinate(survey.Groups[group].Observations[row])
	})
}

func (s *TieStudy) add(result *adjust.Result) error {
	e := result.Epoch
	v := TieVariant{Ties: result.Ties, Epoch: e, Blocks: stransform.Blocks(e.Points, e.Q)}
	e.Q = nil
	for _, r := range result.Residuals {
		if !isCoordinate(r.Observation) {
			v.residuals = append(v.residuals, r.Residual)
			v.FoundRatio += r.VarianceRatio
		}
	}

	switch {
	case len(v.residuals) == 0:
		return errors.New("there are no observations between points for the ties to act on")
	case len(s.Variants) > 0 && len(v.residuals) != s.Observations:
		return fmt.Errorf("with %s ties, other observations can be used than with %s ones", v.Ties, s.Variants[0].Ties)
	}

	s.Observations = len(v.residuals)
	v.FoundRatio /= float64(s.Observations)
	if v.Ties == adjust.TiesFixed {
		s.findPoints(&v)
	}

	// The other variants would say again, with other numbers, what the first says of the observations.
	if len(s.Variants) == 0 || v.Ties == adjust.TiesPropagated {
		s.note(e.Noted()...)
	}

	s.Variants = append(s.Variants, v)
	return nil
}

func (s *TieStudy) compareWithFree(survey *epochs.Survey, a float64) error {
	net, err := network.New(survey)
	if err != nil {
		return err
	}

	net.Remove((*network.Observation).Absolute)
	weights, err := net.Weights()
	if err != nil {
		return err
	}

	free := &s.Variants[0]
	unit := free.Epoch.M0Apriori * free.Epoch.M0Apriori
	sum := func(u, v []float64) float64 { return unit * floats.Dot(u, weights.Times(v)) }
	l, n := float64(s.Observations), float64(free.Epoch.DOF)

	for i := range s.Variants {
		v := &s.Variants[i]
		delta := floats.SubTo(make([]float64, s.Observations), v.residuals, free.residuals)
		v.Conditions = v.Epoch.DOF - free.Epoch.DOF
		v.Sums = TieSums{VV: sum(free.residuals, free.residuals), TwiceVDelta: 2 * sum(free.residuals, delta), DeltaDelta: sum(delta, delta)}
		if v.Ties == adjust.TiesWeighted {
			v.Sums.DD = max(v.Epoch.M0*v.Epoch.M0*float64(v.Epoch.DOF)-sum(v.residuals, v.residuals), 0)
		}

		v.predict(l, n)
		if n > 0 && free.Epoch.M0 > faultlessM0*free.Epoch.M0Apriori {
			v.FoundShrinkage = v.Epoch.M0 / free.Epoch.M0 * math.Sqrt(v.FoundRatio/free.FoundRatio)
		}
	}

	s.findBearable(a)
	s.noteDisagreement(a)
	return nil
}

func (v *TieVariant) predict(l, n float64) {
	r := float64(v.Conditions)
	fixed, weighted := Shrinkage(l, n, r)
	switch v.Ties {
	case adjust.TiesFree, adjust.TiesFixed:
		v.PredictedRatio = (l - n - r) / l
		v.PredictedShrinkage = fixed
	case adjust.TiesWeighted:
		v.PredictedRatio = (l - n) / (l + r)
		v.PredictedShrinkage = weighted
	default:
	}

	if n == 0 {
		v.PredictedShrinkage = 0
	}
}

// findPoints names the ties, which have a position or a height with no error once they are fixed.
func (s *TieStudy) findPoints(fixed *TieVariant) {
	for i, p := range fixed.Epoch.Points {
		b := fixed.Blocks[i]
		planHeld := p.Dim.HasPlan() && b[0][0]+b[1][1] == 0
		heightHeld := p.Dim.HasHeight() && b[2][2] == 0
		if planHeld || heightHeld {
			s.Points = append(s.Points, p.ID)
		}
	}
}

// findBearable turns the bearable conditions into points. The first coordinates
// that are tied only make up for the datum defect, and give no condition.
func (s *TieStudy) findBearable(a float64) {
	free := s.Variants[0].Epoch
	fixed := &s.Variants[1]
	defect := float64(free.Quality.Defect)
	perPoint := (float64(fixed.Conditions) + defect - float64(fixed.Epoch.Quality.Defect)) / float64(max(len(s.Points), 1))
	count := func(r float64) Bearable {
		const rounding = 1e-9
		return Bearable{Conditions: r, Points: int((r+defect)/max(perPoint, 1) + rounding)}
	}

	whenFixed, whenWeighted := BearableTies(float64(s.Observations), float64(free.DOF), a)
	s.BearableFixed, s.BearableWeighted = count(whenFixed), count(whenWeighted)
}
