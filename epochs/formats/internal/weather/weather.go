// Package weather corrects a distance for the air that it was measured through.
package weather

import (
	"fmt"
	"math"
	"strings"

	"deformation-monitor/epochs/formats/internal/numeral"
)

// An Instrument holds the constants of a distance meter: J is the refractivity
// that it assumes, and N depends on its wavelength. The zero value corrects nothing.
type Instrument struct{ J, N float64 }

var instruments = map[string]Instrument{
	"":           {},
	"none":       {},
	"leica":      {286.338, 80.675},
	"trimble-hp": {278.27, 80.66},
	"trimble-dr": {273.13, 79.17},
	"topcon":     {282.324, 80.405},
	"sokkia":     {282.324, 80.405},
}

// Parse reads the name of a make, or its constants as "J/N".
func Parse(s string) (Instrument, error) {
	if known, ok := instruments[strings.ToLower(strings.TrimSpace(s))]; ok {
		return known, nil
	}

	// All visible and infrared light has its constants within these ranges.
	first, second, _ := strings.Cut(s, "/")
	j, jErr := numeral.Parse(first, numeral.Point)
	n, nErr := numeral.Parse(second, numeral.Point)
	if jErr != nil || nErr != nil || j < 250 || j > 320 || n < 75 || n > 85 {
		return Instrument{}, fmt.Errorf("weather is %.40q; it must be leica, trimble-hp, trimble-dr, topcon, sokkia, none, or two constants such as 286.338/80.675", s)
	}

	return Instrument{j, n}, nil
}

// ZeroCelsius is in kelvins.
const ZeroCelsius = 273.15

// PPM returns J − N·p/T + 11.27·e/T, for a temperature in °C, a pressure in hPa and a relative humidity in %.
func (i Instrument) PPM(celsius, pressure, humidity float64) float64 {
	// The pressure of the water vapour, by Magnus's formula.
	vapour := humidity / 100 * 6.1078 * math.Exp(17.269*celsius/(237.3+celsius))
	return i.J - (i.N*pressure-11.27*vapour)/(celsius+ZeroCelsius)
}
