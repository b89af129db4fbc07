package epochs

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"
)

// The first release stored and exported warnings as bare sentences. This file
// is the only place that knows a warning by its wording. It describes what that
// release wrote, so it stays as it is when a warning is reworded or added.

// firstReleaseFinding returns the finding that a sentence of the first release stands for.
func firstReleaseFinding(sentence string) (Finding, bool) {
	if widening, ok := firstReleaseWidening(sentence); ok {
		return Finding{Code: "variances-widened", Weight: Remark, Text: sentence, Widening: widening}, true
	}

	for _, known := range firstReleaseSentences {
		opening, later, _ := strings.Cut(known.opening, "…")
		rest, opens := strings.CutPrefix(sentence, opening)
		if opens && strings.Contains(rest, later) {
			return Finding{Code: known.code, Weight: known.weight, Text: sentence}, true
		}
	}

	return Finding{}, false
}

var wideningSentence = regexp.MustCompile(
	`^The file's variances were (?:multiplied by (\d[\d.e+-]*))?(?: and )?(?:increased by a centring error of (\d[\d.e+-]*) mm)?\.$`)

// firstReleaseWidening reads the figures back. They were written with all their digits.
func firstReleaseWidening(sentence string) (Widening, bool) {
	match := wideningSentence.FindStringSubmatch(sentence)
	if match == nil {
		return Widening{}, false
	}

	scale, scaleErr := strconv.ParseFloat(cmp.Or(match[1], "0"), 64)
	centring, centringErr := strconv.ParseFloat(cmp.Or(match[2], "0"), 64)
	return Widening{Scale: scale, CentringMM: centring}, scaleErr == nil && centringErr == nil
}

// firstReleaseSentences are those that an epoch could carry. In an opening, … stands for a name or a figure.
var firstReleaseSentences = []struct {
	opening, code string
	weight        Weight
}{
	// Any format
	{"The file does not state its encoding", "encoding-guessed", Remark},
	{"The cofactor matrix given with this file was not used", "cofactors-unused", Doubt},
	{"The points given with this file were not used", "known-points-unused", Remark},
	{"The file has no coordinates or azimuths to orient it", "north-arbitrary", Remark},
	{"Aliases were applied", "aliases-applied", Remark},
	{"Aliases were not applied", "aliases-not-applied", Remark},
	{"The file is dated ", "dates-disagree", Doubt},
	{"No centring error was added", "centring-incomplete", Doubt},
	{"Where the file gives no standard deviation", "precision-assumed", Remark},
	{"This result was adjusted on ", "bent-by-ties", Doubt},

	// Epoch files
	{"The epoch file's key ", "unknown-key", Remark},
	{`The epoch file has no "free"`, "free-not-stated", Doubt},

	// gama-local
	{"Point … has different coordinates on lines", "coordinates-differ", Doubt},
	{"The file's latitude and ellipsoid are not used", "ellipsoid-unused", Remark},
	{"The length of the planned ", "planned-length-unknown", Remark},
	{"Fixed points with no observations were left out", "unobserved-fixed-points", Remark},

	// SINEX
	{"The file lacks its last line", "file-cut-short", Doubt},
	{"The stations lie far apart", "verticals-differ", Doubt},
	{"The file has standard deviations but no ", "uncorrelated", Remark},
	{"The matrix lacked the variance factor", "variance-factor-applied", Remark},
	{"The standard deviations of the estimates are ", "sigmas-disagree", Doubt},
	{"The file has several solutions for ", "latest-solution-used", Remark},
	{"Only station positions are used", "parameters-left-out", Remark},
	{"The solution has velocities", "reference-epoch-used", Doubt},
	{"The stations' epochs run from ", "long-time-span", Doubt},

	// GSI
	{"Text that is not GSI is left out", "text-left-out", Remark},
	{"Feet are taken as international feet", "international-feet", Remark},
	{"Lengths without a unit code", "unit-assumed", Remark},
	{"The survey's time, ", "time-from-instrument", Remark},
	{"The file gives coordinates without the observations", "uncorrelated", Remark},
	{"Blocks without both an easting and a northing", "incomplete-coordinates", Remark},
	{"Readings that only return to the point", "loops-left-out", Remark},
	{"The lines form ", "separate-parts", Doubt},
	{"The readings of the instrument check", "instrument-check-left-out", Remark},
	{"Staff readings that give no height difference", "lone-readings-left-out", Remark},
	{"Staff readings were repeated", "readings-repeated", Remark},
	{"The two height differences of a set-up", "station-differences", Remark},
	{"The level's own heights differ", "level-heights-differ", Doubt},
	{"Turning point numbers are used again", "turning-points-reused", Remark},
	{"Numbered points that a line passes through", "turning-points-kept", Remark},
	{"The set-ups form ", "separate-parts", Doubt},
	{"Code blocks with the code ", "station-codes-read", Remark},
	{"Code blocks that name no station", "code-blocks-left-out", Remark},
	{"Sights that bear their station's name", "sights-to-own-station", Doubt},
	{"A station's name is used again", "station-name-reused", Doubt},
	{"The instrument height changes without", "instrument-height-changed", Doubt},
	{"A free station was computed", "free-station-unclear", Doubt},
	{"Some sights have no station record", "station-unrecorded", Doubt},
	{"Instrument and target heights over ", "heights-taped", Remark},
	{"Face differences, ", "face-differences", Remark},
	{"Angles read in one face only", "single-face", Remark},
	{"No instrument height is given", "no-instrument-height", Remark},
	{"The horizontal circle was re-set", "circle-reset", Remark},
	{"Sights far from the others", "stray-sights", Doubt},
	{"Readings that differ from their repeats", "readings-scattered", Doubt},
	{"Some sights give a tripod's height", "heights-mixed", Doubt},

	// Tables
	{"Readings in face two were turned", "face-two-turned", Remark},
	{"Columns that were not understood", "columns-ignored", Remark},
	{"The row … was left out, as a summary", "summary-row-left-out", Remark},
	{"Rows with no values", "rows-left-out", Remark},
	{"Sheet … has no headings", "sheet-ignored", Remark},
	{"The coordinates look geocentric", "coordinates-geocentric", Doubt},
	{"Only the heights have standard deviations", "plan-only-locates", Remark},
	{"The table has no covariances", "uncorrelated", Remark},
	{"The rows are dated from ", "long-time-span", Doubt},
	{"The table does not say where x and y point", "axes-assumed", Remark},
	{"Within each point, the rows of the cofactor matrix", "matrix-order-assumed", Remark},
	{"The table gives neither standard deviations nor", "matrix-taken-as-covariance", Remark},
	{"Column … was taken as the lengths of levelled lines", "line-lengths-assumed", Remark},
	{"Column … names no unit for angles and was read in", "sigma-unit-assumed", Remark},
	{"The … name no unit and were read in", "sigma-unit-assumed", Remark},
	{"Horizontal distances and height differences were left out", "derived-values-left-out", Remark},
	{"An empty instrument or target height", "empty-height", Doubt},

	// Adjustment
	{"Left out because ", "left-out", Remark},
	{"Rejected as outliers: ", "outliers-rejected", Remark},
	{"Suspected as outliers, but kept: ", "outliers-kept", Doubt},
	{"m0 is … times its a priori value", "m0-too-large", Doubt},
	{"No errors are given for fixed ", "ties-without-errors", Remark},
	{"The observations do not hold this network together", "ties-kept", Doubt},
	{"The observations put ", "ties-far-off", Doubt},
	{"Distances alone cannot tell this network", "mirror-ambiguous", Doubt},
	{"Nothing gives this network a size", "no-scale", Doubt},
	{"The added vectors and coordinates are taken as", "added-in-local-frame", Remark},
	{"The added file fixes ", "fixed-point-overruled", Doubt},
}
