package service

import (
	"context"
	"slices"
	"strings"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/config"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
)

// Checklist says what a site still lacks for a working alarm. That of a simulated site is empty, since it alerts nobody.
func (s *Service) Checklist(ctx context.Context, described *report.Site) (*report.Checklist, error) {
	site, err := s.site(ctx, described.Name)
	if err != nil {
		return nil, err
	}

	list := &report.Checklist{Site: site.Name, Steps: []report.SetUpStep{}}
	simulated, err := s.store.IsSimulated(ctx, site.ID)
	if err != nil || simulated {
		return list, err
	}

	settings := s.Settings(site.Name)
	list.Steps = append(list.Steps, epochsStep(described.Epochs), referenceStep(settings.Choice), limitsStep(settings.Rules), s.recipientsStep(site.Name))
	return list, nil
}

func epochsStep(count int) report.SetUpStep {
	step := report.SetUpStep{Key: "epochs", Title: "Upload two surveys", Done: count >= 2, State: "The site has " + prose.Count(count, "epoch") + "."}
	if !step.Done {
		step.State += " A displacement needs two."
	}
	return step
}

func referenceStep(choice config.Choice) report.SetUpStep {
	step := report.SetUpStep{Key: "reference", Title: "Choose the reference points", Done: true}
	switch datum := compare.Datum(strings.ToLower(choice.Datum)); {
	case len(choice.Fixed) > 0:
		step.State = "The fixed points are " + prose.List(choice.Fixed) + "."
	case datum == compare.Given:
		step.State = "The coordinates are taken as delivered."
	case datum == compare.All:
		step.State = "All points carry the datum."
	case len(choice.Reference) > 0:
		step.State = "They are " + prose.List(choice.Reference) + "."
	default:
		step.Done = datum == compare.Auto
		step.State = "Stable points are sought among all points, which fails if most of them move."
	}
	return step
}

func limitsStep(rules []alerts.Rule) report.SetUpStep {
	step := report.SetUpStep{Key: "limits", Title: "Set a limit for an alarm"}
	step.Done = slices.ContainsFunc(rules, func(r alerts.Rule) bool { return r.Level == alerts.Alarm })
	switch {
	case step.Done:
		step.State = "The site has " + prose.Count(len(rules), "rule") + "."
	case len(rules) > 0:
		step.State = "No rule has the level alarm."
	default:
		step.State = "With no rule, any significant movement gives a warning, and nothing gives an alarm."
	}
	return step
}

func (s *Service) recipientsStep(site string) report.SetUpStep {
	var told []string
	for _, route := range s.Routes(site) {
		if len(route.Recipients) == 0 {
			told = append(told, "the channel "+route.Name)
		}
		told = append(told, route.Recipients...)
	}

	step := report.SetUpStep{Key: "recipients", Title: "Say who is told", Done: len(told) > 0, State: "Alerts show in these pages, and go to nobody."}
	if step.Done {
		step.State = "An alarm goes to " + prose.List(told) + "."
	}
	return step
}
