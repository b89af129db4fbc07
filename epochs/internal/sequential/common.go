package sequential

import (
	"gonum.org/v1/gonum/floats"

	"deformation-monitor/epochs/internal/block"
	"deformation-monitor/internal/linalg"
)

const (
	// commonRounds of reweighting are enough for a point that moved to lose its pull.
	commonRounds = 4
	// halfWeight is the form, in median ones, at which a point counts half.
	halfWeight = 4
)

// witness is a point that helps to show what all points share in one epoch.
type witness struct {
	place, shift [3]float64
	metric       metric
}

// commonMotion is a shift of all points and a small turn about the vertical. With enough points it
// also holds two tilts and a change of scale, which is how the instrument and the air mostly show.
type commonMotion struct {
	centre     [3]float64
	parameters []float64
}

// terms returns what each parameter does to a point.
func (c *commonMotion) terms(place [3]float64) [][3]float64 {
	p := minus(place, c.centre)
	return [][3]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {-p[1], p[0], 0}, {-p[2], 0, p[0]}, {0, -p[2], p[1]}, p}[:len(c.parameters)]
}

func (c *commonMotion) at(place [3]float64) (shift [3]float64) {
	for k, term := range c.terms(place) {
		shift = block.AddScaled(shift, c.parameters[k], term)
	}
	return shift
}

// fitCommon fits the motion robustly, from the median shift on. It is none if the witnesses are too few.
func fitCommon(witnesses []witness) *commonMotion {
	c := &commonMotion{}
	switch {
	case len(witnesses) < crowd:
		return c
	case len(witnesses) < 2*crowd:
		c.parameters = make([]float64, 4)
	default:
		c.parameters = make([]float64, 7)
	}

	values := make([]float64, len(witnesses))
	for axis := range 3 {
		for i, w := range witnesses {
			values[i] = w.shift[axis]
			c.centre[axis] += w.place[axis] / float64(len(witnesses))
		}
		c.parameters[axis] = quantile(values, 0.5)
	}

	for range commonRounds {
		c.refit(witnesses)
	}
	return c
}

// refit is one round of least squares with Cauchy's weights.
func (c *commonMotion) refit(witnesses []witness) {
	forms := make([]float64, len(witnesses))
	for i, w := range witnesses {
		forms[i] = w.metric.form(minus(w.shift, c.at(w.place)))
	}
	usual := max(quantile(append([]float64(nil), forms...), 0.5), 1)

	normal := linalg.NewSym(len(c.parameters))
	right := make([]float64, len(c.parameters))
	for i, w := range witnesses {
		weight := 1 / (1 + forms[i]/(halfWeight*usual))
		residual := minus(w.shift, c.at(w.place))
		terms := c.terms(w.place)

		for k, term := range terms {
			weighted := block.Times(&w.metric.weight, term)
			right[k] += weight * block.Dot(weighted, residual)
			for l := range k + 1 {
				normal.Add(k, l, weight*block.Dot(weighted, terms[l]))
			}
		}
	}

	floats.Add(c.parameters, linalg.FactorDense(normal, nullShare).Solve(right))
}
