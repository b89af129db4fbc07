package api

import (
	"reflect"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/config"
)

// ReadingParams supply what a file does not say. Each that is given overrides the site's setting.
type ReadingParams struct {
	RejectOutliers optional[bool]    `query:"reject_outliers" doc:"Remove observations that are clearly wrong, and list them. The default is true."`
	Curvature      bool              `query:"curvature" doc:"Allow for the Earth's curvature and for refraction in zenith angles."`
	Refraction     optional[float64] `query:"refraction" minimum:"-10" maximum:"10" doc:"The coefficient of refraction; implies curvature."`

	Encoding  string   `query:"encoding" doc:"The code page of a file that is not Unicode, such as windows-1250."`
	DateOrder string   `query:"date_order" doc:"The order in dates such as 03/04/2025: dmy, mdy or ymd."`
	TimeZone  string   `query:"time_zone" doc:"The zone of times that name none, such as Europe/Prague."`
	Axes      string   `query:"axes" doc:"Where a table's x and y point, as two compass letters."`
	AngleUnit string   `query:"angle_unit" doc:"The unit of a table's angles: gon, deg, dms or rad."`
	SigmaUnit string   `query:"sigma_unit" doc:"The unit of a table's standard deviations, such as mm or mm/cc."`
	Columns   []string `query:"column,explode" doc:"THEIRS=OURS: read a heading or column number as a known one. May be repeated."`
	Aliases   []string `query:"alias,explode" doc:"NEW=OLD: let a renamed point continue a series. May be repeated."`
	Offsets   []string `query:"offset_mm,explode" doc:"NEW=X,Y,Z: where a rebuilt mark lies from the old one. May be repeated."`

	SigmaDirection   float64 `query:"sigma_direction_arcsec" doc:"Where a file gives none, the error of a direction."`
	SigmaZenith      float64 `query:"sigma_zenith_arcsec" doc:"The error of a zenith angle."`
	SigmaDistance    float64 `query:"sigma_distance_mm" doc:"The error of a distance."`
	SigmaDistancePPM float64 `query:"sigma_distance_ppm" doc:"The error that a distance gains with its length."`
	SigmaLevelling   float64 `query:"sigma_levelling_mm" doc:"The error of 1 km of levelling."`
	SigmaCoordinate  float64 `query:"sigma_coordinate_mm" doc:"The error of a coordinate or a vector's component."`
	CovarianceScale  float64 `query:"covariance_scale" doc:"Multiply all variances by this factor."`
	Centring         float64 `query:"centring_mm" doc:"Add this error of setting up over a mark."`
}

func (p *ReadingParams) reading() (r config.Reading, err error) {
	r = config.Reading{RejectOutliers: p.RejectOutliers.given, Curvature: p.Curvature, Refraction: p.Refraction.given, Options: formats.Options{
		Encoding: p.Encoding, DateOrder: p.DateOrder, TimeZone: p.TimeZone, Axes: p.Axes, AngleUnit: p.AngleUnit, SigmaUnit: p.SigmaUnit,
		SigmaDirectionArcsec: p.SigmaDirection, SigmaZenithArcsec: p.SigmaZenith, SigmaDistanceMM: p.SigmaDistance, SigmaDistancePPM: p.SigmaDistancePPM,
		SigmaLevellingMM: p.SigmaLevelling, SigmaCoordinateMM: p.SigmaCoordinate, CovarianceScale: p.CovarianceScale, CentringMM: p.Centring,
	}}

	asIs := func(value string) (string, error) { return value, nil }
	r.Columns, err = assignments("column", p.Columns, asIs)
	if err != nil {
		return r, err
	}

	r.Aliases, err = assignments("alias", p.Aliases, asIs)
	if err != nil {
		return r, err
	}

	r.OffsetsMM, err = assignments("offset_mm", p.Offsets, formats.ParseOffset)
	return r, err
}

// assignments reads items of the form KEY=VALUE.
func assignments[V any](parameter string, items []string, parse func(string) (V, error)) (values map[string]V, err error) {
	values = map[string]V{}
	for _, item := range items {
		key, value, found := config.CutAssignment(item)
		if !found {
			return nil, invalidf("%s %.100q needs an equals sign between two parts", parameter, item)
		}
		values[key], err = parse(strings.TrimSpace(value))
		if err != nil {
			return nil, invalidf("%s: %v", parameter, err)
		}
	}

	return values, nil
}

// optional is a parameter whose zero value differs from leaving it out.
type optional[T any] struct {
	value T
	given *T
}

func (o optional[T]) Schema(r huma.Registry) *huma.Schema {
	return huma.SchemaFromType(r, reflect.TypeFor[T]())
}

func (o *optional[T]) Receiver() reflect.Value { return reflect.ValueOf(&o.value).Elem() }

func (o *optional[T]) OnParamSet(isSet bool, _ any) {
	if isSet {
		o.given = &o.value
	}
}
