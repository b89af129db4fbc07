package formats

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/formats/internal/precision"
	"deformation-monitor/epochs/formats/internal/prism"
	"deformation-monitor/epochs/formats/internal/weather"
	"deformation-monitor/internal/prose"
)

// bySpecificity orders a setting's keys, which are names or patterns: the names first, then the longer patterns.
func bySpecificity[V any](byPoint map[string]V) []string {
	wildcards := func(key string) int { return min(1, strings.Count(key, "*")+strings.Count(key, "?")) }
	return slices.SortedFunc(maps.Keys(byPoint), func(a, b string) int {
		return cmp.Or(wildcards(a)-wildcards(b), len(b)-len(a), strings.Compare(a, b))
	})
}

// prisms returns the constants that the options give, by name or pattern.
func (o Options) prisms() (map[string]prism.History, error) {
	dates, err := o.Dates()
	if err != nil {
		return nil, err
	}

	histories := map[string]prism.History{}
	for _, key := range bySpecificity(o.PrismsMM) {
		histories[key], err = prism.ParseHistory(o.PrismsMM[key], dates)
		if err != nil {
			return nil, fmt.Errorf("the prism constant of %.40q: %w", key, err)
		}
	}

	return histories, nil
}

// addPrismConstants lengthens the distances to the targets that have a constant in the options, and none in the file.
func (f *File) addPrismConstants(opts Options) error {
	histories, err := opts.prisms()
	if err != nil || len(histories) == 0 || f.Survey == nil {
		return err
	}

	keys := bySpecificity(histories)
	constants := map[string]float64{}
	for _, p := range f.Survey.Points {
		for _, key := range keys {
			if f.corrected.Prisms[p.ID] || !epochs.Matches([]string{key}, p.ID) {
				continue
			}
			if histories[key].IsDated() && f.Survey.Time.IsZero() {
				return cmp.Or(f.TimeError, fmt.Errorf("the prism constant of %s depends on the date, and the file has none: put one in the file or in its name", p.ID))
			}

			if metres, holds := histories[key].At(f.Survey.Time); holds {
				constants[p.ID] = metres
				break
			}
		}
	}

	var added []string
	for _, g := range f.Survey.Groups {
		prism.Add(g.Observations, func(target string) float64 {
			if constants[target] != 0 {
				added = append(added, fmt.Sprintf("%s %+.4g mm", target, constants[target]/precision.MM))
			}
			return constants[target]
		})
	}

	if len(added) > 0 {
		f.note(epochs.Remarkf("prism-constants-added", "Prism constants were added to the distances: %s.", prose.List(added)))
	}

	return nil
}

// noteWeather tells what became of a request to correct the distances for the weather.
func (f *File) noteWeather(opts Options) {
	instrument, _ := weather.Parse(opts.Weather) // The options have been validated.
	hasDistance := func(g epochs.Group) bool { return slices.ContainsFunc(g.Observations, prism.IsDistance) }

	switch ppm := f.corrected.PPM; {
	case instrument == weather.Instrument{} || f.Survey == nil || !slices.ContainsFunc(f.Survey.Groups, hasDistance):
	case len(ppm) == 0:
		f.note(epochs.Doubtf("weather-missing",
			"The distances were not corrected for the weather as the settings ask: that needs a table with columns of temperature and pressure."))
	default:
		f.note(epochs.Remarkf("weather-applied", "The distances were corrected for the weather, by %+.1f to %+.1f ppm.", slices.Min(ppm), slices.Max(ppm)))
	}
}
