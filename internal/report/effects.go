package report

import (
	"fmt"
	"math"
	"strings"

	"deformation-monitor/epochs/compare"
)

// Effect is a change of the air or the instrument that seems to move every point at once.
type Effect struct {
	// Kind is scale, tilt or refraction.
	Kind  string  `json:"kind"`
	Size  float64 `json:"size"`
	Sigma float64 `json:"sigma"`
	// Unit is ppm or arcsec. A change of the coefficient of refraction has none.
	Unit        string  `json:"unit"`
	PValue      float64 `json:"p_value"`
	Significant bool    `json:"significant"`
	// Released says that it was taken out of the displacements.
	Released bool `json:"released"`
}

var effectUnits = map[compare.EffectKind]unit{
	compare.ScaleEffect:      {"ppm", 1e6, 1},
	compare.TiltEffect:       {"arcsec", arcseconds, 1},
	compare.RefractionEffect: {"", 1, 2},
}

func newEffects(effects []compare.Effect) []Effect {
	list := make([]Effect, len(effects))
	for i, e := range effects {
		u := effectUnits[e.Kind]
		list[i] = Effect{
			Kind: string(e.Kind), Size: e.Size * u.scale, Sigma: e.Sigma * u.scale, Unit: u.name,
			PValue: e.PValue, Significant: e.Significant, Released: e.Released,
		}
	}
	return list
}

// String writes "scale 20.1 ± 0.9 ppm (taken out)".
func (e Effect) String() string {
	size := withError(e.Size, e.Sigma, effectUnits[compare.EffectKind(e.Kind)].decimals)
	outcome := either(e.Released, "taken out", either(e.Significant, "significant, but left in", "not significant"))
	return fmt.Sprintf("%s %s (%s)", e.Kind, strings.TrimSpace(size+" "+e.Unit), outcome)
}

func effectsNote(effects []Effect) string {
	parts := make([]string, len(effects))
	for i, e := range effects {
		parts[i] = e.String()
	}
	return "Change of the air and the instrument: " + strings.Join(parts, "; ") + "."
}

// CommonMotion is what the datum took out of two epochs that came as coordinates in one system.
type CommonMotion struct {
	// Shift is the mean movement of the datum's points as delivered, in x, y and z.
	Shift [3]float64 `json:"shift_mm"`
	// Turn is about the vertical, from x towards y.
	Turn float64 `json:"turn_arcsec"`
	// Sigma is a typical point's error.
	Sigma       float64 `json:"sigma_mm"`
	Significant bool    `json:"significant"`
}

func newCommonMotion(m *compare.CommonMotion) *CommonMotion {
	if m == nil {
		return nil
	}
	return &CommonMotion{
		Shift:       [3]float64{m.Shift[0] * mm, m.Shift[1] * mm, m.Shift[2] * mm},
		Turn:        m.Turn * arcseconds,
		Sigma:       m.Sigma * mm,
		Significant: m.Significant,
	}
}

// note leaves out the parts that are zero, as those of an axis that the points lack.
func (m *CommonMotion) note() string {
	var parts []string
	for axis, shift := range m.Shift {
		if size := Decimal(shift, 2); size != "0.00" {
			parts = append(parts, fmt.Sprintf("d%c %s mm", "xyz"[axis], size))
		}
	}
	if turn := Decimal(math.Abs(m.Turn), 1); turn != "0.0" {
		parts = append(parts, "a turn of "+turn+" arcsec")
	}

	if len(parts) == 0 {
		return "The datum took no common motion out of the coordinates as delivered."
	}
	return fmt.Sprintf("Common motion that the datum took out: %s (%s).",
		strings.Join(parts, ", "), either(m.Significant, "significant", "not significant"))
}
