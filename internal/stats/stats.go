// Package stats holds the test distributions, with tails that stay exact for
// very small probabilities. Zero degrees of freedom in a denominator stand for
// infinitely many: the variance is known.
package stats

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
)

// PValue returns the chance that F(h, f) exceeds statistic.
func PValue(statistic float64, h, f int) float64 {
	switch {
	case h <= 0 || !(statistic > 0):
		return 1
	case math.IsInf(statistic, 1):
		return 0
	case h == 2 && f > 0:
		// A point in plan is the commonest case, and has the closed form (1 + 2T/f)^(−f/2).
		return math.Exp(-float64(f) / 2 * math.Log1p(2*statistic/float64(f)))
	case f == 0:
		return mathext.GammaIncRegComp(float64(h)/2, statistic*float64(h)/2)
	}
	return mathext.RegIncBeta(float64(f)/2, float64(h)/2, float64(f)/(float64(f)+float64(h)*statistic))
}

// Critical returns the value that F(h, f) exceeds with chance alpha.
func Critical(alpha float64, h, f int) float64 {
	return cached(cacheKey{alpha: alpha, h: h, f: f}, func() float64 {
		return crossing(func(x float64) bool { return PValue(x, h, f) <= alpha })
	})
}

// Noncentrality returns the λ at which the F(h, f) test of level alpha has the
// given power. The smallest detectable shift is √λ times its mean error.
func Noncentrality(alpha, power float64, h, f int) float64 {
	return cached(cacheKey{alpha: alpha, power: power, h: h, f: f, noncentral: true}, func() float64 {
		return seekNoncentrality(alpha, power, h, f)
	})
}

func seekNoncentrality(alpha, power float64, h, f int) float64 {
	critical := Critical(alpha, h, f)
	known := map[int]float64{}

	// A noncentral tail is the Poisson(λ/2) mixture of the central ones with
	// h + 2j degrees of freedom. Those do not depend on λ, so each is computed once.
	central := func(j int) float64 {
		tail, found := known[j]
		if !found {
			tail = PValue(critical*float64(h)/float64(h+2*j), h+2*j, f)
			known[j] = tail
		}
		return tail
	}

	return crossing(func(lambda float64) bool { return poissonMean(lambda/2, central) >= power })
}

// poissonMean returns the expected value of a smooth term(j), j being Poisson with that mean.
func poissonMean(mean float64, term func(j int) float64) (sum float64) {
	// Beyond eight standard deviations, and a few terms more for a small mean, the weights vanish.
	width := 8*math.Sqrt(mean) + 12
	// The terms change slowly when the mean is large, so a sample of them sums as well.
	step := max(1, int(math.Sqrt(mean)/4))
	weight := 0.0
	for j := int(max(0, mean-width)); float64(j) < mean+width; j += step {
		if step == 1 && weight > 0 {
			weight *= mean / float64(j)
		} else {
			logFactorial, _ := math.Lgamma(float64(j + 1))
			weight = math.Exp(float64(j)*math.Log(mean) - mean - logFactorial)
		}
		sum += float64(step) * weight * term(j)
	}

	return sum
}

// crossing finds, by bisection, the positive x at which a rising test turns true.
func crossing(past func(x float64) bool) float64 {
	const (
		largest      = 1e15 // ends the search if the test never turns true
		mostHalvings = 200  // ends it if the crossing is at zero
		tolerance    = 1e-11
	)

	low, high := 0.0, 1.0
	for !past(high) && high < largest {
		low = high
		high = 4 * high
	}

	for i := 0; i < mostHalvings && high-low > tolerance*high; i++ {
		middle := (low + high) / 2
		if past(middle) {
			high = middle
		} else {
			low = middle
		}
	}

	return high
}

// Holm reports which p-values are significant when alpha bounds the chance of
// any false one: the k-th smallest of n is held against alpha/(n − k + 1).
func Holm(pValues []float64, alpha float64) []bool {
	order := make([]int, len(pValues))
	for i := range order {
		order[i] = i
	}

	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(pValues[a], pValues[b]) })
	significant := make([]bool, len(pValues))
	for rank, i := range order {
		if pValues[i] > alpha/float64(len(order)-rank) {
			break
		}
		significant[i] = true
	}

	return significant
}
