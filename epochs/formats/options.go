package formats

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/numeral"
	"deformation-monitor/epochs/formats/internal/precision"
	"deformation-monitor/epochs/formats/internal/table"
	"deformation-monitor/epochs/formats/text"
)

// Options supply what a file does not say, in the units that users think in.
// The zero value of each field means that it is not set.
type Options struct {
	// Encoding is the code page of a file that is not Unicode, such as "windows-1250".
	Encoding string `json:"encoding,omitempty" toml:"encoding,omitempty"`
	// DateOrder settles dates such as 03/04/2025: "dmy", "mdy" or "ymd".
	DateOrder string `json:"date_order,omitempty" toml:"date_order,omitempty"`
	// TimeZone is that of times that name none, such as "Europe/Prague". The default is UTC.
	TimeZone string `json:"time_zone,omitempty" toml:"time_zone,omitempty"`

	// Axes says where a table's x and y point, as epochs.ParseAxes reads it.
	Axes string `json:"axes,omitempty" toml:"axes,omitempty"`
	// AngleUnit is that of a table's angles where it names none: "gon", "deg", "dms" or "rad".
	AngleUnit string `json:"angle_unit,omitempty" toml:"angle_unit,omitempty"`
	// SigmaUnit is that of a table's standard deviations where it names none:
	// one for lengths, one for angles, or both, as in "mm/cc".
	SigmaUnit string `json:"sigma_unit,omitempty" toml:"sigma_unit,omitempty"`
	// Columns maps a table's own headings, or column numbers from 1, to known
	// headings such as "north [m]", or to "ignore".
	Columns map[string]string `json:"columns,omitempty" toml:"columns,omitempty"`

	// The instrument's precision, for observations whose file gives none. The defaults
	// are 1″, the same for zenith angles, 1 mm + 1.5 ppm, 1 mm for 1 km of levelling, and 3 mm.
	SigmaDirectionArcsec float64 `json:"sigma_direction_arcsec,omitempty" toml:"sigma_direction_arcsec,omitempty"`
	SigmaZenithArcsec    float64 `json:"sigma_zenith_arcsec,omitempty" toml:"sigma_zenith_arcsec,omitempty"`
	SigmaDistanceMM      float64 `json:"sigma_distance_mm,omitempty" toml:"sigma_distance_mm,omitempty"`
	SigmaDistancePPM     float64 `json:"sigma_distance_ppm,omitempty" toml:"sigma_distance_ppm,omitempty"`
	SigmaLevellingMM     float64 `json:"sigma_levelling_mm,omitempty" toml:"sigma_levelling_mm,omitempty"`
	SigmaCoordinateMM    float64 `json:"sigma_coordinate_mm,omitempty" toml:"sigma_coordinate_mm,omitempty"`

	// CovarianceScale multiplies every variance and covariance.
	CovarianceScale float64 `json:"covariance_scale,omitempty" toml:"covariance_scale,omitempty"`
	// CentringMM is then added: the error, in x and in y, of setting up over a mark.
	CentringMM float64 `json:"centring_mm,omitempty" toml:"centring_mm,omitempty"`

	// Aliases maps a point's name in the file to the name of the series that it continues.
	Aliases map[string]string `json:"aliases,omitempty" toml:"aliases,omitempty"`
	// OffsetsMM gives, for an alias, where the rebuilt mark lies from the old one in x, y and z.
	OffsetsMM map[string][]float64 `json:"offsets_mm,omitempty" toml:"offsets_mm,omitempty"`

	// Cofactors is the content of a file with the matrix of a table of coordinates.
	Cofactors []byte `json:"-" toml:"-"`
	// Points is the content of a table of approximate and fixed points for a survey.
	Points []byte `json:"-" toml:"-"`
}

// Over returns base with every field that is set in o replaced. Maps are merged by key.
func (o Options) Over(base Options) Options {
	for key, v := range o.numbers() {
		*v = cmp.Or(*v, *base.numbers()[key])
	}

	o.Encoding = cmp.Or(o.Encoding, base.Encoding)
	o.DateOrder = cmp.Or(o.DateOrder, base.DateOrder)
	o.TimeZone = cmp.Or(o.TimeZone, base.TimeZone)
	o.Axes = cmp.Or(o.Axes, base.Axes)
	o.AngleUnit = cmp.Or(o.AngleUnit, base.AngleUnit)
	o.SigmaUnit = cmp.Or(o.SigmaUnit, base.SigmaUnit)
	o.Columns = merge(base.Columns, o.Columns)
	o.Aliases = merge(base.Aliases, o.Aliases)
	o.OffsetsMM = merge(base.OffsetsMM, o.OffsetsMM)
	if o.Cofactors == nil {
		o.Cofactors = base.Cofactors
	}

	if o.Points == nil {
		o.Points = base.Points
	}

	return o
}

func merge[V any](base, over map[string]V) map[string]V {
	if len(base) == 0 {
		return maps.Clone(over)
	}
	merged := maps.Clone(base)
	maps.Copy(merged, over)
	return merged
}

// numbers returns the numeric fields by their keys.
func (o *Options) numbers() map[string]*float64 {
	return map[string]*float64{
		"sigma_direction_arcsec": &o.SigmaDirectionArcsec,
		"sigma_zenith_arcsec":    &o.SigmaZenithArcsec,
		"sigma_distance_mm":      &o.SigmaDistanceMM,
		"sigma_distance_ppm":     &o.SigmaDistancePPM,
		"sigma_levelling_mm":     &o.SigmaLevellingMM,
		"sigma_coordinate_mm":    &o.SigmaCoordinateMM,
		"covariance_scale":       &o.CovarianceScale,
		"centring_mm":            &o.CentringMM,
	}
}

// Validate reports the first setting that Read could not use.
func (o Options) Validate() error {
	const largest = 1e6
	numbers := o.numbers()
	for _, key := range slices.Sorted(maps.Keys(numbers)) {
		if v := *numbers[key]; !(v >= 0 && v <= largest) {
			return fmt.Errorf("%s is %g; it must be above zero and at most a million", key, v)
		}
	}

	if _, _, err := text.Decode(nil, o.Encoding); err != nil {
		return err
	}
	if _, err := o.Dates(); err != nil {
		return err
	}
	if _, err := o.table(); err != nil {
		return err
	}

	return o.validateAliases()
}

func (o Options) validateAliases() error {
	for _, alias := range slices.Sorted(maps.Keys(o.Aliases)) {
		if err := cmp.Or(epochs.ValidateName(alias), epochs.ValidateName(o.Aliases[alias])); err != nil {
			return fmt.Errorf("the alias %.40q: %w", alias, err)
		}
	}

	for _, alias := range slices.Sorted(maps.Keys(o.OffsetsMM)) {
		offset := o.OffsetsMM[alias]
		if _, ok := o.Aliases[alias]; !ok {
			return fmt.Errorf("the offset of %.40q needs an alias of that name, to say which point it continues", alias)
		}
		if len(offset) != 3 || !(math.Abs(offset[0])+math.Abs(offset[1])+math.Abs(offset[2]) < math.MaxFloat64) {
			return fmt.Errorf("the offset of %.40q must be three numbers: x, y and z in mm", alias)
		}
	}

	return nil
}

// ParseOffset reads an entry of OffsetsMM as it is typed: "0,0,12.5".
func ParseOffset(list string) (offset []float64, err error) {
	for part := range strings.SplitSeq(list, ",") {
		mm, err := numeral.Parse(part, numeral.Point)
		if err != nil {
			return nil, err
		}
		offset = append(offset, mm)
	}
	return offset, nil
}

// Dates returns the reader of dates that DateOrder and TimeZone describe.
func (o Options) Dates() (text.Dates, error) { return text.NewDates(o.DateOrder, o.TimeZone) }

// precision returns the instrument's precision as far as it is set.
func (o Options) precision() precision.Model {
	return precision.Model{
		Direction: o.SigmaDirectionArcsec * precision.ArcSecond, Zenith: o.SigmaZenithArcsec * precision.ArcSecond,
		Distance: o.SigmaDistanceMM * precision.MM, DistancePPM: o.SigmaDistancePPM,
		Levelling: o.SigmaLevellingMM * precision.MM, Coordinate: o.SigmaCoordinateMM * precision.MM,
	}
}

// table returns the reader of tables that the options describe.
func (o Options) table() (*table.Reader, error) {
	dates, err := o.Dates()
	if err != nil {
		return nil, err
	}
	return table.NewReader(table.Options{
		Encoding: o.Encoding, Dates: dates, Axes: o.Axes, AngleUnit: o.AngleUnit, SigmaUnit: o.SigmaUnit,
		Columns: o.Columns, Precision: o.precision().WithDefaults(),
	})
}
