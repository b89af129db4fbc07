package series

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/internal/linalg"
)

const (
	// statedWorth is the degrees of freedom that the readings' variances count for beside the residuals.
	statedWorth = 4
	// The amplitudes, in metres, that the sun gives a structure over a day and a
	// year. They matter only while the record is too short to show its own.
	dailySwing, yearlySwing = 0.005, 0.03
	// A term is taken as dependent on the others when less than this share of its length is its own.
	dependentShare = 1e-7
)

// wanderings are the variances of a random walk from one reading to the next, as
// shares of a reading's own. They run from white noise to noise that is all memory.
var wanderings = []float64{0, 1e-3, 1e-2, 0.1, 1, 10}

// trial is a least squares fit to a course under one kind of noise, built up term by term.
type trial struct {
	noise *linalg.DenseFactor
	// basis holds the whitened terms, made orthonormal, and residual is what they leave of the whitened values.
	basis    [][]float64
	residual []float64
	// last is the coefficient of the term that was added last.
	last float64
	// penalty and weight give the deviance.
	penalty, weight float64
}

// newTrials returns, for each kind of noise, the fit of a constant and the loads.
func newTrials(c *course) (trials []trial) {
	for _, wandering := range wanderings {
		trials = append(trials, newTrial(c, wandering, false), newTrial(c, wandering, true))
	}
	return trials
}

// newTrial takes the waves as noise, so that they cost what they are unlikely, and cannot be of any size.
func newTrial(c *course, wandering float64, waves bool) trial {
	n := len(c.times)
	walk := wandering * c.variances[n-1] / c.interval
	swings := [4]float64{dailySwing, dailySwing, yearlySwing, yearlySwing}

	covariance := linalg.NewSym(n)
	for i := range n {
		row := covariance.Row(i)
		for j := range row {
			row[j] = walk * (c.times[j] - c.times[0])
		}
		row[i] += c.variances[i]

		for k := 0; waves && k < len(swings); k++ {
			floats.AddScaled(row, swings[k]*swings[k]*c.waves[k][i], c.waves[k][:i+1])
		}
	}

	t := trial{noise: linalg.FactorDense(covariance, 0)}
	t.residual = t.noise.Whiten(c.values)
	for i := range n {
		t.penalty += 2 * math.Log(covariance.At(i, i))
	}

	// The terms that all explanations share are integrated out, as in restricted likelihood.
	for _, term := range append([][]float64{c.column(func(float64) float64 { return 1 })}, c.loads...) {
		var length float64
		t, length = t.extend(term)
		if length > 0 {
			t.penalty += 2 * math.Log(length)
		}
	}

	t.weight = float64(statedWorth + n - len(t.basis))
	return t
}

// with returns the fit with one more term.
func (t trial) with(term []float64) trial {
	t, _ = t.extend(term)
	return t
}

// extend also returns the length of the term's own part, which is zero if it has none.
func (t trial) extend(term []float64) (trial, float64) {
	own := t.noise.Whiten(term)
	whole := math.Sqrt(floats.Dot(own, own))
	for _, b := range t.basis {
		floats.AddScaled(own, -floats.Dot(own, b), b)
	}

	length := math.Sqrt(floats.Dot(own, own))
	if length <= dependentShare*whole {
		t.last = 0
		return t, 0
	}

	floats.Scale(1/length, own)
	share := floats.Dot(own, t.residual)
	t.last = share / length
	t.residual = floats.AddScaledTo(make([]float64, len(own)), t.residual, -share, own)
	t.basis = append(slices.Clip(t.basis), own)
	return t, length
}

func (t trial) misfit() float64 { return floats.Dot(t.residual, t.residual) }

// deviance is −2·ln of the likelihood, with the variance factor integrated out:
// ln|C| + (ν₀ + f)·ln(ν₀ + vᵀC⁻¹v), but for a constant.
func (t trial) deviance() float64 {
	return t.penalty + t.weight*math.Log(statedWorth+t.misfit())
}
