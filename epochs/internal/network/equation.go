package network

import "math"

// Term is a derivative by one parameter.
type Term struct {
	Parameter int
	Value     float64
}

// Equation is an observation linearised at the present parameters.
type Equation struct {
	terms [6]Term
	count int
	// Computed is the value that the parameters give it.
	Computed float64
	// Misclosure is observed minus computed, or zero for a planned observation.
	Misclosure float64
}

// Terms returns the derivatives. An orientation's comes last.
func (e *Equation) Terms() []Term { return e.terms[:e.count] }

// Dot returns the change in the observation for a step in the parameters.
func (e *Equation) Dot(step []float64) (sum float64) {
	for _, t := range e.Terms() {
		sum += t.Value * step[t.Parameter]
	}
	return sum
}

// Times returns A·step.
func Times(equations []Equation, step []float64) []float64 {
	change := make([]float64, len(equations))
	for i := range equations {
		change[i] = equations[i].Dot(step)
	}
	return change
}

// AddTo adds scale times the derivatives to a vector over the parameters.
func (e *Equation) AddTo(v []float64, scale float64) {
	for _, t := range e.Terms() {
		v[t.Parameter] += scale * t.Value
	}
}

func (e *Equation) add(parameter int, value float64) {
	e.terms[e.count] = Term{parameter, value}
	e.count++
}

// Sight returns the vector between two points.
func (n *Network) Sight(from, to int) (d [3]float64) {
	a, b := &n.Points[from].At, &n.Points[to].At
	return [3]float64{b[0] - a[0], b[1] - a[1], b[2] - a[2]}
}

// Span returns the length of the observation's first sight, along the axes that it depends on.
func (n *Network) Span(o *Observation) float64 {
	d := n.Sight(o.Points[0], o.Points[len(o.Points)-1])
	if !o.Needs(Height) {
		d[2] = 0
	}
	return norm(d[:])
}

// Linearise returns the equation of one observation.
func (n *Network) Linearise(o *Observation) Equation { return n.linearise(o, o.Lift()) }

func (n *Network) linearise(o *Observation, lift float64) (e Equation) {
	k := &kinds[o.Kind]
	var slopes [3][3]float64 // by From, To and Back
	if o.Absolute() {
		e.Computed, slopes[0] = k.measure(n, n.Points[o.Points[0]].At)
	}

	// An angle is its sight to To less its sight to Back.
	sign := 1.0
	for i := 1; i < k.points; i++ {
		d := n.Sight(o.Points[0], o.Points[i])
		d[2] += lift
		value, slope := k.measure(n, d)
		e.Computed += sign * value
		for axis, v := range slope {
			slopes[i][axis] = sign * v
			slopes[0][axis] -= sign * v
		}
		sign = -sign
	}

	for i, p := range o.Points {
		for _, axis := range k.axes {
			e.add(3*p+axis, slopes[i][axis])
		}
	}

	if o.Set >= 0 {
		e.Computed -= n.Orientations[o.Set]
		e.add(3*len(n.Points)+o.Set, -1)
	}

	if !o.Planned {
		e.Misclosure = o.Value - e.Computed
	}

	if o.Kind.Angular() {
		e.Misclosure = Wrap(e.Misclosure)
		e.Computed = math.Pi + Wrap(e.Computed-math.Pi)
	}

	return e
}

// Equations linearises every observation.
func (n *Network) Equations() []Equation {
	equations := make([]Equation, len(n.Observations))
	n.lineariseAll(equations)
	return equations
}

func (n *Network) lineariseAll(equations []Equation) {
	for i := range equations {
		equations[i] = n.Linearise(&n.Observations[i])
	}
}
