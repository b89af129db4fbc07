package service

import (
	"slices"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs"
	"deformation-monitor/epochs/axis"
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

	series := report.NewSeries(readings, numbers, fit, t.axes)
	series.Note(slices.Concat(findings, t.findings)...)
	if t.axis != nil {
		series.SetAxis(t.axis, readings, fit)
	}

	// The present rate of a model that ends early is not the present one.
	if model != nil && t.fitTo.IsZero() {
		series.Trend.Limits = limitsOf(model, readings[0].Point, t.axis, s.Settings(t.site.Name).Rules)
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
func limitsOf(model *kinematic.Model, point epochs.Point, structure *axis.Axis, rules []alerts.Rule) (limits []report.Limit) {
	for _, rule := range alerts.WithDefaults(rules) {
		if rule.DisplacementMM == 0 || !rule.Watches(point.ID) {
			continue
		}

		switch direction, directed := rule.Component.Direction(point, structure); {
		case directed:
			limits = append(limits, report.NewLimit(rule, arrivalAlong(model, direction, rule)))
		case !rule.Component.OnAxis():
			axes := [3]bool{true, true, rule.Component != alerts.Horizontal}
			arrival, _ := model.Reaches([3]float64{}, axes, rule.DisplacementMM/1000)
			limits = append(limits, report.NewLimit(rule, arrival))
		}
	}
	return limits
}

// arrivalAlong returns the arrival at a limit on either side that the rule bounds. A point moves towards only one of them.
func arrivalAlong(model *kinematic.Model, direction [3]float64, rule alerts.Rule) (first kinematic.Arrival) {
	for _, sign := range rule.Sign.Factors() {
		toward := [3]float64{sign * direction[0], sign * direction[1], sign * direction[2]}
		if arrival, comes := model.ReachesToward([3]float64{}, toward, rule.DisplacementMM/1000); comes && !first.Passed {
			first = arrival
		}
	}
	return first
}
