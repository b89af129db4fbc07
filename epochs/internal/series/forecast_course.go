package series

import (
	"math"
	"slices"
	"sort"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const (
	// mostStations bounds the work, whatever the length of the record.
	mostStations = 64
	// A reading that lies this many errors beyond both its neighbours is wild. No creep does that.
	spikeErrors = 4
	// medianSquare is the median of the square of a standard normal variable.
	medianSquare = 0.455
	// stationsPerLoad keeps the loads' terms from using up a short record.
	stationsPerLoad = 8
)

// course is a record along one direction, thinned to a few stations: the latest
// readings one by one, and older ones as means of ever larger groups.
type course struct {
	// times are seconds from the last reading, and so not positive.
	times, values, variances []float64
	// waves are the cosine and sine of the day, then those of the year.
	waves [4][]float64
	// loads has each load and its square, since a structure's response is curved.
	loads [][]float64
	// interval is the usual time between two readings.
	interval float64
}

func newCourse(readings []Reading, direction [3]float64, loads []Load) *course {
	last := readings[len(readings)-1]
	origin := floats.Dot(last.Value[:], direction[:])

	full := &course{}
	for _, r := range readings {
		full.times = append(full.times, r.Time.Sub(last.Time).Seconds())
		full.values = append(full.values, floats.Dot(r.Value[:], direction[:])-origin)
		full.variances = append(full.variances, varianceAlong(r, direction))
	}

	full.scaleVariances()
	full.dropSpikes()
	return full.thin(last.Time, loads)
}

// scaleVariances widens the stated variances to the scatter of each reading
// about the line through its neighbours. It never narrows them.
func (c *course) scaleVariances() {
	// A reading that was held has no error of its own, but the datum still has.
	floor := stat.Mean(c.variances, nil) / 100
	for i, v := range c.variances {
		c.variances[i] = max(v, floor)
	}

	ratios := []float64{medianSquare}
	for i := 1; i+1 < len(c.times); i++ {
		span := c.times[i+1] - c.times[i-1]
		if span <= 0 {
			continue
		}

		w := (c.times[i] - c.times[i-1]) / span
		off := c.values[i] - (1-w)*c.values[i-1] - w*c.values[i+1]
		variance := c.variances[i] + (1-w)*(1-w)*c.variances[i-1] + w*w*c.variances[i+1]
		ratios = append(ratios, off*off/variance)
	}

	slices.Sort(ratios)
	floats.Scale(max(1, ratios[len(ratios)/2]/medianSquare), c.variances)
}

func (c *course) dropSpikes() {
	var kept course
	for i, v := range c.values {
		if i > 0 && i+1 < len(c.values) {
			low, high := min(c.values[i-1], c.values[i+1]), max(c.values[i-1], c.values[i+1])
			if max(v-high, low-v) > spikeErrors*math.Sqrt(c.variances[i]) {
				continue
			}
		}

		kept.times = append(kept.times, c.times[i])
		kept.values = append(kept.values, v)
		kept.variances = append(kept.variances, c.variances[i])
	}

	*c = kept
}

// stationBounds parts n readings into at most mostStations groups, whose size grows with their age.
func stationBounds(n int) []int {
	for share := 0.0; ; share += 0.01 {
		bounds := []int{n}
		for end := n; end > 0 && len(bounds) <= mostStations; {
			end = max(0, end-1-int(share*float64(n-end)))
			bounds = append(bounds, end)
		}

		if bounds[len(bounds)-1] == 0 {
			slices.Reverse(bounds)
			return bounds
		}
	}
}

func (c *course) thin(last time.Time, loads []Load) *course {
	bounds := stationBounds(len(c.times))
	thin := &course{interval: -c.times[0] / float64(len(c.times)-1)}

	// means returns the weighted mean of a function of the reading over each group.
	means := func(of func(i int) float64) []float64 {
		result := make([]float64, len(bounds)-1)
		for k := range result {
			for i := bounds[k]; i < bounds[k+1]; i++ {
				result[k] += of(i) * thin.variances[k] / c.variances[i]
			}
		}
		return result
	}

	for k := range len(bounds) - 1 {
		weight := 0.0
		for _, v := range c.variances[bounds[k]:bounds[k+1]] {
			weight += 1 / v
		}
		thin.variances = append(thin.variances, 1/weight)
	}

	thin.times = means(func(i int) float64 { return c.times[i] })
	thin.values = means(func(i int) float64 { return c.values[i] })
	for k, period := range []float64{dayLength, yearLength} {
		thin.waves[2*k] = means(func(i int) float64 { return math.Cos(2 * math.Pi * c.times[i] / period) })
		thin.waves[2*k+1] = means(func(i int) float64 { return math.Sin(2 * math.Pi * c.times[i] / period) })
	}

	for _, load := range loads[:min(len(loads), len(thin.times)/stationsPerLoad)] {
		if len(load.Times) == 0 {
			continue
		}

		// The change since the last reading is better conditioned than the load itself.
		latest := loadAt(load, last)
		change := func(i int) float64 {
			return loadAt(load, last.Add(time.Duration(c.times[i]*float64(time.Second)))) - latest
		}
		thin.loads = append(thin.loads, means(change), means(func(i int) float64 { return math.Pow(change(i), 2) }))
	}

	return thin
}

// loadAt interpolates a load, and holds its first and last value beyond its ends.
func loadAt(load Load, when time.Time) float64 {
	i := sort.Search(len(load.Times), func(i int) bool { return load.Times[i].After(when) })
	if i == 0 || i == len(load.Times) {
		return load.Values[max(i-1, 0)]
	}

	w := when.Sub(load.Times[i-1]).Seconds() / load.Times[i].Sub(load.Times[i-1]).Seconds()
	return (1-w)*load.Values[i-1] + w*load.Values[i]
}

// column returns a function of time at each station.
func (c *course) column(of func(t float64) float64) []float64 {
	column := make([]float64, len(c.times))
	for i, t := range c.times {
		column[i] = of(t)
	}
	return column
}
