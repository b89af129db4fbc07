package epochfile

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestSeventeenDigitsComeBackBitForBit(t *testing.T) {
	check := func(v float64) {
		written := appendShiftedFast(nil, v)
		if got, ok := parseShifted(written); !ok || math.Float64bits(got) != math.Float64bits(v) {
			t.Fatalf("%g was written as %s and read as %g", v, written, got)
		}
	}

	check(0)
	// The margin is narrowest beside the powers of ten and of two.
	for k := -200; k < 70; k++ {
		for _, edge := range []float64{math.Pow10(k), math.Ldexp(1, k)} {
			for step := range uint64(20) {
				check(math.Float64frombits(math.Float64bits(edge) + step - 10))
			}
		}
	}

	random := rand.New(rand.NewPCG(1, 2))
	for range 200000 {
		check(math.Ldexp(random.NormFloat64(), random.IntN(240)-180))
	}
}
