package config

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"deformation-monitor/epochs/compare"
	"deformation-monitor/stransform"
)

// Choice is the datum and the tests of a comparison as users give them: in a
// site's settings, in flags or in an address. Each zero field is not set.
type Choice struct {
	Fixed []string `toml:"fixed"`
	// Datum is auto, all or given.
	Datum     string   `toml:"datum"`
	Reference []string `toml:"reference"`
	Ignore    []string `toml:"ignore"`
	Free      []string `toml:"free"`
	Alpha     float64  `toml:"alpha"`
	// Variance is pooled or apriori.
	Variance string `toml:"variance"`
	// Groups maps a name to the points that are tested as one block.
	Groups map[string][]string `toml:"groups"`
}

// Over returns the site's choice with what c sets replaced. Ignored points and groups add up.
func (c Choice) Over(site Choice) Choice {
	if len(c.Fixed) == 0 && c.Datum == "" && len(c.Reference) == 0 {
		c.Fixed, c.Datum = site.Fixed, site.Datum
	}
	if len(c.Reference) == 0 {
		c.Reference = site.Reference
	}
	if len(c.Free) == 0 && !strings.EqualFold(c.Datum, string(compare.Given)) {
		c.Free = site.Free
	}

	groups := map[string][]string{}
	maps.Copy(groups, site.Groups)
	maps.Copy(groups, c.Groups)
	c.Groups = groups
	c.Ignore = slices.Concat(site.Ignore, c.Ignore)
	c.Alpha = cmp.Or(c.Alpha, site.Alpha)
	c.Variance = cmp.Or(c.Variance, site.Variance)
	return c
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
	if variance != "" && variance != "pooled" && variance != "apriori" {
		return compare.Options{}, fmt.Errorf("unknown variance %q: use pooled or apriori", c.Variance)
	}

	return compare.Options{
		Datum: compare.Datum(strings.ToLower(c.Datum)), Fixed: trimmed(c.Fixed), Reference: trimmed(c.Reference), Ignore: trimmed(c.Ignore),
		Free: free, Alpha: c.Alpha, Apriori: variance == "apriori",
	}.Normalised()
}

// ParseGroups reads groups written as "crest=C1,C2,D*". With no name, the list names itself.
func ParseGroups(texts []string) map[string][]string {
	groups := map[string][]string{}
	for _, text := range texts {
		name, points, named := strings.Cut(text, "=")
		if !named || name == "" {
			name, points = text, text
		}
		groups[strings.TrimSpace(name)] = trimmed(strings.Split(points, ","))
	}

	return groups
}

// trimmed drops the spaces that people type after commas.
func trimmed(names []string) (clean []string) {
	for _, name := range names {
		clean = append(clean, strings.TrimSpace(name))
	}
	return clean
}
