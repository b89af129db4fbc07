package series

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/internal/block"
	"deformation-monitor/internal/prose"
)

// describe fills in the model from the finished fit.
func (b *builder) describe() {
	m := b.model
	s := b.sample
	b.fit.settleDOF()

	m.From = s.timeAt(s.seconds[0])
	m.To = s.timeAt(s.end())
	m.Velocity = b.fit.meanRate(false)
	m.Overall = b.fit.meanRate(true)
	b.describeCurvature()
	b.describeEvents()

	m.Yearly = b.fit.wave(secondsPerYear)
	if b.daily != nil {
		m.Daily = b.daily.wave(secondsPerDay)
	}

	m.curve = newCurve(b)
	b.describeNoise()
	b.describeLoads()
	b.warn()
}

// meanRate returns the lasting movement from the first reading to the last, over the time between them.
func (f *fitting) meanRate(withSteps bool) Rate {
	s := f.rows.sample
	return f.rate(f.weights(func(t term) float64 {
		if t.kind == lineTerm || t.curves() || (withSteps && t.kind == stepTerm) {
			return (t.value(s.end()) - t.value(s.seconds[0])) / s.span()
		}
		return 0
	}))
}

// describeCurvature fits a parabola in place of the bends. A plain fit keeps it if it is significant.
func (b *builder) describeCurvature() {
	m := b.model
	m.Curved = slices.ContainsFunc(b.fit.terms, term.curves)
	straight := slices.DeleteFunc(slices.Clone(b.fit.terms), term.curves)
	parabola := b.fit.with(append(straight, b.sample.power(parabolaTerm)))
	if parabola == nil || parabola.redundancy() == 0 {
		return
	}

	parabola.settleDOF()
	span := b.sample.span()
	acceleration := parabola.rate(parabola.only(len(straight), 2/(span*span)))
	m.Acceleration = &acceleration
	if b.opts.Plain && acceleration.Significant {
		m.Curved = true
		b.fit = parabola
	}

	latest := parabola.latestRate()
	if m.Curved {
		latest = b.fit.latestRate()
	}
	if m.Curved && !b.opts.Plain {
		b.allowForRival(&latest, straight, parabola)
	}
	m.LatestVelocity = &latest
}

// allowForRival widens the error of the latest rate if the other kind of curve fits about as well. A bend
// and a parabola can agree along the record and differ much at its end, which no error within one of them shows.
func (b *builder) allowForRival(latest *Rate, straight []term, parabola *fitting) {
	rival := parabola
	if !slices.ContainsFunc(b.fit.terms, func(t term) bool { return t.kind == bendTerm }) {
		line := b.fit.with(straight)
		if line == nil {
			return
		}

		_, gains := line.eventGains()
		bend, ok := line.bestBend(gains)
		rival = line.with(append(slices.Clip(straight), bend))
		if !ok || rival == nil {
			return
		}
	}

	likelihood := min(math.Exp((b.fit.deviance()-rival.deviance())/2), 1)
	block.AddOuter(&latest.Covariance, likelihood, block.AddScaled(rival.latestRate().Value, -1, latest.Value))
}

func (f *fitting) latestRate() Rate {
	end := f.rows.sample.end()
	return f.rate(f.weights(func(t term) float64 { return t.slope(end) }))
}

func (b *builder) describeEvents() {
	m := b.model
	for j, t := range b.fit.terms {
		event := Event{Time: b.sample.timeAt(t.at), Declared: !t.found}
		switch t.kind {
		case stepTerm:
			event.Rate = b.fit.rate(b.fit.only(j, 1))
			m.Steps = append(m.Steps, event)
		case bendTerm:
			event.Rate = b.fit.rate(b.fit.only(j, 1/t.length))
			m.RateChanges = append(m.RateChanges, event)
		default:
		}
	}

	byTime := func(a, b Event) int { return a.Time.Compare(b.Time) }
	slices.SortFunc(m.Steps, byTime)
	slices.SortFunc(m.RateChanges, byTime)
}

// wave returns nil if the fit has no wave of the period.
func (f *fitting) wave(period float64) *Wave {
	j := slices.Index(f.terms, term{kind: cosineTerm, length: period})
	if j < 0 {
		return nil
	}

	// The sine follows the cosine.
	part := func(cos, sin float64) Rate {
		weights := f.only(j, cos)
		weights[j+1] = sin
		return f.rate(weights)
	}

	cos := part(1, 0).Value
	sin := part(0, 1).Value
	w := &Wave{}
	for axis := range 3 {
		amplitude := math.Hypot(cos[axis], sin[axis])
		if amplitude > 0 {
			w.Amplitude[axis] = amplitude
			w.Sigma[axis] = part(cos[axis]/amplitude, sin[axis]/amplitude).Covariance.Errors(1)[axis]
			w.Peak[axis] = f.rows.sample.timeAt(math.Atan2(sin[axis], cos[axis]) / (2 * math.Pi) * period)
		}
	}

	form, rank := f.formOf(func(t term) bool { return t.isWave() && t.length == period })
	w.Test = fTest(form, rank, f.dof(), f.opts.Alpha)
	return w
}

// formOf returns by how much the scaled misfit would grow without some terms, and the number of their unknowns.
func (f *fitting) formOf(chosen func(term) bool) (form float64, rank int) {
	rest := f.with(slices.DeleteFunc(slices.Clone(f.terms), chosen))
	if rest == nil || len(rest.terms) == len(f.terms) {
		return 0, 1
	}

	for k, s := range f.along {
		form += (rest.along[k].misfit - s.misfit) / s.factor
	}
	return form, len(f.along) * (len(f.terms) - len(rest.terms))
}

// neededAlpha is strict, since a term that is not needed only adds noise.
const neededAlpha = 0.01

// needs reports whether some of the terms, taken together, stand out from the noise.
func (f *fitting) needs(chosen func(term) bool) bool {
	form, rank := f.formOf(chosen)
	return fTest(form, rank, f.dof(), neededAlpha).Significant
}

// describeNoise measures the residuals of the single readings, which the rows may have averaged.
func (b *builder) describeNoise() {
	s := b.sample
	n := len(s.seconds)
	noise := Noise{Kind: StatedNoise, Stated: s.stated, DOF: b.fit.dof()}

	var variances [3]float64
	var squares, lagged, ratio float64
	for k, residuals := range b.fit.residuals(0, n) {
		along := b.fit.along[k]
		stated := block.Along(&s.stated, s.directions[k])
		redundancy := max(float64(n)-b.fit.unknowns(k), 1)
		own := floats.Dot(residuals, residuals)
		squares += own
		lagged += laggedProduct(residuals)
		ratio += own / redundancy / stated

		variances[k] = b.opts.SiteFactor * stated
		if !along.stated {
			variances[k] = max(own/redundancy, (statedEvidence*variances[k]+own)/(statedEvidence+redundancy))
		}
		if variances[k] != stated {
			noise.Kind = WhiteNoise
		}
	}

	if b.fit.coloured() {
		noise.Kind = CorrelatedNoise
	}
	if squares > 0 {
		noise.Serial = lagged / squares
	}

	noise.Scatter = math.Sqrt(ratio / float64(len(s.directions)))
	noise.Covariance = s.covarianceByAxis(variances)
	b.model.Noise = noise
	b.model.curve.noise = variances
}

const (
	// With fewer readings than shortRecord, a scatter of more than doubtfulScatter
	// times the stated one may be movement that the terms cannot follow.
	shortRecord     = 20
	doubtfulScatter = 2
)

func (b *builder) warn() {
	m := b.model
	s := b.sample
	if m.Yearly == nil && len(b.drivers) == 0 && m.Velocity.Significant && s.span() > secondsPerYear/12 {
		m.Findings.Add(epochs.Remarkf("cycle-unresolved",
			"The record cannot yet tell a yearly cycle from a trend; that takes 18 months and eight epochs spread over the seasons."))
	}

	strays := b.opts.Plain || (len(s.seconds) < shortRecord && m.Noise.Scatter > doubtfulScatter*math.Sqrt(b.opts.SiteFactor))
	if m.Noise.Kind != StatedNoise && strays {
		m.Findings.Add(epochs.Doubtf("trend-fits-poorly",
			"The point strays from the fitted curve by more than its measuring errors, as after a step. The trend's errors are widened to match."))
	}

	if len(m.Wild) > 0 {
		m.Findings.Add(epochs.Remarkf("wild-readings",
			"The trend leaves out %s, far from the readings before and after.", prose.Count(len(m.Wild), "wild reading")))
	}

	for _, when := range b.opts.Steps {
		step := term{kind: stepTerm, at: when.Sub(s.start).Seconds()}
		if when.After(m.From) && !slices.Contains(b.fit.terms, step) {
			m.Findings.Add(epochs.Remarkf("step-not-fitted",
				"The step declared for %s is not in the model: too few fitted readings lie before or after it.", prose.When(when)))
		}
	}
}
