package simulate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"time"
)

// LogHeadings is the first line of a station's log.
const LogHeadings = "time,station,target,direction [deg],zenith [deg],slope distance [m]\n"

// Station is an automatic total station. It reads the prisms P1, P2 and so on once an hour, in one face.
type Station struct {
	Name string
	// X and Y are where it stands. The prisms stand 100 to 200 m around the origin.
	X, Y   float64
	Prisms int
	// Start is the time of its first reading.
	Start time.Time
}

// Cycle returns the log's rows for a cycle, counted from 0. Some prisms may have sunk by so many mm.
func (s Station) Cycle(cycle int, sunkMM map[string]float64) (rows []string) {
	const (
		step    = 10 * time.Second
		degrees = 180 / math.Pi
		// The noise is half of the default precision.
		angleNoise    = 0.5 / 3600
		distanceNoise = 0.0005
	)

	noise := rand.New(rand.NewPCG(uint64(cycle), math.Float64bits(s.X)))
	for i := range s.Prisms {
		name := fmt.Sprintf("P%d", i+1)
		bearing := 2 * math.Pi * (float64(i) + 0.5) / float64(s.Prisms)
		radius := 100 + float64(i*37%100)

		dx := radius*math.Cos(bearing) - s.X
		dy := radius*math.Sin(bearing) - s.Y
		dz := float64(i%7) - sunkMM[name]/1000
		plan := math.Hypot(dx, dy)

		when := s.Start.Add(time.Duration(cycle)*time.Hour + time.Duration(i)*step)
		rows = append(rows, fmt.Sprintf("%s,%s,%s,%.5f,%.5f,%.4f\n", when.UTC().Format(time.DateTime), s.Name, name,
			math.Mod(math.Atan2(dy, dx)*degrees+angleNoise*noise.NormFloat64()+360, 360),
			math.Atan2(plan, dz)*degrees+angleNoise*noise.NormFloat64(),
			math.Hypot(plan, dz)+distanceNoise*noise.NormFloat64()))
	}

	return rows
}

// Rows returns the rows of the quiet cycles from one up to another, which is left out.
func (s Station) Rows(from, to int) string {
	var rows strings.Builder
	for cycle := from; cycle < to; cycle++ {
		rows.WriteString(strings.Join(s.Cycle(cycle, nil), ""))
	}
	return rows.String()
}
