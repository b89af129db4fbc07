package service

import (
	"slices"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/epochs/kinematic"
	"deformation-monitor/internal/report"
)

// leastForRecordNoise is the number of epochs from which each displacement's errors come from the record, unless the user says otherwise.
const leastForRecordNoise = 20

// fitSeries fits one point's model to its readings, and converts both.
func (s *Service) fitSeries(t *tracking, readings []compare.Reading, numbers []int) *report.Series {
	point := readings[0].Point.ID
	positions, dof, findings := compare.Positions(readings, t.opts)
	model := kinematic.Fit(positions, kinematic.Options{
		Alpha: t.opts.Alpha,
		DOF:   dof,
		Plain: t.plain,
		Steps: kinematic.StepsOf(t.steps, point),
		Loads: t.loads,
		FitTo: t.fitTo,
	})

	fit := report.Fit{Model: model}
	if model != nil {
		for _, i := range model.Wild {
			fit.WildTimes = append(fit.WildTimes, positions[i].Time)
		}
		fit.Surge = kinematic.Forecast(positions, t.loads)
		fit.RecordNoise = !t.plain && model.Noise.Kind != kinematic.StatedNoise && (len(readings) >= leastForRecordNoise || t.choice.Variance != "")
	}
	if fit.RecordNoise {
		useRecordNoise(readings, model)
	}

	series := report.NewSeries(readings, numbers, fit, t.base.Axes)
	series.Note(slices.Concat(findings, t.findings)...)

	// The present rate of a model that ends early is not the present one.
	if model != nil && t.fitTo.IsZero() {
		series.Trend.Limits = limitsOf(model, point, s.Settings(t.site.Name).Rules)
	}

	return series
}

// useRecordNoise gives each displacement the errors and the test that follow from the record's noise.
func useRecordNoise(readings []compare.Reading, model *kinematic.Model) {
	for i := range readings {
		r := &readings[i]
		if r.Rank != model.Velocity.Rank {
			continue
		}

		judged := model.Judge(r.Shift, r.Covariance)
		r.Covariance = judged.Covariance
		r.Test = compare.Test(judged.Test)
		r.DOF = model.Noise.DOF
	}
}

// limitsOf says when the point reaches the limit of displacement of each rule that watches it.
func limitsOf(model *kinematic.Model, point string, rules []alerts.Rule) (limits []report.Limit) {
	for _, rule := range alerts.WithDefaults(rules) {
		if rule.DisplacementMM == 0 || !rule.Watches(point) {
			continue
		}

		inPlan := rule.Component != alerts.Vertical
		axes := [3]bool{inPlan, inPlan, rule.Component != alerts.Horizontal}
		arrival, _ := model.Reaches([3]float64{}, axes, rule.DisplacementMM/1000)
		limits = append(limits, report.NewLimit(rule, arrival))
	}
	return limits
}
