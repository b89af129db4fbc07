package table

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/precision"
	"deformation-monitor/epochs/formats/internal/prism"
	"deformation-monitor/epochs/formats/internal/weather"
)

// A gauge is a column of the weather.
type gauge struct {
	field field
	name  string
	// units turn a reading into °C, hPa or %. A column that names none has the first of these.
	units map[string]func(float64) float64
	// No air on a building site lies outside these.
	least, most float64
}

func times(factor float64) func(float64) float64 {
	return func(v float64) float64 { return factor * v }
}

func fromFahrenheit(v float64) float64 { return (v - 32) / 1.8 }

var gauges = [...]gauge{
	{temperature, "temperature [°C]", map[string]func(float64) float64{
		"": times(1), "c": times(1), "degc": times(1), "f": fromFahrenheit, "degf": fromFahrenheit,
		"k": func(v float64) float64 { return v - weather.ZeroCelsius },
	}, -60, 60},
	{pressure, "pressure [hPa]", map[string]func(float64) float64{
		"": times(1), "hpa": times(1), "mbar": times(1), "mb": times(1), "kpa": times(10), "pa": times(0.01),
		"mmhg": times(1.333224), "torr": times(1.333224), "inhg": times(33.86389),
	}, 500, 1150},
	{humidity, "humidity [%]", map[string]func(float64) float64{"": times(1), "pct": times(1), "percent": times(1)}, 0, 101},
}

// usualHumidity stands in for one that is not measured. It is wrong by at most 2 ppm.
const usualHumidity = 60 // %

// isGauge is true of the fields that have units of their own.
func (f field) isGauge() bool { return f == temperature || f == pressure || f == humidity }

// settleWeather tells humidity from a reflector's height, both of which are headed RH,
// and leaves the weather out unless it is asked for. Most instruments have applied it already.
func (d *document) settleWeather(b *block) {
	const tallestPole = 10 // m; the air is seldom drier than as many per cent
	for i, c := range b.columns {
		isHigh := func(r row) bool {
			v, _ := strconv.ParseFloat(strings.Replace(r.at(i), ",", ".", 1), 64) // A bad cell is reported when its row is read.
			return v > tallestPole
		}

		bare := c.note == "" && b.has(temperature, pressure) && slices.ContainsFunc(b.rows, isHigh)
		if c.field == toHeight && c.isNamed("rh") && (c.note == "%" || bare) {
			b.columns[i] = column{heading: c.heading, field: humidity}
		}
	}

	if d.opts.Weather != (weather.Instrument{}) {
		return
	}

	if b.has(temperature) && b.has(pressure) {
		d.note(epochs.Remarkf("weather-unused",
			"The temperature and pressure were not used, since most instruments correct their own distances; if yours did not, set --weather."))
	}

	for i, c := range b.columns {
		if c.field.isGauge() {
			b.columns[i].field = ignored
		}
	}
}

// corrections are those that a file's distances have had.
type corrections struct {
	// air holds the latest readings of the gauges, which hold until the next, and read says which there are.
	air  [len(gauges)]float64
	read [len(gauges)]bool
	// ppm holds the correction of each distance for the weather.
	ppm []float64
	// withConstant holds the targets whose prism constant the table gives.
	withConstant map[string]bool
}

// correct adds a row's prism constant to its distances, and scales them for the weather.
func (d *document) correct(b *block, r row, found []epochs.Observation) error {
	if err := d.readAir(b, r); err != nil {
		return err
	}
	if !slices.ContainsFunc(found, prism.IsDistance) {
		return nil
	}

	constant, given, err := b.prismConstant(r)
	if err != nil {
		return err
	}

	if given {
		prism.Add(found, func(string) float64 { return constant })
		d.withConstant[found[0].To] = true
	}

	if given && constant != 0 {
		i := b.find(prismConstant, false)
		d.note(epochs.Remarkf("prism-constants-added",
			"The constants in column %q were added to the distances; if the instrument has added them already, set %s.",
			b.columns[i].heading, b.hint("ignore", i)))
	}

	return d.scaleForAir(b, r, found)
}

// prismConstant is in metres. Without a unit, 34.4 is in millimetres and 0.0344 in metres.
func (b *block) prismConstant(r row) (metres float64, given bool, err error) {
	i := b.find(prismConstant, false)
	metres, given, err = b.length(r, prismConstant)
	if !given || err != nil {
		return 0, given, err
	}

	if b.columns[i].units.length == 0 && math.Abs(metres) > prism.Largest {
		metres *= precision.MM
	}
	if math.Abs(metres) > prism.Largest {
		return 0, true, r.errorf("column %q: %s is too large for a prism constant; check its unit", b.columns[i].heading, r.at(i))
	}

	return metres, true, nil
}

func (d *document) readAir(b *block, r row) error {
	for k, g := range gauges {
		i := b.find(g.field, false)
		v, given, err := b.number(r, i)
		if err != nil {
			return err
		}
		if !given {
			continue
		}

		c := b.columns[i]
		convert, ok := g.units[fold(c.note)]
		if !ok {
			return b.header.errorf("the unit %q of column %q is not known: say what it is, as in %s", c.note, c.heading, b.hint(g.name, i))
		}

		v = convert(v)
		if v < g.least || v > g.most {
			return r.errorf("column %q: %s is no %s; if it has another unit, name that in its heading", c.heading, r.at(i), g.name)
		}

		d.air[k] = v
		d.read[k] = true
	}

	return nil
}

func (d *document) scaleForAir(b *block, r row, found []epochs.Observation) error {
	if d.opts.Weather == (weather.Instrument{}) || !b.has(temperature, pressure) {
		return nil
	}
	if !d.read[0] || !d.read[1] {
		return r.errorf("the distance cannot be corrected for the weather without both a temperature and a pressure, in this row or one above")
	}

	if !d.read[2] {
		d.air[2] = usualHumidity
	}

	ppm := d.opts.Weather.PPM(d.air[0], d.air[1], d.air[2])
	d.ppm = append(d.ppm, ppm)
	for i, o := range found {
		if prism.IsDistance(o) {
			found[i].Value *= 1 + ppm*1e-6
		}
	}

	return nil
}
