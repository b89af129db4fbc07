package config

import (
	"cmp"
	"slices"

	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/formats"
	"deformation-monitor/internal/option"
)

// Reading says how files become epochs. It is stored with each epoch.
type Reading struct {
	formats.Options `topic:"file"`

	RejectOutliers *bool    `toml:"reject_outliers" json:"reject_outliers,omitempty" topic:"adjustment" label:"Reject outliers" help:"remove observations that are clearly wrong, one at a time, and list them" default:"true for an import"`
	Curvature      bool     `toml:"curvature" json:"curvature,omitempty" topic:"adjustment" label:"Earth's curvature" help:"allow for the Earth's curvature and for refraction in zenith angles"`
	Refraction     *float64 `toml:"refraction" json:"refraction,omitempty" topic:"adjustment" min:"-10" max:"10" value:"coefficient" label:"Refraction" help:"the coefficient of refraction; it turns curvature on" default:"0.13"`

	// Given holds the keys that a flag or a parameter has set, even to zero.
	Given option.Keys `toml:"-" json:"-"`
}

// The topics of ReadingOptions.
const (
	// TopicFile supplies what a file does not say.
	TopicFile = "file"
	// TopicAdjustment steers the adjustment of its observations.
	TopicAdjustment = "adjustment"
)

// ReadingOptions are the fields of Reading, for flags, parameters and forms.
var ReadingOptions = option.Of[Reading]().WithVectors(formats.ParseOffset)

// LoadOptions are those of ReadingOptions that bear on a table of loads.
var LoadOptions = slices.DeleteFunc(slices.Clone(ReadingOptions), func(o option.Option) bool {
	return !slices.Contains([]string{"encoding", "date_order", "time_zone", "sheet"}, o.Key)
})

// Over returns the settings that apply: the site's, with what r sets replaced.
func (r Reading) Over(site Reading) Reading {
	// The site's coefficient of refraction would turn the curvature on again.
	if r.Given["curvature"] && !r.Curvature {
		site.Refraction = nil
	}

	applied := ReadingOptions.Over(r, site)
	applied.Curvature = applied.Curvature || applied.Refraction != nil

	// The default error of a distance comes with 1.5 ppm, so 0 ppm holds only beside a constant part.
	if r.Given["sigma_distance_ppm"] && r.SigmaDistancePPM == 0 {
		applied.SigmaDistanceMM = cmp.Or(applied.SigmaDistanceMM, usualDistanceMM)
	}

	return applied
}

// ForImport returns the reading with the default of an import, which rejects outliers.
func (r Reading) ForImport() Reading {
	r.RejectOutliers = cmp.Or(r.RejectOutliers, new(true))
	return r
}

// usualDistanceMM is the constant part of the default error of a distance.
const usualDistanceMM = 1

// usualRefraction is the coefficient for sights well above the ground by day.
const usualRefraction = 0.13

// Adjustment returns the options for adjusting observations. Naming a
// coefficient of refraction implies the curvature.
func (r Reading) Adjustment() adjust.Options {
	return adjust.Options{
		RejectOutliers: r.RejectOutliers != nil && *r.RejectOutliers,
		Curvature:      r.Curvature || r.Refraction != nil,
		Refraction:     *cmp.Or(r.Refraction, new(usualRefraction)),
	}
}
