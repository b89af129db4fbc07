package config

import (
	"fmt"
	"strings"

	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/option"
	"deformation-monitor/stransform"
)

// Choice is the datum and the tests of a comparison as users give them: in a
// site's settings, in flags or in an address. A zero field is not set, unless it is Given.
type Choice struct {
	Fixed []string `toml:"fixed" topic:"datum" value:"points" help:"fix these points: a pair P,R, or any other number by least squares"`
	Datum string   `toml:"datum" topic:"datum" enum:"auto,all,given" value:"datum" help:"in place of fixed points, a datum: auto (the stable points), all, or given (as delivered)"`

	Reference []string `toml:"reference" topic:"search" value:"points" help:"seek the stable points only among these points; * and ? match any text"`
	Ignore    []string `toml:"ignore" topic:"search" merge:"add" value:"points" help:"leave out these points, such as free stations; * and ? match any text"`
	Free      []string `toml:"free" topic:"search" value:"motions" help:"release motions that the observations fix: scale, rz, tilt, scale-xy"`

	Alpha    float64 `toml:"alpha" topic:"tests" above:"0" max:"0.5" value:"chance" help:"the chance of any false movement" default:"0.05"`
	Variance string  `toml:"variance" topic:"tests" enum:"pooled,apriori,record" value:"kind" help:"take the errors by the kind pooled (both m0), apriori, or record (the noise of a site's epochs)" default:"record from 20 stored epochs on, else pooled"`

	Groups map[string][]string `toml:"groups" topic:"groups" flag:"group" value:"NAME=POINTS" help:"test NAME=POINTS as one block, as in crest=C1,C2,D*"`

	// Given holds the keys that a flag or a parameter has set, even to nothing.
	Given option.Keys `toml:"-" json:"-"`
}

// The topics of ChoiceOptions.
const (
	// TopicDatum names the datum.
	TopicDatum = "datum"
	// TopicSearch narrows the points and the motions that a datum is made of.
	TopicSearch = "search"
	// TopicTests steers the tests between two epochs.
	TopicTests = "tests"
	// TopicGroups asks for tests of several points as one block.
	TopicGroups = "groups"
)

// ChoiceOptions are the fields of Choice, for flags, parameters and forms.
var ChoiceOptions = option.Of[Choice]()

// Over returns the site's choice with what c sets replaced. Ignored points and groups add up.
func (c Choice) Over(site Choice) Choice {
	// Each of these chooses a datum, so it takes the place of the site's however that was chosen.
	if len(c.Fixed) > 0 || c.Datum != "" || len(c.Reference) > 0 {
		site.Fixed = nil
		site.Datum = ""
	}

	merged := ChoiceOptions.Over(c, site)

	// Epochs that stay as delivered are not transformed, so the site's free motions do not apply.
	if strings.EqualFold(merged.Datum, string(compare.Given)) {
		merged.Free = c.Free
	}

	return merged
}

// OrAll returns the choice, with the datum of all points if it names none.
func (c Choice) OrAll() Choice {
	if len(c.Fixed) == 0 && c.Datum == "" {
		c.Datum = string(compare.All)
	}
	return c
}

// Comparison returns the options that the choice stands for.
func (c Choice) Comparison() (compare.Options, error) {
	free, err := stransform.ParseMotions(trimmed(c.Free)...)
	if err != nil {
		return compare.Options{}, err
	}

	variance := strings.ToLower(c.Variance)
	if variance != "" && variance != RecordVariance && !c.NamesStatedNoise() {
		return compare.Options{}, fmt.Errorf("unknown variance %q: use pooled, apriori or record", c.Variance)
	}

	return compare.Options{
		Datum:     compare.Datum(strings.ToLower(c.Datum)),
		Fixed:     trimmed(c.Fixed),
		Reference: trimmed(c.Reference),
		Ignore:    trimmed(c.Ignore),
		Free:      free,
		Alpha:     c.Alpha,
		Apriori:   variance == "apriori",
	}.Normalised()
}

// RecordVariance takes the noise from a site's record.
const RecordVariance = "record"

// NamesStatedNoise reports whether the user asked for the epochs' own precision, and so not for the record's.
func (c Choice) NamesStatedNoise() bool {
	return strings.EqualFold(c.Variance, "pooled") || strings.EqualFold(c.Variance, "apriori")
}

// trimmed drops the spaces that people type after commas.
func trimmed(names []string) (clean []string) {
	for _, name := range names {
		clean = append(clean, strings.TrimSpace(name))
	}
	return clean
}
