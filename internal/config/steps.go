package config

import (
	"fmt"

	"deformation-monitor/epochs/formats/text"
	"deformation-monitor/epochs/kinematic"
)

// Step is a step that the user knows of, such as a prism that was replaced. Trends fit its size.
type Step struct {
	// Points are names or patterns; none means every point.
	Points []string `toml:"points"`
	Time   any      `toml:"time"`
}

func parseSteps(steps []Step, dates text.Dates) (known []kinematic.KnownStep, err error) {
	for i, step := range steps {
		if step.Time == nil {
			return nil, fmt.Errorf("step %d needs a time", i+1)
		}

		when, err := parseTime(step.Time, dates)
		if err != nil {
			return nil, fmt.Errorf("step %d: %w", i+1, err)
		}

		known = append(known, kinematic.KnownStep{Points: trimmed(step.Points), Time: when})
	}
	return known, nil
}

// KnownSteps returns the steps that the settings declare.
func (s Site) KnownSteps() []kinematic.KnownStep { return s.knownSteps }
