package report

import "time"

// RateUnit is the time in which rates are shown to people. JSON and CSV keep the units that their keys have.
type RateUnit int

// The units, from the longest.
const (
	PerYear RateUnit = iota
	PerMonth
	PerDay
	PerHour
)

var rateUnits = [...]struct {
	period, symbol string
	seconds        float64
	// decimals are enough for the mean error of the longest record that gets the unit.
	decimals int
}{
	PerYear:  {"a year", "year", year, 2},
	PerMonth: {"a month", "month", year / 12, 3},
	PerDay:   {"a day", "day", day, 3},
	PerHour:  {"an hour", "h", 3600, 3},
}

// leastCovered is the share of a unit that a record must cover. Twelve monthly surveys span only eleven months.
const leastCovered = 0.9

// RateUnitFor returns the longest unit that a record of this length covers, so that no rate reaches far beyond its record.
func RateUnitFor(length time.Duration) RateUnit {
	for u := range PerHour {
		if length.Abs().Seconds() >= leastCovered*rateUnits[u].seconds {
			return u
		}
	}
	return PerHour
}

// String writes "mm/day".
func (u RateUnit) String() string { return "mm/" + rateUnits[u].symbol }

// Words writes "mm a day".
func (u RateUnit) Words() string { return "mm " + rateUnits[u].period }

// Inverse writes "day/mm".
func (u RateUnit) Inverse() string { return rateUnits[u].symbol + "/mm" }

// FromYearly converts a rate in mm a year.
func (u RateUnit) FromYearly(rate float64) float64 { return rate * rateUnits[u].seconds / year }

// FromDaily converts a rate in mm a day.
func (u RateUnit) FromDaily(rate float64) float64 { return rate * rateUnits[u].seconds / day }

// The units of a Rate that is per time.
const (
	velocityUnit     = "mm/year"
	accelerationUnit = "mm/year²"
)

// shownIn returns the name of the unit in which a rate is shown, with the factor and the decimals of its values.
func (r *Rate) shownIn(u RateUnit) unit {
	factor := u.FromYearly(1)
	decimals := rateUnits[u].decimals

	switch {
	case u != PerYear && r.Unit == velocityUnit:
		return unit{u.String(), factor, decimals}
	case u != PerYear && r.Unit == accelerationUnit:
		return unit{u.String() + "²", factor * factor, decimals + 1}
	}
	return unit{r.Unit, 1, rateUnits[PerYear].decimals}
}

func (r *Rate) unitCell(u RateUnit) Cell { return Cell{Shown: r.shownIn(u).name, Exact: r.Unit} }

// cells show the rate in a unit, under rateColumns. CSV keeps the rate's own.
func (r *Rate) cells(u RateUnit) (cells []Cell) {
	shown := r.shownIn(u)
	for _, value := range []*float64{r.X, r.Y, r.Z, r.SX, r.SY, r.SZ} {
		cell := optionalCell(value, rateUnits[PerYear].decimals)
		if value != nil {
			cell.Shown = Decimal(*value*shown.scale, shown.decimals)
		}
		cells = append(cells, cell)
	}

	return append(cells, probabilityCell(r.PValue))
}
