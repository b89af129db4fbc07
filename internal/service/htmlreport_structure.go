package service

import (
	"context"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/report/htmlreport"
)

// reportDifferences is how many differences a report follows. Each reads every epoch.
const reportDifferences = 12

// addStructure gives a report the profile of a site that has an axis, and the differences that its rules limit.
func (s *Service) addStructure(ctx context.Context, r *htmlreport.Report, q Query) (err error) {
	site := r.Comparison.Site
	if r.Comparison.Axis != nil {
		r.Profile, err = s.Profile(ctx, site, ProfileQuery{Query: q})
		if err := noteIfLeftOut(r, "profile", err); err != nil {
			return err
		}
	}

	ruled := len(alerts.Differences(r.Rules))
	if ruled == 0 {
		return nil
	}

	r.MoreDifferences = max(ruled-reportDifferences, 0)
	r.Differences, err = s.Differences(ctx, site, DifferenceQuery{Query: q, Most: reportDifferences})
	return noteIfLeftOut(r, "table of differences", err)
}

// noteIfLeftOut lets a report go without a part that the site's epochs cannot give. It returns any other error.
func noteIfLeftOut(r *htmlreport.Report, part string, err error) error {
	if !fault.IsPermanent(err) {
		return err
	}

	r.Note(epochs.Doubtf("report-part-missing", "There is no %s: %v.", part, err))
	return nil
}
