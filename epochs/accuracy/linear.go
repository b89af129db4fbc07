package accuracy

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/internal/network"
	"deformation-monitor/internal/linalg"
)

// LoopAdjustment is a network of levelling and vectors adjusted by the
// conditions that its loops, and its lines between fixed points, must close.
type LoopAdjustment struct {
	// Epoch has no Q. Where nothing is fixed, its first point holds it.
	Epoch *epochs.Epoch

	conditioned *Conditioned
	graph       *graph
	nodes       []int // of each coordinate
	// catalogue is the covariance of the ties whose errors are propagated. They are the last observations.
	catalogue mat.Symmetric
}

// AdjustLoops adjusts a survey of height differences, vectors and observed
// coordinates by condition equations. Of the options it uses Ties and TieSigma.
func AdjustLoops(survey *epochs.Survey, opts adjust.Options) (*LoopAdjustment, error) {
	a, err := adjustLoops(survey, opts)
	return a, inSource(survey, err)
}

func adjustLoops(survey *epochs.Survey, opts adjust.Options) (*LoopAdjustment, error) {
	net, err := linearNetwork(survey, opts)
	if err != nil {
		return nil, err
	}

	a := &LoopAdjustment{graph: newGraph()}
	cofactors, err := a.arrange(net, opts.Ties == adjust.TiesPropagated)
	if err != nil {
		return nil, err
	}

	a.graph.addLinear(net)
	var conditions []Condition
	for _, cycle := range a.graph.cycles() {
		misclosure, terms := a.graph.sum(cycle)
		conditions = append(conditions, Condition{terms, -misclosure})
	}

	a.conditioned, err = AdjustByConditions(conditions, cofactors...)
	if err != nil {
		return nil, err
	}

	a.place(net)
	a.Epoch = &epochs.Epoch{
		Time: survey.Time, Description: survey.Description, Axes: survey.Axes, UseApriori: survey.UseApriori,
		M0Apriori: cmp.Or(survey.M0Apriori, 1), DOF: len(conditions),
	}
	a.Epoch.Note(slices.Concat(survey.Noted(), net.Findings())...)

	if a.Epoch.DOF > 0 {
		a.Epoch.M0 = a.Epoch.M0Apriori * math.Sqrt(a.conditioned.Omega/float64(a.Epoch.DOF))
	}

	var parameters []int
	a.Epoch.Points, parameters = net.Coordinates()
	for _, k := range parameters {
		n, observed := a.graph.index[coordinate(k/3, k%3)]
		if !observed {
			return nil, fmt.Errorf("nothing observes %c of point %s", "xyz"[k%3], net.Points[k/3].Label())
		}
		a.nodes = append(a.nodes, n)
	}

	return a, nil
}

func linearNetwork(survey *epochs.Survey, opts adjust.Options) (*network.Network, error) {
	if !hasObservation(survey, func(o epochs.Observation) bool { return !isCoordinate(o) }) {
		return nil, errors.New("there are no height differences or vectors to form conditions")
	}

	net, err := tiedNetwork(withTieErrors(survey, opts, nil), opts, 0)
	if err != nil {
		return nil, err
	}

	if i := slices.IndexFunc(net.Observations, func(o network.Observation) bool { return !o.Linear() }); i >= 0 {
		return nil, fmt.Errorf("the method of conditions takes levelling, vectors and coordinates, but not %s", net.Observations[i].Label())
	}

	if opts.Ties > adjust.TiesFree && !net.HasTies() {
		return nil, fmt.Errorf("the ties cannot be %s, since no point is fixed or has observed coordinates", opts.Ties)
	}

	if err := cmp.Or(net.CheckPlanned(false), net.Screen()); err != nil {
		return nil, err
	}

	if len(net.Observations) == 0 {
		return nil, errors.New("no observation can be used")
	}

	return net, nil
}

// arrange sets correlated observations side by side, and returns their
// covariance blocks. Ties to be propagated come last, and take no corrections.
func (a *LoopAdjustment) arrange(net *network.Network, propagate bool) (blocks []mat.Symmetric, err error) {
	ties := net.Clone()
	seen := map[[2]int]bool{}
	ties.Observations = nil
	net.Remove(func(o *network.Observation) bool {
		if !propagate || !o.Absolute() {
			return false
		}

		point, axis := o.Points[0], o.Axes()[0]
		if at := [2]int{point, axis}; !seen[at] {
			o.Value = net.Points[point].Given[axis]
			seen[at] = true
			ties.Observations = append(ties.Observations, *o)
		}

		return true
	})

	weights, err := net.Weights()
	if err != nil {
		return nil, err
	}

	var ordered []network.Observation
	for _, block := range weights {
		for _, i := range block.Members {
			ordered = append(ordered, net.Observations[i])
		}
		blocks = append(blocks, net.CovarianceOf(block.Members))
	}

	members := make([]int, len(ties.Observations))
	for i := range members {
		members[i] = i
		blocks = append(blocks, linalg.NewSym(1))
	}

	net.Observations = slices.Concat(ordered, ties.Observations)
	a.catalogue = ties.CovarianceOf(members)
	return blocks, nil
}

// place carries the coordinates along the tree, by the adjusted observations.
func (a *LoopAdjustment) place(net *network.Network) {
	values := make([]float64, len(a.graph.nodes))
	for _, n := range a.graph.order[1:] {
		point, axis := a.graph.nodes[n].a, a.graph.nodes[n].family-alongX
		at := &net.Points[point].At[axis]
		if s := a.graph.tree[n]; s.edge >= 0 {
			from, _ := a.graph.ends(s)
			observed, terms := a.graph.sum([]step{s})
			*at = values[from] + observed + sumOf(terms, a.conditioned.Residuals)
		}
		values[n] = *at
	}
}

// Cofactor returns q for a function of the epoch's coordinates. It writes each
// coordinate as a sum of adjusted observations, and uses no unknowns.
func (a *LoopAdjustment) Cofactor(f Function) (float64, error) {
	if len(f.Derivatives) != len(a.nodes) {
		return 0, errMismatch(len(f.Derivatives), len(a.nodes), "coordinates")
	}

	byObservation := make([]float64, len(a.conditioned.Residuals))
	for i, d := range f.Derivatives {
		// Walk up the tree from the coordinate to its root.
		n := a.nodes[i]
		for d != 0 && a.graph.tree[n].edge >= 0 {
			_, terms := a.graph.sum(a.graph.tree[n : n+1])
			for _, t := range terms {
				byObservation[t.Observation] += d * t.Coefficient
			}
			n, _ = a.graph.ends(a.graph.tree[n])
		}
	}

	variance, err := a.conditioned.Cofactor(byObservation)
	if err != nil {
		return 0, err
	}

	firstTie := len(byObservation) - a.catalogue.SymmetricDim()
	byTie := Function{Derivatives: a.conditioned.byObserved(byObservation)[firstTie:]}
	carried, err := byTie.Cofactor(a.catalogue)
	return (variance + carried) / (a.Epoch.M0Apriori * a.Epoch.M0Apriori), err
}
