package accuracy

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/internal/network"
	"deformation-monitor/internal/stats"
	"deformation-monitor/stransform"
)

// Add returns the epoch as it would be had the further observations been
// adjusted with it. They may bring new points, and may fix a motion that a free
// epoch left open. A free epoch keeps its datum, on the same points. Of the
// options it uses RejectOutliers, Curvature, Refraction and Design, and Ties and
// TieSigma for new tie points. A few observations among the epoch's own
// points cost O(n): the new Q is then a view of the old one, which must not be changed.
func Add(e *epochs.Epoch, more *epochs.Survey, opts adjust.Options) (*epochs.Epoch, error) {
	added, err := add(e, withTieErrors(more, opts, e.Points), opts)
	return added, inSource(more, err)
}

func add(e *epochs.Epoch, more *epochs.Survey, opts adjust.Options) (*epochs.Epoch, error) {
	// mostMoves bounds how often the whole epoch is turned or scaled towards the new observations.
	const mostMoves = 20

	var rejected []network.Suspect
	kept := func(o *network.Observation) bool {
		return !slices.ContainsFunc(rejected, func(s network.Suspect) bool { return s.Is(o) })
	}

	moves := 0
	for {
		x, err := newExtension(e, more, opts)
		if err != nil {
			return nil, err
		}

		u, err := x.newUpdate(kept)
		if err != nil {
			return nil, err
		}

		err = u.converge()
		if errors.Is(err, errFarOff) && moves < mostMoves {
			e, err = u.moveEpoch()
			if err == nil {
				moves++
				continue
			}
		}

		if err != nil {
			return nil, err
		}

		flagged := u.test(1 - cmp.Or(more.Confidence, network.DefaultConfidence))
		if !opts.RejectOutliers || len(flagged) == 0 || !flagged[0].Removable() {
			return u.result(more, rejected, flagged)
		}

		rejected = append(rejected, flagged...)
	}
}

// moveEpoch gives the epoch the motion that the update asks for, as a true rotation and scale.
func (u *update) moveEpoch() (*epochs.Epoch, error) {
	e := *u.epoch
	target := u.net.Clone()
	all := make([]int, len(e.Points))
	moved := slices.Clone(e.Points)

	for row, v := range u.motion() {
		k := u.parameters[row]
		target.Points[k/3].At[k%3] += v
	}

	for i := range moved {
		at := target.Points[i].At
		all[i] = i
		moved[i].X, moved[i].Y, moved[i].Z = at[0], at[1], at[2]
	}

	datum, err := stransform.Set(moved, e.Free, all)
	if err != nil {
		return nil, err
	}

	similarity, err := datum.Fit(e.Points)
	if err != nil {
		return nil, err
	}

	for _, row := range u.held {
		k := u.parameters[row]
		at := e.Points[k/3].XYZ()[k%3]
		similarity.From[k%3] = at
		similarity.To[k%3] = at
	}

	e.Q = similarity.Cofactors(e.Points, e.Q)
	e.Points = similarity.Points(e.Points)
	return &e, nil
}

// test returns the worst of the new observations, if it fails its test.
func (u *update) test(alpha float64) []network.Suspect {
	if u.opts.Design {
		return nil
	}

	count := len(u.part.Observations)
	worst := u.worst()
	s := network.Suspect{Observation: u.part.Observations[worst]}
	s.W, s.Blunder = u.standardised(worst)

	factor := max(1, math.Pow(u.epoch.UnitError()/u.epoch.M0Apriori, 2))
	if s.W*s.W <= factor*stats.Critical(alpha/float64(count), 1, 0) {
		return nil
	}

	strict := stats.Critical(network.RejectShare*alpha/float64(count), 1, network.StatedDOF+u.epoch.DOF)
	s.Certain = s.W*s.W > factor*strict

	covariance := func(i, j int) float64 { return u.between(u.testColumn(i), u.testColumn(j)) }
	for i := range count {
		// Observations that are not correlated are two blunders, not two explanations of one.
		w, _ := u.standardised(i)
		correlated := math.Pow(covariance(i, worst), 2) > covariance(i, i)*covariance(worst, worst)/2 // ρ² > ½
		if i != worst && correlated && network.AboutAsLikely(w*w, s.W*s.W) {
			s.Twins = append(s.Twins, u.part.Observations[i].Label())
		}
	}

	return []network.Suspect{s}
}
