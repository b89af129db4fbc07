package kinematic

import (
	"math"
	"slices"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/block"
	"deformation-monitor/epochs/internal/series"
	"deformation-monitor/stransform"
)

// course is one point through the record, in the working datum.
type course struct {
	// slot is the point's place in the record.
	slot     int
	readings int
	from, to time.Time
	// model is nil for a point that is held.
	model *Model
	surge *Surge

	// middle is the median shift, and stray the median distance from it.
	middle [3]float64
	stray  float64
	// unrest is the mean square distance from the middle, over the stated one.
	unrest float64
}

// sighting is where a point stands in one of the laid surveys.
type sighting struct{ survey, place int32 }

// follow fits every point that has two readings and a stated precision.
func (r *record) follow(all []laid, w working) []*course {
	sightings := make([][]sighting, len(r.points))
	for n := range all {
		for j := range all[n].shifts {
			i := all[n].slots[j]
			sightings[i] = append(sightings[i], sighting{int32(n), int32(j)}) //nolint:gosec // No record has 2³¹ epochs or points.
		}
	}

	courses := make([]*course, len(r.points))
	forEach(len(courses), func(i int) {
		readings := readingsOf(all, sightings[i])
		if len(readings) >= 2 {
			courses[i] = r.newCourse(i, readings, w, len(all) == len(r.surveys))
		}
	})

	return slices.DeleteFunc(courses, func(c *course) bool { return c == nil })
}

// readingsOf gives a survey without cofactors the mean covariance of the others. It returns nil if none has any.
func readingsOf(all []laid, sightings []sighting) []Reading {
	var sum stransform.Block
	stated := 0
	for _, s := range sightings {
		if all[s.survey].blocks != nil {
			block.Add(&sum, 1, &all[s.survey].blocks[s.place])
			stated++
		}
	}

	if stated == 0 {
		return nil
	}

	mean := block.Scaled(1/float64(stated), sum)
	readings := make([]Reading, len(sightings))
	for n, s := range sightings {
		l := &all[s.survey]
		readings[n] = Reading{Time: l.time, Value: l.shifts[s.place], Covariance: mean}
		if l.blocks != nil {
			readings[n].Covariance = l.blocks[s.place]
		}
	}
	return readings
}

func (r *record) newCourse(slot int, readings []Reading, w working, forecast bool) *course {
	// False steps, at all points together, may add half as many false verdicts as the velocities do.
	const mostEventAlpha = 0.01
	opts := Options{
		Alpha:      r.opts.Alpha,
		EventAlpha: min(r.opts.Alpha/2/float64(len(r.points)), mostEventAlpha),
		DOF:        r.dof,
		SiteFactor: w.siteFactor,
		Plain:      r.opts.Plain,
		Steps:      StepsOf(r.opts.Steps, r.points[slot].ID),
		Loads:      r.opts.Loads,
		FitTo:      r.opts.FitTo,
	}

	c := &course{slot: slot, readings: len(readings), from: readings[0].Time, to: readings[len(readings)-1].Time}
	c.model = series.Fit(readings, opts)
	if c.model != nil && forecast {
		c.surge = series.Forecast(readings, opts.Loads)
	}

	c.measureUnrest(readings)
	if c.model == nil && !math.IsNaN(c.unrest) {
		// The point has errors, but too few readings before FitTo.
		return nil
	}
	return c
}

func (c *course) trend(point epochs.Point) PointTrend {
	p := PointTrend{Point: point, Readings: c.readings, From: c.from, To: c.to, Surge: c.surge}
	if c.model != nil {
		p.Model = &c.model.Summary
	}
	return p
}

// measureUnrest leaves unrest not a number for a point without errors.
func (c *course) measureUnrest(readings []Reading) {
	// So many readings give a median to a tenth.
	const enough = 128
	var some []Reading
	for n := 0; n < len(readings); n += len(readings)/enough | 1 {
		some = append(some, readings[n])
	}

	values := make([]float64, len(some))
	for axis := range c.middle {
		for n := range some {
			values[n] = some[n].Value[axis]
		}
		c.middle[axis] = median(values)
	}

	var squares, stated float64
	for n := range some {
		values[n] = block.Length(block.AddScaled(some[n].Value, -1, c.middle))
		squares += values[n] * values[n]
		stated += block.Trace(some[n].Covariance)
	}

	// A few readings may lie closer together than their errors.
	c.stray = max(median(values), math.Sqrt(stated/float64(len(some)))/2)
	c.unrest = math.NaN()
	if stated > 0 {
		c.unrest = squares / stated
	}
}

// median sorts the values, of which there is at least one.
func median(values []float64) float64 {
	slices.Sort(values)
	return (values[len(values)/2] + values[(len(values)-1)/2]) / 2
}

// eventful reports whether the point has a step or a change of rate that noise does not explain.
func (c *course) eventful() bool {
	if c.model == nil {
		return false
	}
	return c.model.Curved || slices.ContainsFunc(c.model.Steps, func(e Event) bool { return !e.Declared })
}

// siteFactor returns the median of the points' variances over the stated ones, if that is clearly above one.
// Most points stand still, so together they show a precision that was stated too well long before any one of them can.
func siteFactor(courses []*course) float64 {
	var ratios []float64
	dof := 0.0
	for _, c := range courses {
		if c.model == nil || c.readings <= 2 {
			continue
		}

		// The median of χ²/f is (1 − 2/9f)³.
		f := float64(c.model.Velocity.Rank * (c.readings - 2))
		root := 1 - 2/(9*f)
		scatter := c.model.Noise.Scatter
		ratios = append(ratios, scatter*scatter/(root*root*root))
		dof += f
	}

	const fewestPoints = 3
	if len(ratios) < fewestPoints {
		return 1
	}

	// A median is 1.25 times less precise than a mean, and noise passes 2.33 errors once in a hundred.
	factor := median(ratios)
	if math.Log(factor) < 2.33*1.25*math.Sqrt(2/dof) {
		return 1
	}
	return factor
}

// KnownStep is a step that the user knows of, such as a prism that was replaced.
type KnownStep struct {
	// Points are patterns with * and ?. None means every point.
	Points []string
	Time   time.Time
}

// StepsOf returns the times of the known steps of one point.
func StepsOf(known []KnownStep, point string) (times []time.Time) {
	for _, step := range known {
		if len(step.Points) == 0 || epochs.Matches(step.Points, point) {
			times = append(times, step.Time)
		}
	}
	return times
}
