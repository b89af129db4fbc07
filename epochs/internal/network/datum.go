package network

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/epochs"
)

// Datum closes the open motions G by conditions B with BᵀG = I, so that
// S = I − G·Bᵀ takes any solution into it.
type Datum struct {
	g, b [][]float64
	// Points are those whose corrections it keeps least.
	Points []int
}

// NewDatum rests the open motions on the tie points, what those cannot hold on
// the constrained points, and the remainder on all. It overwrites open.
func (n *Network) NewDatum(open [][]float64) *Datum {
	d := &Datum{}
	carries := make([]bool, len(n.Points))

	preference := []func(*Point, Aspect) bool{
		func(p *Point, a Aspect) bool { return p.Tie[a] },
		func(p *Point, a Aspect) bool { return p.Role[a] == epochs.Constrained },
		(*Point).Uses,
	}
	for _, chosen := range preference {
		var held [][]float64
		view := n.only(chosen)
		held, open = Split(open, view)
		for _, g := range held {
			b := view(g)
			for _, earlier := range d.g {
				floats.AddScaled(earlier, -floats.Dot(b, earlier), g)
			}

			d.g = append(d.g, g)
			d.b = append(d.b, b)

			for k, v := range b[:3*len(n.Points)] {
				carries[k/3] = carries[k/3] || v*v > negligible*negligible
			}
		}
	}

	for p := range carries {
		if carries[p] {
			d.Points = append(d.Points, p)
		}
	}

	return d
}

// Apply replaces x by S·x.
func (d *Datum) Apply(x []float64) {
	for k, g := range d.g {
		floats.AddScaled(x, -floats.Dot(d.b[k], x), g)
	}
}

// Restore returns the motion that brings points which have moved by x back into the datum.
func (d *Datum) Restore(x []float64) []float64 {
	back := slices.Clone(x)
	d.Apply(back)
	floats.Sub(back, x)
	return back
}

// ApplyToFunction replaces the derivatives f by Sᵀf.
func (d *Datum) ApplyToFunction(f []float64) {
	for k, g := range d.g {
		floats.AddScaled(f, -floats.Dot(g, f), d.b[k])
	}
}

// Pick returns the chosen elements of v.
func Pick(v []float64, chosen []int) []float64 {
	picked := make([]float64, len(chosen))
	for i, k := range chosen {
		picked[i] = v[k]
	}
	return picked
}
