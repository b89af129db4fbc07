package stats

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestCriticalValuesMatchTheTables(t *testing.T) {
	for _, c := range []struct {
		alpha float64
		h, f  int
		want  float64
	}{
		{0.05, 1, 0, 3.8415}, {0.05, 2, 0, 5.9915 / 2}, {0.001, 3, 0, 16.266 / 3},
		{0.05, 2, 10, 4.1028}, {0.01, 3, 20, 4.9382}, {0.05, 1, 1, 161.45},
	} {
		if got := Critical(c.alpha, c.h, c.f); math.Abs(got/c.want-1) > 1e-4 {
			t.Errorf("Critical(%g, %d, %d) = %g, want %g", c.alpha, c.h, c.f, got, c.want)
		}
	}
}

func TestFarTailKeepsItsDigits(t *testing.T) {
	// With two degrees of freedom the chi-square tail is exp(−x/2).
	if got := PValue(200, 2, 0); math.Abs(got/math.Exp(-200)-1) > 1e-9 {
		t.Errorf("got %g", got)
	}
}

func TestNoncentralityIsBaardas(t *testing.T) {
	if got := Noncentrality(0.001, 0.8, 1, 0); math.Abs(got-17.075) > 0.001 {
		t.Errorf("λ0 = %g, want 17.075", got)
	}
}

func TestNoncentralityGivesItsPowerInSimulation(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, f := range []int{2, 12} {
		const trials = 40000
		shift := math.Sqrt(Noncentrality(0.005, 0.8, 2, f))
		critical := Critical(0.005, 2, f)
		found := 0

		for range trials {
			variance := 0.0
			for range f {
				variance += math.Pow(rng.NormFloat64(), 2) / float64(f)
			}
			if (math.Pow(rng.NormFloat64()+shift, 2)+math.Pow(rng.NormFloat64(), 2))/2/variance > critical {
				found++
			}
		}

		if power := float64(found) / trials; math.Abs(power-0.8) > 0.006 {
			t.Errorf("f = %d: power %.3f, want 0.8", f, power)
		}
	}
}

func TestHolmStopsAtTheFirstFailure(t *testing.T) {
	got := Holm([]float64{0.03, 0.016, 0.04, 0.01}, 0.05)
	if want := []bool{false, true, false, true}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
