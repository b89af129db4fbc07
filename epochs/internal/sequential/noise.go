package sequential

import (
	"math"
	"math/bits"

	"deformation-monitor/epochs/internal/block"
	"deformation-monitor/internal/stats"
	"deformation-monitor/stransform"
)

const (
	// octaves is at how many time scales the noise is learned: in means of 1, 2, 4, 8 and 16 readings.
	// Longer means are taken to be no better than the last, as under flicker noise.
	octaves = 5
	// priorWorth is how many of its own samples the site's noise counts for at a point.
	// It is little, since the prisms of one station differ twentyfold.
	priorWorth = 4
	// noiseMemory is over about how many readings the noise follows the weather. No octave rests on under leastMemory samples.
	noiseMemory, leastMemory = 200, 50
	// mostDOF keeps the tails of the tests as heavy as those of real noise, however long the record.
	mostDOF = 80
	// leastNoise is the share of the stated variance below which no record is believed: half the stated error.
	leastNoise = 0.25
	// outlying is the chance beyond which a sample is no ordinary noise.
	outlying = 1e-3
	// stepSamples is how many samples in a row one step can spoil.
	stepSamples = 3
	// crowd is the fewest points that can speak for a site.
	crowd = 8
)

// octave sums up the noise at one time scale. Its samples are second differences of three means in
// a row, so a steady movement of any speed adds nothing to it. Their variance is Hadamard's.
type octave struct {
	Sum   stransform.Block
	Count float64
	// Outlying counts the latest samples in a row that were no ordinary noise.
	Outlying int
}

// secondDifference returns how far the middle of three means lies off the line through the
// others, scaled so that under white noise it has the variance of one of them.
func secondDifference(a, b, c run) [3]float64 {
	w := (b.T - a.T) / (c.T - a.T)
	off := block.AddScaled(block.AddScaled(b.X, w-1, a.X), -w, c.X)
	return block.AddScaled([3]float64{}, 1/math.Sqrt(1+(1-w)*(1-w)+w*w), off)
}

// learn takes in a sample. Outlying ones may be a step, and are left
// out. If they go on they are noise, and each counts as one at the limit.
func (o *octave) learn(sample [3]float64, expected stransform.Block, memory float64) {
	m := metricOf(expected)
	beyond := m.form(sample) / (float64(m.rank) * stats.Critical(outlying, m.rank, 0))
	if beyond <= 1 {
		o.Outlying = 0
	} else {
		o.Outlying++
	}
	if o.Outlying > 0 && o.Outlying <= stepSamples {
		return
	}

	keep := min(1, (memory-1)/max(o.Count, 1))
	o.Sum = block.Scaled(keep, o.Sum)
	o.Count = keep*o.Count + 1
	block.AddOuter(&o.Sum, 1/max(beyond, 1), sample)
}

// shrinkAll gives each track its own noise, shrunk towards the site's. That is the first octave's variance
// in stated ones, and each other's in the one before. It is the median over the tracks, so a minority cannot change it.
func shrinkAll(tracks []*track) {
	prior := 1.0
	for j := range octaves {
		var ratios []float64
		worth := 0.0
		for _, t := range tracks {
			if o := &t.Octaves[j]; o.Count > 0 {
				ratios = append(ratios, metricOf(t.below(j)).ratio(o.Sum)/o.Count)
				worth += o.Count
			}
		}

		site := prior
		if len(ratios) >= crowd {
			site = (priorWorth*prior + worth*quantile(ratios, 0.5)) / (priorWorth + worth)
		}

		for _, t := range tracks {
			t.shrink(j, site)
		}

		// White noise halves with each octave. What is not seen yet is taken to go on like the last that is.
		prior = 0.5
		if j > 0 {
			prior = min(max(site, 0.5), 1)
		}
	}
}

// below returns what an octave is measured against.
func (t *track) below(j int) stransform.Block {
	if j == 0 {
		return t.stated
	}
	return t.noise[j-1]
}

func (t *track) shrink(j int, siteRatio float64) {
	o := &t.Octaves[j]
	worth := priorWorth + o.Count
	learned := blend(priorWorth*siteRatio/worth, t.below(j), 1/worth, o.Sum)
	floor := block.Scaled(leastNoise/float64(int(1)<<j), t.stated)

	// The trace of learned⁻¹·floor bounds its eigenvalues, and mostly shows at little cost that the floor is far below.
	t.noise[j] = learned
	if m := metricOf(learned); float64(m.rank)*m.ratio(floor) > 1 {
		t.noise[j] = atLeast(learned, floor)
	}
}

// dof returns the degrees of freedom of the noise. Samples overlap, so three count as about two.
func (t *track) dof() int { return min(priorWorth+int(t.Octaves[0].Count/1.5), mostDOF) }

// octaveOf returns ⌊log₂ count⌋.
func octaveOf(count int) int { return bits.Len(uint(max(count, 1))) - 1 }

// ofMean returns the covariance of a mean of so many readings, with the noise up to the octave top.
// As with Haar's wavelets, it is half the sum of the octaves from its own up, with the top one whole.
func (t *track) ofMean(count, top int) stransform.Block {
	own := octaveOf(count)
	top = max(top, own)

	covariance := t.noise[min(top, octaves-1)]
	for j := own; j < top; j++ {
		block.Add(&covariance, 0.5, &t.noise[min(j, octaves-1)])
	}

	// A count between two powers of two has lost a part of its own octave.
	if own < octaves-1 {
		block.Add(&covariance, float64(int(1)<<own)/float64(count)-1, &t.noise[own])
	}
	return covariance
}

// ofRun is ofMean for readings that may have been poor, with all the noise that the record is long enough to hold.
func (t *track) ofRun(r run) stransform.Block {
	return block.Scaled(float64(r.Count)/r.Weight, t.ofMean(r.Count, octaveOf(t.Count)))
}

// measuringDays is the time within which a change that comes back counts as an error of
// measuring. It covers the day and a spell of weather. Slower ones may be the structure's own.
const measuringDays = 4

// ofReading returns the covariance of one reading's error of measuring.
func (t *track) ofReading() stransform.Block {
	_, earlier := t.History.latest(1)
	recent, _ := earlier.latest(crowd)
	interval := (t.Held.T - recent.Start) / float64(recent.Count+1)

	top := 0
	if interval > 0 {
		top = octaveOf(int(min(measuringDays/interval, float64(t.Count))))
	}
	return t.ofMean(1, top)
}

// wave fits a daily sine to the changes from one reading to the next, which no step or creep biases.
type wave struct {
	// Normal holds Σcc, Σcs and Σss, and Right the sums for the cosine and the sine.
	Normal [3]float64
	Right  [2][3]float64
}

const (
	// waveRidge, in the sums' units, holds the wave near zero for the first day or so.
	waveRidge = 0.5
	// waveMemory is the size of the sums at which old days fade: some weeks of readings, since the sun changes.
	waveMemory = 100
)

func (w *wave) learn(from, to run, change [3]float64) {
	sin0, cos0 := math.Sincos(2 * math.Pi * from.T)
	sin1, cos1 := math.Sincos(2 * math.Pi * to.T)
	c, s := cos1-cos0, sin1-sin0

	keep := waveMemory / max(w.Normal[0]+w.Normal[2], waveMemory)
	w.Normal = block.AddScaled([3]float64{c * c, c * s, s * s}, keep, w.Normal)
	for k, term := range [2]float64{c, s} {
		w.Right[k] = block.AddScaled(block.AddScaled([3]float64{}, keep, w.Right[k]), term, change)
	}
}

func (w *wave) at(day float64) [3]float64 {
	cc, cs, ss := w.Normal[0]+waveRidge, w.Normal[1], w.Normal[2]+waveRidge
	determinant := cc*ss - cs*cs
	sin, cos := math.Sincos(2 * math.Pi * day)

	value := block.AddScaled([3]float64{}, (ss*cos-cs*sin)/determinant, w.Right[0])
	return block.AddScaled(value, (cc*sin-cs*cos)/determinant, w.Right[1])
}
