package plot

import (
	"slices"

	"deformation-monitor/internal/report"
)

// denseReadings is the number of readings from which a series is drawn as a fine line about its model.
const denseReadings = 60

// findEvents marks the steps, and where the prediction starts.
func (t *timeline) findEvents(s *report.Series) {
	if s.Trend == nil {
		return
	}

	t.dense = len(s.Epochs) >= denseReadings
	for _, step := range s.Trend.Steps {
		t.events = append(t.events, tick{step.Time, "step"})
	}
	if p := s.Trend.Prediction; p != nil {
		t.events = append(t.events, tick{p.FittedTo, "end of the fit"})
	}
}

// drawModelBand draws the band in which a reading should lie. It is broken where a load is missing.
func (t *timeline) drawModelBand(svg *canvas, c chart, samples []sample) {
	var band path
	var upper, lower []xy
	for i, s := range samples {
		if s.fitted != nil {
			x := t.x(c, s.time)
			upper = append(upper, xy{x, c.y(*s.fitted + s.spread)})
			lower = append(lower, xy{x, c.y(*s.fitted - s.spread)})
		}

		if len(upper) > 0 && (s.fitted == nil || i == len(samples)-1) {
			slices.Reverse(lower)
			band.polygon(slices.Concat(upper, lower)...)
			upper, lower = nil, nil
		}
	}
	svg.path("expected", band)
}

func (t *timeline) keys(s *report.Series, panels []panel) []Key {
	stroke := func(p *path) { p.line(xy{2, 9}, xy{26, 9}) }
	area := func(p *path) { p.polygon(xy{2, 4}, xy{26, 4}, xy{26, 14}, xy{2, 14}) }

	keys := []Key{pathKey("epoch minus baseline", "readings", stroke)}
	trend := "trend dense"
	if !t.dense {
		keys = append(keys, pathKey(Confidence(s.Alpha)+" confidence band", "band", area))
		trend = "trend"
	}

	if s.Trend != nil {
		keys = append(keys, pathKey("model", trend, stroke), pathKey("where "+Confidence(s.Alpha)+" of readings should lie", "expected", area))
	}
	if s.Trend != nil && s.Trend.Noise.WildReadings > 0 {
		keys = append(keys, pathKey("a wild reading", "wild", func(p *path) { p.circle(xy{14, 9}, 2.6) }))
	}
	if slices.ContainsFunc(panels, func(p panel) bool { return len(p.limits) > 0 }) {
		keys = append(keys, pathKey("a rule's limit", "limit warning", stroke))
	}
	if len(t.flags) > 0 {
		keys = append(keys, pathKey("an alert opened or rose", "pennant warning", func(p *path) { p.triangle(xy{14, 11}, 6) }))
	}

	return keys
}
