package formats

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/cycles"
	"deformation-monitor/epochs/formats/internal/numeral"
	"deformation-monitor/epochs/formats/internal/precision"
	"deformation-monitor/epochs/formats/internal/table"
	"deformation-monitor/epochs/formats/internal/weather"
	"deformation-monitor/epochs/formats/text"
	"deformation-monitor/internal/option"
)

// Options supply what a file does not say, in the units that users think in.
// The zero value of each field means that it is not set.
type Options struct {
	// Encoding is the code page of a file that is not Unicode, such as "windows-1250".
	Encoding string `json:"encoding,omitempty" toml:"encoding,omitempty" value:"page" label:"Code page" help:"the code page of a file that is not Unicode, such as windows-1250"`
	// DateOrder settles dates such as 03/04/2025: "dmy", "mdy" or "ymd".
	DateOrder string `json:"date_order,omitempty" toml:"date_order,omitempty" value:"order" label:"Order of dates" help:"the order in dates such as 03/04/2025: dmy, mdy or ymd"`
	// TimeZone is that of times that name none, such as "Europe/Prague". The default is UTC.
	TimeZone string `json:"time_zone,omitempty" toml:"time_zone,omitempty" value:"zone" label:"Time zone" help:"the zone of times that name none, such as Europe/Prague" default:"UTC"`

	// CycleGap is the shortest pause that parts two cycles of a log, such as "1h". With "none" a file is one epoch.
	CycleGap string `json:"cycle_gap,omitempty" toml:"cycle_gap,omitempty" value:"pause" label:"Pause between cycles" help:"the shortest pause that parts two cycles, such as 1h; none keeps a file as one epoch"`
	// Sheet names the only sheet of a workbook to read.
	Sheet string `json:"sheet,omitempty" toml:"sheet,omitempty" value:"name" label:"Sheet" help:"read only the workbook's sheet of this name"`

	// Axes says where a table's x and y point, as epochs.ParseAxes reads it.
	Axes string `json:"axes,omitempty" toml:"axes,omitempty" value:"letters" label:"Axes" help:"where a table's x and y point, as two compass letters" default:"ne"`
	// AngleUnit is that of a table's angles where it names none: "gon", "deg", "dms" or "rad".
	AngleUnit string `json:"angle_unit,omitempty" toml:"angle_unit,omitempty" value:"unit" label:"Unit of angles" help:"the unit of a table's angles: gon, deg, dms or rad"`
	// SigmaUnit is that of a table's standard deviations where it names none:
	// one for lengths, one for angles, or both, as in "mm/cc".
	SigmaUnit string `json:"sigma_unit,omitempty" toml:"sigma_unit,omitempty" value:"unit" label:"Unit of standard deviations" help:"the unit of a table's standard deviations, such as mm or mm/cc"`
	// Columns maps a table's own headings, or column numbers from 1, to known
	// headings such as "north [m]", or to "ignore".
	Columns map[string]string `json:"columns,omitempty" toml:"columns,omitempty" flag:"column" value:"THEIRS=OURS" label:"Columns" help:"read a heading or column number as a known one: THEIRS=OURS"`

	// The instrument's precision, for observations whose file gives none. The defaults
	// are 1″, the same for zenith angles, 1 mm + 1.5 ppm, 1 mm for 1 km of levelling, and 3 mm.
	SigmaDirectionArcsec float64 `json:"sigma_direction_arcsec,omitempty" toml:"sigma_direction_arcsec,omitempty" value:"error" label:"Error of a direction" help:"where a file gives none, the error of a direction" default:"1"`
	SigmaZenithArcsec    float64 `json:"sigma_zenith_arcsec,omitempty" toml:"sigma_zenith_arcsec,omitempty" value:"error" label:"Error of a zenith angle" help:"the error of a zenith angle" default:"that of a direction"`
	SigmaDistanceMM      float64 `json:"sigma_distance_mm,omitempty" toml:"sigma_distance_mm,omitempty" value:"error" label:"Error of a distance" help:"the error of a distance" default:"1, with 1.5 ppm"`
	SigmaDistancePPM     float64 `json:"sigma_distance_ppm,omitempty" toml:"sigma_distance_ppm,omitempty" value:"error" label:"Error of a distance by its length" help:"the error that a distance gains with its length"`
	SigmaLevellingMM     float64 `json:"sigma_levelling_mm,omitempty" toml:"sigma_levelling_mm,omitempty" value:"error" label:"Error of levelling" help:"the error of 1 km of levelling" default:"1"`
	SigmaCoordinateMM    float64 `json:"sigma_coordinate_mm,omitempty" toml:"sigma_coordinate_mm,omitempty" value:"error" label:"Error of a coordinate" help:"the error of a coordinate or a vector's component" default:"3"`

	// CovarianceScale multiplies every variance and covariance.
	CovarianceScale float64 `json:"covariance_scale,omitempty" toml:"covariance_scale,omitempty" value:"factor" label:"Factor for variances" help:"multiply all variances by this factor, as GNSS results need"`
	// CentringMM is then added: the error, in x and in y, of setting up over a mark.
	CentringMM float64 `json:"centring_mm,omitempty" toml:"centring_mm,omitempty" value:"error" label:"Centring error" help:"add this error of setting up over a mark"`

	// Aliases maps a point's name in the file to the name of the series that it continues.
	Aliases map[string]string `json:"aliases,omitempty" toml:"aliases,omitempty" flag:"alias" value:"NEW=OLD" label:"Renamed points" help:"let a renamed point continue a series: NEW=OLD"`
	// OffsetsMM gives, for an alias, where the rebuilt mark lies from the old one in x, y and z.
	OffsetsMM map[string][]float64 `json:"offsets_mm,omitempty" toml:"offsets_mm,omitempty" flag:"offset-mm" value:"NEW=X,Y,Z" label:"Offsets of rebuilt marks" help:"where a rebuilt mark lies from the old one: NEW=X,Y,Z"`

	// PrismsMM gives, for a target's name or a pattern of names, the constant that is added to distances: "34.4", or "0; 34.4 from 2026-03-01".
	PrismsMM map[string]string `json:"prisms_mm,omitempty" toml:"prisms_mm,omitempty" flag:"prism-mm" value:"TARGET=MM" label:"Prism constants" help:"add a prism constant to distances: TARGET=MM, or 'TARGET=MM from DATE'"`
	// Weather names the make of an instrument whose distances are not yet corrected for the weather, or gives its constants as "J/N".
	Weather string `json:"weather,omitempty" toml:"weather,omitempty" value:"make" label:"Weather correction" help:"correct a table's distances for its temperature and pressure, for this make: leica, trimble-hp, trimble-dr, topcon or sokkia" default:"none"`

	// Coordinates gives a point's z, or its x and y, or all three, for a survey that has none of its own.
	Coordinates map[string][]float64 `json:"coordinates,omitempty" toml:"coordinates,omitempty" value:"POINT=X,Y,Z" label:"Coordinates of points" help:"where a point lies, for a survey with no coordinates: POINT=X,Y,Z"`
	// Roles gives a point's name, or a pattern of names, the role "fixed", "datum" or "adjusted".
	Roles map[string]string `json:"roles,omitempty" toml:"roles,omitempty" flag:"role" value:"POINT=ROLE" label:"Roles of points" help:"make a point fixed, datum or adjusted: POINT=ROLE"`

	// KeepGeocentric leaves geocentric X, Y and Z as they are. Otherwise they are turned to north, east and up. SINEX is always turned.
	KeepGeocentric bool `json:"-" toml:"-"`

	// Cofactors is the content of a file with the matrix of a table of coordinates.
	Cofactors []byte `json:"-" toml:"-"`
	// Points is the content of a table of approximate and fixed points for a survey.
	Points []byte `json:"-" toml:"-"`

	// cycle is set by Cycle.Options.
	cycle *cycles.Cycle
}

// declared is what the tags of Options say. The flags and the API's parameters come from them too.
var declared = option.Of[Options]()

// Over returns base with every field that is set in o replaced. Maps are merged by key.
func (o Options) Over(base Options) Options {
	o = declared.Over(o, base)
	if o.Cofactors == nil {
		o.Cofactors = base.Cofactors
	}
	if o.Points == nil {
		o.Points = base.Points
	}
	o.KeepGeocentric = o.KeepGeocentric || base.KeepGeocentric
	o.cycle = cmp.Or(o.cycle, base.cycle)

	return o
}

// maxNumber is far above any real error or scale, and its square is far from overflow.
const maxNumber = 1e6

// Validate reports the first setting that Read could not use.
func (o Options) Validate() error {
	for _, field := range declared {
		v, isNumber := field.Value(&o).(float64)
		if isNumber && !(v >= 0 && v <= maxNumber) {
			return fmt.Errorf("%s is %g; it must be above zero and at most a million", field.Key, v)
		}
	}

	if _, _, err := text.Decode(nil, o.Encoding); err != nil {
		return err
	}
	if _, err := o.splitting(); err != nil {
		return err
	}

	if _, err := o.prisms(); err != nil {
		return err
	}

	return cmp.Or(o.validateAliases(), o.validateSitePoints())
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

	instrument, err := weather.Parse(o.Weather)
	if err != nil {
		return nil, err
	}

	return table.NewReader(table.Options{
		Encoding: o.Encoding, Dates: dates, Axes: o.Axes, AngleUnit: o.AngleUnit, SigmaUnit: o.SigmaUnit,
		Sheet: o.Sheet, Columns: o.Columns, Precision: o.precision().WithDefaults(), Weather: instrument,
	})
}
