package service

import (
	"context"
	"errors"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/axis"
	"deformation-monitor/internal/fault"
	"deformation-monitor/storage"
)

// withPoints returns an epoch with its points, and without cofactors.
func (s *Service) withPoints(ctx context.Context, record storage.Record) (e *epochs.Epoch, err error) {
	e = &record.Header
	e.Points, err = s.store.Points(ctx, record)
	return e, err
}

// layAxis lays a definition in the site's baseline, and carries it into the coordinates of an epoch.
func (s *Service) layAxis(ctx context.Context, site storage.Site, definition axis.Definition, in storage.Record) (*axis.Axis, error) {
	base, err := s.store.Baseline(ctx, site)
	if errors.Is(err, storage.ErrNotFound) {
		return nil, fault.Conflictf("the site has no epoch in use")
	}
	if err != nil {
		return nil, err
	}

	baseline, err := s.withPoints(ctx, base)
	if err != nil {
		return nil, err
	}

	laid, err := fault.Compute(func() (*axis.Axis, error) { return definition.Lay(baseline) })
	if err != nil || in.ID == base.ID {
		return laid, err
	}

	other, err := s.withPoints(ctx, in)
	if err != nil {
		return nil, err
	}
	return fault.Compute(func() (*axis.Axis, error) { return laid.In(other) })
}

// addAxis gives a stretch the site's axis, in the coordinates of an epoch. One that cannot be laid must not keep the other results from being shown.
func (s *Service) addAxis(ctx context.Context, st *stretch, in storage.Record) (err error) {
	definition := s.Settings(st.site.Name).Axis
	if definition.IsZero() {
		return nil
	}

	st.axis, err = s.layAxis(ctx, st.site, definition, in)
	if fault.IsPermanent(err) {
		st.findings.Add(epochs.Doubtf("axis-not-laid", "The site's axis cannot be used: %v.", err))
		return nil
	}
	return err
}

// CheckAxis says why a definition cannot be laid in the site's baseline. A site with no epoch accepts any that is valid.
func (s *Service) CheckAxis(ctx context.Context, siteName string, definition axis.Definition) error {
	site, err := s.site(ctx, siteName)
	if err != nil {
		return err
	}

	base, err := s.store.Baseline(ctx, site)
	if errors.Is(err, storage.ErrNotFound) {
		return fault.Invalid(definition.Validate())
	}
	if err != nil {
		return err
	}

	_, err = s.layAxis(ctx, site, definition, base)
	return err
}
