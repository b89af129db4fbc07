package compare

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"deformation-monitor/stransform"
)

// Datum says how the points that carry the datum are chosen when none are fixed by name.
type Datum string

// The datums.
const (
	Auto  Datum = "auto"  // the points found to be stable
	All   Datum = "all"   // all common points
	Given Datum = "given" // none: each epoch as delivered
	Fixed Datum = "fixed" // the points in Options.Fixed
)

// DefaultAlpha is the chance of any false movement in one comparison, unless Options say otherwise.
const DefaultAlpha = 0.05

// maxAlpha catches a confidence, such as 0.95, given in place of alpha.
const maxAlpha = 0.5

// Options steer a comparison. The zero value finds the stable points.
// Reference and Ignore take patterns with * and ?.
type Options struct {
	// Datum may stay empty: it is then Fixed if Fixed has names, else Auto.
	Datum Datum
	// Fixed names a pair, or the points whose squared displacements are to be least.
	Fixed []string
	// Reference limits the candidates for the stable points.
	Reference []string
	// Ignore leaves points out altogether, such as free stations.
	Ignore []string
	// Free releases motions that the observations do fix.
	Free stransform.Motions
	// Alpha bounds the chance of any false movement; zero means DefaultAlpha.
	Alpha float64
	// Apriori trusts the stated precision, instead of pooling the two m0.
	Apriori bool

	// The rest is what a monitored site knows besides the two epochs.

	// Watched are the patterns of the points that are expected to move. If neither Reference
	// nor the epochs name trusted points, the others are trusted.
	Watched []string `json:",omitempty"`
	// Moved names the points that were found to have moved in earlier epochs.
	Moved []string `json:",omitempty"`
	// Stable overrules the search, so that several results can share one datum.
	Stable []string `json:",omitempty"`
	// SearchAlpha is the alpha of the search for stable points; zero means Alpha. With the same
	// value, verdicts at different alphas are given in the same datum.
	SearchAlpha float64 `json:",omitempty"`
	// Record is the precision that earlier epochs showed. With it, even an empty one, the stated
	// precision counts as evidence too, and few degrees of freedom cannot blind the tests.
	Record *VarianceRecord `json:",omitempty"`
	// Noise is, by point, the covariance in m² that one epoch's position has beyond the stated one,
	// in the old epoch's axes. It counts in both epochs, and is no part of a displacement's Own.
	Noise map[string]stransform.Block `json:",omitempty"`
	// Rezero gives the time at which a point's mark was rebuilt. The point is not compared across that time.
	Rezero map[string]time.Time `json:",omitempty"`
}

// Normalised returns the options with their defaults filled in, or says which contradict each other.
func (o Options) Normalised() (Options, error) {
	if o.Datum == "" {
		o.Datum = Auto
		if len(o.Fixed) > 0 {
			o.Datum = Fixed
		}
	}

	if o.Alpha == 0 {
		o.Alpha = DefaultAlpha
	}

	switch {
	case !slices.Contains([]Datum{Auto, All, Given, Fixed}, o.Datum):
		return o, fmt.Errorf("unknown datum %q: use auto, all or given, or name the fixed points", o.Datum)
	case o.Datum == Fixed && len(o.Fixed) == 0:
		return o, errors.New("no fixed points are named")
	case o.Datum != Fixed && len(o.Fixed) > 0:
		return o, fmt.Errorf("choose either fixed points or the datum %q, not both", o.Datum)
	case o.Datum == Given && o.Free != 0:
		return o, errors.New("the datum \"given\" transforms nothing, so no motion can be freed")
	case !(o.Alpha > 0 && o.Alpha <= maxAlpha):
		return o, fmt.Errorf("alpha is %g; it must be above 0 and at most %g", o.Alpha, maxAlpha)
	}

	return o, nil
}
