package service

import (
	"context"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/memory"
	"deformation-monitor/internal/picture"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/report/plot"
	"deformation-monitor/storage"
)

// planKey is the setting that places a site's plan.
const planKey = "plan"

// DescribePlan says whether a site has a plan, and where that lies.
func (s *Service) DescribePlan(ctx context.Context, siteName string) (*report.Plan, error) {
	plan, err := s.unplacedPlan(ctx, siteName)
	if err != nil {
		return nil, err
	}

	plan.Place(s.Settings(siteName).Plan)
	return plan, nil
}

func (s *Service) unplacedPlan(ctx context.Context, siteName string) (*report.Plan, error) {
	site, err := s.site(ctx, siteName)
	if err != nil {
		return nil, err
	}

	pictures, err := s.Pictures(ctx, siteName)
	if err != nil {
		return nil, err
	}

	record, err := s.selectEpoch(ctx, site, "", baseline)
	if fault.IsPermanent(err) {
		// A site with no epoch has no points yet.
		return report.NewPlan(site.Name, pictures.Find(Plan), &epochs.Epoch{}), nil
	}
	if err != nil {
		return nil, err
	}

	loaded, err := s.store.Positions(ctx, []storage.Record{record})
	if err != nil {
		return nil, err
	}

	return report.NewPlan(site.Name, pictures.Find(Plan), loaded[0]), nil
}

// RemovePlan takes out the picture, and its placement if that is stored.
func (s *Service) RemovePlan(ctx context.Context, siteName string, why Reason) (*report.Plan, error) {
	if _, err := s.ChangeSettings(ctx, siteName, SettingsChange{Set: map[string]any{planKey: nil}, Reason: why}); err != nil {
		return nil, err
	}
	if _, err := s.DeletePicture(ctx, siteName, Plan); err != nil {
		return nil, err
	}

	return s.DescribePlan(ctx, siteName)
}

// PlacedPlan returns the plan for the maps of a site that has been looked up, or nil if it has none
// that is placed. address says where a page finds the picture with a SHA-256.
func (s *Service) PlacedPlan(ctx context.Context, siteName string, address func(sha256 string) string) (*plot.Plan, error) {
	setting := s.Settings(siteName).Plan
	if setting == nil {
		return nil, nil
	}

	pictures, err := s.Pictures(ctx, siteName)
	if err != nil {
		return nil, err
	}

	stored := pictures.Find(Plan)
	if stored == nil || !setting.Fits(stored.SHA256) {
		return nil, nil
	}

	return &plot.Plan{Address: address(stored.SHA256), Width: stored.Width, Height: stored.Height, Setting: setting}, nil
}

// A report must fit in a mail, so a plan of more bytes is reduced. That side has 340 dots to the inch across A4.
const (
	reportPlanBytes = 1 << 20
	reportPlanSide  = 2400
)

// planForReport is PlacedPlan with the picture in its address.
func (s *Service) planForReport(ctx context.Context, siteName string) (*plot.Plan, error) {
	setting := s.Settings(siteName).Plan
	if setting == nil {
		return nil, nil
	}

	whole, err := s.Picture(ctx, siteName, Plan)
	if fault.IsPermanent(err) || (err == nil && !setting.Fits(pictureSum(whole.Content))) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}

	shown, err := s.reduceForReport(ctx, whole)
	if err != nil {
		return nil, err
	}

	return &plot.Plan{Address: shown.DataURL(), Width: whole.Width, Height: whole.Height, Setting: setting}, nil
}

func (s *Service) reduceForReport(ctx context.Context, p picture.Picture) (picture.Picture, error) {
	if len(p.Content) <= reportPlanBytes {
		return p, nil
	}

	leave, err := s.gate.Enter(ctx, min(memory.Bytes(p.Memory()), s.gate.Most()))
	if err != nil {
		return p, err
	}
	defer leave()

	return fault.Compute(func() (picture.Picture, error) { return p.Reduced(reportPlanSide) })
}
