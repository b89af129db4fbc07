package accuracy

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/internal/network"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/stats"
	"deformation-monitor/stransform"
)

// Shrinkage returns Hermanowski's √t and √t′: the factors by which r faultless
// tie conditions shrink the mean error of an adjusted observation, when fixed
// and when weighted. The free network has l observations and n degrees of freedom.
func Shrinkage(l, n, r float64) (fixed, weighted float64) {
	return math.Sqrt(max(l-n-r, 0) * n / ((l - n) * (n + r))), math.Sqrt(l * n / ((n + r) * (l + r)))
}

// BearableTies solves Shrinkage for r: how many tie conditions shrink the errors to the share a.
func BearableTies(l, n, a float64) (fixed, weighted float64) {
	t := a * a
	return n * (l - n) * (1 - t) / (t*l + n*(1-t)), (math.Sqrt((l-n)*(l-n)+4*l*n/t) - l - n) / 2
}

// TieSums are weighted sums over the residuals v of the free adjustment, the
// changes δ that the ties make in them, and the ties' own corrections d.
type TieSums struct {
	VV, TwiceVDelta, DeltaDelta, DD float64
}

// Terms returns Hermanowski's three terms, whose sum is m0² of the tied
// adjustment: m0² of the free one, what r more degrees of freedom take from
// that, and what the ties' disagreement adds.
func (s TieSums) Terms(n, r float64) (free, dilution, strain float64) {
	return s.VV / n, -s.VV * r / (n * (n + r)), (s.TwiceVDelta + s.DeltaDelta + s.DD) / (n + r)
}

// TieStudy sets the ways to tie a network side by side.
type TieStudy struct {
	// Observations counts those between points, which all variants share.
	Observations int
	// Variants are free, fixed, weighted and propagated, in that order. The
	// free one is missing if the network falls apart without its ties.
	Variants []TieVariant
	// Disagreement is the chance of so much strain if the ties were exact, or 1 if that cannot be tested.
	Disagreement float64
	Warnings     []string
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
	// PredictedRatio and FoundRatio are the mean, over the observations, of
	// their variance after the adjustment over that before. Otrębski predicts it
	// from the counts alone, and not for propagated ties, where it is zero.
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
	for _, opts.Ties = range []adjust.Ties{adjust.TiesFree, adjust.TiesFixed, adjust.TiesWeighted, adjust.TiesPropagated} {
		result, err := adjust.Adjust(survey, opts)
		if err != nil {
			return nil, err
		}
		if result.Ties != opts.Ties {
			s.Warnings = append(s.Warnings, "The network falls apart without its ties, so there is no free adjustment to compare with.")
			continue
		}
		if len(s.Variants) == 0 {
			// All must adjust the same observations, and a free network may not use them all.
			survey = restrict(survey, result.Residuals)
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
	s.warnOfFlattery()
	return s, nil
}

func isCoordinate(o epochs.Observation) bool { return o.Kind >= epochs.CoordinateX }

// restrict returns the survey with its observed coordinates and only those other observations that were used.
func restrict(survey *epochs.Survey, used []adjust.Residual) *epochs.Survey {
	kept := map[[2]int]bool{}
	for _, r := range used {
		kept[[2]int{r.Group, r.Index}] = true
	}
	restricted := *survey
	restricted.Groups = make([]epochs.Group, len(survey.Groups))
	for g, group := range survey.Groups {
		var rows []int
		for i, o := range group.Observations {
			if kept[[2]int{g, i}] || isCoordinate(o) {
				rows, restricted.Groups[g].Observations = append(rows, i), append(restricted.Groups[g].Observations, o)
			}
		}
		if group.Covariance != nil {
			restricted.Groups[g].Covariance = linalg.Select(group.Covariance, rows)
		}
	}
	return &restricted
}

func (s *TieStudy) add(result *adjust.Result) error {
	e := result.Epoch
	v := TieVariant{Ties: result.Ties, Epoch: e, Blocks: stransform.Blocks(e.Points, e.Q)}
	e.Q = nil
	for _, r := range result.Residuals {
		if !isCoordinate(r.Observation) {
			v.residuals, v.FoundRatio = append(v.residuals, r.Residual), v.FoundRatio+r.VarianceRatio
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
	if v.Ties != adjust.TiesPropagated {
		v.PredictedRatio = float64(len(result.Residuals)-e.DOF) / float64(len(result.Residuals))
	}
	for _, warning := range e.Warnings {
		// The other variants would say again, with other numbers, what the first says of the observations.
		if (len(s.Variants) == 0 || v.Ties == adjust.TiesPropagated) && !slices.Contains(s.Warnings, warning) {
			s.Warnings = append(s.Warnings, warning)
		}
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
		fixed, weighted := Shrinkage(l, n, float64(v.Conditions))
		if v.Ties == adjust.TiesWeighted {
			v.Sums.DD = max(v.Epoch.M0*v.Epoch.M0*float64(v.Epoch.DOF)-sum(v.residuals, v.residuals), 0)
		}
		if n > 0 && free.Epoch.M0 > 1e-6*free.Epoch.M0Apriori {
			v.PredictedShrinkage = map[adjust.Ties]float64{adjust.TiesFree: 1, adjust.TiesFixed: fixed, adjust.TiesWeighted: weighted}[v.Ties]
			v.FoundShrinkage = v.Epoch.M0 / free.Epoch.M0 * math.Sqrt(v.FoundRatio/free.FoundRatio)
		}
	}
	s.warnOfStrain(a)
	return nil
}

func (s *TieStudy) warnOfStrain(a float64) {
	free, fixed := &s.Variants[0], &s.Variants[1]
	variance, dof := free.Epoch.M0Apriori*free.Epoch.M0Apriori, 0
	if free.FoundShrinkage > 0 {
		variance, dof = free.Epoch.M0*free.Epoch.M0, free.Epoch.DOF
	}
	if fixed.Conditions > 0 {
		s.Disagreement = stats.PValue(fixed.Sums.DeltaDelta/float64(fixed.Conditions)/variance, fixed.Conditions, dof)
	}
	if s.Disagreement < 0.05 {
		s.Warnings = append(s.Warnings, fmt.Sprintf("The ties disagree with the observations by more than chance allows: "+
			"fixing them bends the network, and takes m0 from %.3g to %.3g.", math.Sqrt(variance), fixed.Epoch.M0))
	}
	if fixed.FoundShrinkage > 0 && fixed.FoundShrinkage < a {
		s.Warnings = append(s.Warnings, fmt.Sprintf("Fixed ties shrink the stated errors of the adjusted observations to %.0f %% of the free ones, "+
			"although nothing was measured better.", 100*fixed.FoundShrinkage))
	}
}

// PositionError returns the root of the sum of a point's variances.
func PositionError(b stransform.Block, m0 float64) float64 {
	return m0 * math.Sqrt(max(b[0][0]+b[1][1]+b[2][2], 0))
}

// warnOfFlattery names the new point whose error the fixed ties understate most, if by more than a tenth.
func (s *TieStudy) warnOfFlattery() {
	fixed, propagated := &s.Variants[len(s.Variants)-3], &s.Variants[len(s.Variants)-1]
	var stated, supported float64
	worst, least := "", 1/1.1
	for i, p := range fixed.Epoch.Points {
		a, b := PositionError(fixed.Blocks[i], fixed.Epoch.UnitError()), PositionError(propagated.Blocks[i], fixed.Epoch.UnitError())
		if a > 0 && a < least*b {
			worst, least, stated, supported = p.ID, a/b, a, b
		}
	}
	if worst != "" {
		s.Warnings = append(s.Warnings, fmt.Sprintf("With fixed ties the stated accuracy is better than the ties can support: "+
			"point %s shows %.2f mm, but has %.2f mm once their errors are carried into it.", worst, 1000*stated, 1000*supported))
	}
}
