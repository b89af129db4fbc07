package simulate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"time"
)

// Reservoir is four years of a dam whose crest follows the water and the warmth of its concrete.
// The pillars R1 to R4 and the crest points C1 to C4 are measured every two weeks, and the loads daily.
type Reservoir struct {
	// Coordinates and Loads are tables with a date on each row.
	Coordinates, Loads string
}

const (
	reservoirDays = 4 * 365
	surveyEvery   = 14 // days
	// ReservoirSlip is how far, in metres, C3 goes downstream before the last five surveys, for no reason that the loads give.
	ReservoirSlip = 0.006
	slipDay       = reservoirDays - 5*surveyEvery
)

// NewReservoir simulates the record. North is upstream.
func NewReservoir(seed uint64) Reservoir {
	const (
		perMetre  = -0.0006 // m of the middle of the crest, for a metre of water
		perDegree = 0.0005  // the same for a degree of the concrete
		delay     = 30      // days by which the concrete follows the air
	)

	random := rand.New(rand.NewPCG(seed, 4))
	inflow := drift{sigma: 4, kept: 0.99}
	weather := drift{sigma: 3, kept: 0.8}
	concrete := 3.0

	var coordinates, loads strings.Builder
	coordinates.WriteString("date,point,north,east,sn [mm],se [mm]\n")
	loads.WriteString("date,level [m],air [°C]\n")

	for day := range reservoirDays {
		date := time.Date(2022, 1, 1+day, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
		year := 2 * math.Pi * float64(day) / 365.25
		level := 200 + 10*math.Sin(year) + inflow.next(random)
		air := 10 - 9*math.Cos(year-0.3) + weather.next(random)
		concrete += (air - concrete) / delay
		fmt.Fprintf(&loads, "%s,%.2f,%.1f\n", date, level, air)

		if day%surveyEvery == 0 {
			writeCrest(&coordinates, random, date, perMetre*(level-200)+perDegree*(concrete-10), day >= slipDay)
		}
	}

	return Reservoir{Coordinates: coordinates.String(), Loads: loads.String()}
}

// writeCrest writes one survey, in which the middle of the crest stands that far north of its place.
func writeCrest(table *strings.Builder, random *rand.Rand, date string, deflection float64, slipped bool) {
	const sigma = 0.0004 // m
	write := func(id string, north, east float64) {
		fmt.Fprintf(table, "%s,%s,%.4f,%.4f,0.4,0.4\n", date, id, north+sigma*random.NormFloat64(), east+sigma*random.NormFloat64())
	}

	for i, at := range [][2]float64{{980, 880}, {990, 1120}, {860, 920}, {850, 1090}} {
		write(fmt.Sprint("R", i+1), at[0], at[1])
	}

	for i := range 4 {
		bow := math.Sin(math.Pi * (float64(i) + 0.5) / 4)
		north := 1000 + 30*bow + deflection*bow
		if slipped && i == 2 {
			north -= ReservoirSlip
		}
		write(fmt.Sprint("C", i+1), north, 925+50*float64(i))
	}
}
