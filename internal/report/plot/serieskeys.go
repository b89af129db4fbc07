package plot

import (
	"slices"

	"deformation-monitor/internal/report"
)

func keyStroke(p *path) { p.line(xy{2, 9}, xy{26, 9}) }
func keyArea(p *path)   { p.polygon(xy{2, 4}, xy{26, 4}, xy{26, 14}, xy{2, 14}) }

func (d *seriesDrawing) keys() []Key {
	keys := d.traceKeys()
	add := func(wanted bool, text, class string, draw func(*path)) {
		if wanted {
			keys = append(keys, pathKey(text, class, draw))
		}
	}

	modelled := slices.ContainsFunc(d.all, func(s *report.Series) bool { return s.Trend != nil })
	wild := slices.ContainsFunc(d.all, func(s *report.Series) bool { return s.Trend != nil && s.Trend.Noise.WildReadings > 0 })
	limited := slices.ContainsFunc(d.panels, func(p panel) bool { return len(p.limits) > 0 })

	add(modelled, "where "+Confidence(d.all[0].Alpha)+" of readings should lie", "expected", keyArea)
	add(wild, "a wild reading", "wild", func(p *path) { p.cross(keyCentre) })
	add(limited, "a rule's limit", "limit warning", keyStroke)
	add(len(d.flags) > 0, "an alert opened or rose", "pennant warning", func(p *path) { p.triangle(xy{14, 11}, 6) })
	add(len(d.events) > 0, "a step, or the end of the fit", "event", func(p *path) { p.line(xy{14, 1}, xy{14, 17}) })
	add(len(d.pins) > 0, "a note, by its number; + for more", "pin", func(p *path) { p.pin(xy{14, 17.5}, 16) })
	return keys
}

// traceKeys name each of several points, or the parts of the trace of one.
func (d *seriesDrawing) traceKeys() (keys []Key) {
	if len(d.all) > 1 {
		for n, s := range d.all {
			var line, symbol path
			l := lookOf(n, len(d.all))
			keyStroke(&line)
			l.symbol(&symbol, keyCentre)

			keys = append(keys, newKey(s.Point, func(svg *canvas) {
				svg.path("readings"+l.class(), line)
				svg.path("reading"+l.class(), symbol)
			}))
		}
		return keys
	}

	s := d.all[0]
	keys = append(keys, pathKey("epoch minus baseline", "readings", keyStroke))
	model := "trend dense"
	if !isDense(s) {
		keys = append(keys, pathKey(Confidence(s.Alpha)+" confidence band", "band", keyArea))
		model = "trend"
	}

	if s.Trend != nil {
		keys = append(keys, pathKey("model", model, keyStroke))
	}
	return keys
}
