package kinematic

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/block"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/stransform"
)

// Each point is fitted alone, so the covariance of two points' rates is put together afterwards:
//
//	Vᵢⱼ = Vᵢ^½ · Rᵢⱼ · Vⱼ^½ · oᵢⱼ
//
// Vᵢ is the point's own, under its own noise. R is the correlation of the coordinates within an epoch, and
// o that of two slopes fitted to the same noise at each point's own epochs. If all epochs are alike, this is exact.

const (
	// geometrySamples is the number of epochs whose whole matrices give R. The geometry changes little between them.
	geometrySamples = 8
	// scatterSamples is the number of epochs whose residuals correct R. They give a correlation to 0.05.
	scatterSamples = 400
)

// correlator works out R and o for the points that have a course.
type correlator struct {
	layout
	courses []*course
	// places gives each of the record's points its place among the courses, or −1.
	places []int
}

func (r *record) newCorrelator(courses []*course) *correlator {
	c := &correlator{courses: courses, places: slices.Repeat([]int{-1}, len(r.points))}
	var points []epochs.Point
	for n, course := range courses {
		points = append(points, r.points[course.slot])
		c.places[course.slot] = n
	}

	c.layout = layoutOf(points)
	return c
}

// correlation works out R and o.
func (c *correlator) correlation(all []laid, plain bool) correlation {
	some := spreadOver(all, scatterSamples, func(l *laid) bool { return l.shifts != nil })
	slopes := c.slopeWeights(some)
	if survey := fullestSparse(all); survey != nil && c.order() > sparseOrder {
		return c.sparseCorrelation(survey, slopes)
	}

	r := c.normalised(c.stated(all))
	if !plain {
		c.shrinkTowardsScatter(r, some)
	}

	forEach(len(c.courses), func(i int) {
		for j := range i {
			overlap := floats.Dot(slopes[i], slopes[j])
			for row := c.offsets[i]; row < c.offsets[i+1]; row++ {
				floats.Scale(overlap, r.Row(row)[c.offsets[j]:c.offsets[j+1]])
			}
		}
	})

	return func(own []stransform.Block) mat.Symmetric { return c.covariance(r, own) }
}

// spreadOver returns up to count of the chosen surveys, evenly spread.
func spreadOver(all []laid, count int, chosen func(*laid) bool) (some []*laid) {
	var candidates []*laid
	for n := range all {
		if chosen(&all[n]) {
			candidates = append(candidates, &all[n])
		}
	}

	count = min(count, len(candidates))
	for n := range count {
		some = append(some, candidates[n*(len(candidates)-1)/max(count-1, 1)])
	}
	return some
}

// stated sums the covariances of a few surveys, and of as many more as it takes to have every point.
func (c *correlator) stated(all []laid) *linalg.Sym {
	sum := linalg.NewSym(c.order())
	covered := make([]bool, len(c.places))
	for _, l := range spreadOver(all, geometrySamples, func(l *laid) bool { return l.blocks != nil }) {
		c.addStated(sum, l, covered)
	}

	for n := range all {
		lacking := func(i int) bool { return c.places[i] >= 0 && !covered[i] }
		if all[n].blocks != nil && slices.ContainsFunc(all[n].slots, lacking) {
			c.addStated(sum, &all[n], covered)
		}
	}

	return sum
}

func (c *correlator) addStated(sum *linalg.Sym, l *laid, covered []bool) {
	view := l.turned
	if l.datum != nil {
		view = l.datum.Full(view)
	}
	q := linalg.Pack(view)

	// rows gives each of the survey's rows its place in the sum.
	var rows []int
	for j, i := range l.slots {
		covered[i] = true
		for k := range int(l.points[j].Dim) {
			row := -1
			if c.places[i] >= 0 {
				row = c.offsets[c.places[i]] + k
			}
			rows = append(rows, row)
		}
	}

	for a, row := range rows {
		for b, column := range rows[:a+1] {
			if row >= 0 && column >= 0 {
				sum.Add(row, column, l.unit*q.At(a, b))
			}
		}
	}
}

// shrinkTowardsScatter moves the stated correlations towards those of the residuals. A table of
// coordinates states none, and no file states those that the air causes. The stated ones keep the
// share of the differences that chance explains (Schäfer and Strimmer's rule), which is all if they are right.
func (c *correlator) shrinkTowardsScatter(stated *linalg.Sym, some []*laid) {
	// With fewer epochs, a sample correlation is too far from normal for that rule.
	const fewestEpochs = 30
	if len(some) < fewestEpochs {
		return
	}

	residuals := c.residuals(some)
	sum := linalg.NewSym(c.order())
	forEach(len(residuals), func(a int) {
		for b := range a + 1 {
			sum.Set(a, b, floats.Dot(residuals[a], residuals[b]))
		}
	})
	scatter := c.normalised(sum)

	// Noise that is correlated in time gives fewer independent samples: n·(1 − ρ²)/(1 + ρ²).
	var squares, lagged float64
	for _, row := range residuals {
		squares += floats.Dot(row, row)
		lagged += floats.Dot(row[1:], row[:len(row)-1])
	}
	serial := lagged / squares
	independent := float64(len(some)) * (1 - serial*serial) / (1 + serial*serial)

	var chance, seen float64
	for n, r := range stated.Data() {
		difference := scatter.Data()[n] - r
		if scatter.Data()[n] != 0 {
			chance += (1 - r*r) * (1 - r*r) / independent
			seen += difference * difference
		}
	}

	// A sample of fewer epochs than coordinates is singular, so the stated share never falls below what that calls for.
	kept := max(chance/seen, float64(c.order())/(float64(c.order())+independent))
	if kept < 1 {
		floats.Scale(kept, stated.Data())
		floats.AddScaled(stated.Data(), 1-kept, scatter.Data())
	}
}

// residuals returns a row for each coordinate, with zeros where the point is absent or far off its model.
func (c *correlator) residuals(some []*laid) [][]float64 {
	rows := make([][]float64, c.order())
	for a := range rows {
		rows[a] = make([]float64, len(some))
	}

	// Noise is seldom four times its point error.
	const farSquared = 16
	forEach(len(some), func(n int) {
		for j, i := range some[n].slots {
			place := c.places[i]
			if place < 0 || c.courses[place].model == nil {
				continue
			}

			m := c.courses[place].model
			left := block.AddScaled(some[n].shifts[j], -1, m.At(some[n].time))
			if block.Dot(left, left) > farSquared*block.Trace(m.Noise.Covariance) || some[n].time.After(m.To) {
				continue
			}

			for k := range int(c.points[place].Dim) {
				rows[c.offsets[place]+k][n] = left[c.points[place].Dim.Axis(k)]
			}
		}
	})

	return rows
}

// slopeWeights returns, for each point, the unit vector with which its readings enter a
// fitted slope: the time from the middle of the stretch between two steps, or zero where it is absent.
func (c *correlator) slopeWeights(some []*laid) [][]float64 {
	present := make([][]int, len(c.courses))
	for n, l := range some {
		for _, i := range l.slots {
			if c.places[i] >= 0 {
				present[c.places[i]] = append(present[c.places[i]], n)
			}
		}
	}

	all := make([][]float64, len(c.courses))
	for i, course := range c.courses {
		all[i] = make([]float64, len(some))
		if course.model == nil {
			continue
		}

		var ends []time.Time
		for _, step := range course.model.Steps {
			ends = append(ends, step.Time)
		}

		rest := present[i]
		for _, end := range append(ends, course.model.To.Add(time.Millisecond)) {
			count, _ := slices.BinarySearchFunc(rest, end, func(n int, t time.Time) int { return some[n].time.Compare(t) })
			setCentredTimes(all[i], some, rest[:count])
			rest = rest[count:]
		}

		length := math.Sqrt(floats.Dot(all[i], all[i]))
		if length > 0 {
			floats.Scale(1/length, all[i])
		}
	}

	return all
}

func setCentredTimes(weights []float64, some []*laid, stretch []int) {
	mean := 0.0
	for _, n := range stretch {
		weights[n] = some[n].time.Sub(some[0].time).Seconds()
		mean += weights[n] / float64(len(stretch))
	}
	for _, n := range stretch {
		weights[n] -= mean
	}
}
