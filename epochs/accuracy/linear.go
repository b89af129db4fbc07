package accuracy

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/network"
)

// LoopAdjustment is a network of levelling and vectors adjusted by the
// conditions that its loops, and its lines between fixed points, must close.
type LoopAdjustment struct {
	// Epoch has no Q. Where nothing is fixed, its first point holds it.
	Epoch *epochs.Epoch

	conditioned *Conditioned
	graph       *graph
	nodes       []int // of each coordinate
}

// AdjustLoops adjusts a survey of height differences, vectors and observed
// coordinates by condition equations, with the ties as it gives them.
func AdjustLoops(survey *epochs.Survey) (*LoopAdjustment, error) {
	a, err := adjustLoops(survey)
	return a, inSource(survey, err)
}

func inSource(survey *epochs.Survey, err error) error {
	if err != nil && survey.Source != "" {
		return fmt.Errorf("%s: %w", survey.Source, err)
	}
	return err
}

func adjustLoops(survey *epochs.Survey) (*LoopAdjustment, error) {
	net, cofactors, err := linearNetwork(survey)
	if err != nil {
		return nil, err
	}
	a := &LoopAdjustment{graph: newGraph()}
	a.graph.addLinear(net)
	var conditions []Condition
	for _, cycle := range a.graph.cycles() {
		misclosure, terms := a.graph.sum(cycle)
		conditions = append(conditions, Condition{terms, -misclosure})
	}
	if a.conditioned, err = AdjustByConditions(conditions, cofactors...); err != nil {
		return nil, err
	}
	a.place(net)
	a.Epoch = &epochs.Epoch{
		Time: survey.Time, Description: survey.Description, Axes: survey.Axes, UseApriori: survey.UseApriori,
		M0Apriori: cmp.Or(survey.M0Apriori, 1), DOF: len(conditions), Warnings: slices.Concat(survey.Warnings, net.Warnings()),
	}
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

// linearNetwork returns the survey with its correlated observations side by side, and their covariance blocks.
func linearNetwork(survey *epochs.Survey) (*network.Network, []mat.Symmetric, error) {
	net, err := network.New(survey)
	if err != nil {
		return nil, nil, err
	}
	net.MarkTies()
	if err := cmp.Or(net.CheckPlanned(false), net.Screen()); err != nil {
		return nil, nil, err
	}
	if i := slices.IndexFunc(net.Observations, func(o network.Observation) bool { return !o.Linear() }); i >= 0 {
		return nil, nil, fmt.Errorf("the method of conditions takes levelling, vectors and coordinates, but not %s", net.Observations[i].Label())
	}
	weights, err := net.Weights()
	if err != nil {
		return nil, nil, err
	}
	var ordered []network.Observation
	var blocks []mat.Symmetric
	for _, block := range weights {
		for _, i := range block.Members {
			ordered = append(ordered, net.Observations[i])
		}
		blocks = append(blocks, net.CovarianceOf(block.Members))
	}
	net.Observations = ordered
	return net, blocks, nil
}

// place carries the coordinates along the tree, by the adjusted observations.
func (a *LoopAdjustment) place(net *network.Network) {
	values := make([]float64, len(a.graph.nodes))
	for _, n := range a.graph.order[1:] {
		at := &net.Points[a.graph.nodes[n].a].At[a.graph.nodes[n].family-alongX]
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
		return 0, fmt.Errorf("the function has %d derivatives, but there are %d coordinates", len(f.Derivatives), len(a.nodes))
	}
	byObservation := make([]float64, len(a.conditioned.Residuals))
	for i, d := range f.Derivatives {
		for n := a.nodes[i]; d != 0 && a.graph.tree[n].edge >= 0; n, _ = a.graph.ends(a.graph.tree[n]) {
			_, terms := a.graph.sum(a.graph.tree[n : n+1])
			for _, t := range terms {
				byObservation[t.Observation] += d * t.Coefficient
			}
		}
	}
	variance, err := a.conditioned.Cofactor(byObservation)
	return variance / (a.Epoch.M0Apriori * a.Epoch.M0Apriori), err
}
