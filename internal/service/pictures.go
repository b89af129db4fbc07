package service

import (
	"context"
	"errors"
	"maps"
	"slices"

	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/memory"
	"deformation-monitor/internal/picture"
	"deformation-monitor/internal/prose"
	"deformation-monitor/internal/report"
	"deformation-monitor/storage"
)

// The purposes of a site's pictures.
const (
	Logo = "logo"
	Plan = "plan"
)

var pictureLimits = map[string]picture.Limits{
	// A logo goes into every report and every mail.
	Logo: {Bytes: 1 << 20, Pixels: 4e6},
	// A sheet of A1 at 200 dots to the inch has 31 million pixels.
	Plan: {Bytes: 16 << 20, Pixels: 32e6},
}

// PictureLimits returns the limits of a picture for a purpose.
func PictureLimits(purpose string) (picture.Limits, error) {
	limits, known := pictureLimits[purpose]
	if !known {
		return limits, fault.NotFoundf("unknown purpose %.40q; a site's pictures are %s", purpose, prose.List(slices.Sorted(maps.Keys(pictureLimits))))
	}
	return limits, nil
}

// Pictures describes a site's pictures without reading them.
func (s *Service) Pictures(ctx context.Context, siteName string) (*report.Pictures, error) {
	site, err := s.site(ctx, siteName)
	if err != nil {
		return nil, err
	}

	stored, err := s.store.Pictures(ctx, site.ID)
	if err != nil {
		return nil, err
	}

	list := &report.Pictures{Site: siteName, Pictures: make([]report.Picture, len(stored))}
	for i, facts := range stored {
		list.Pictures[i] = report.Picture(facts)
	}

	return list, nil
}

// Picture returns a site's picture for a purpose. If it has none, the error is of the kind fault.ErrNotFound.
func (s *Service) Picture(ctx context.Context, siteName, purpose string) (picture.Picture, error) {
	site, _, err := s.pictureSite(ctx, siteName, purpose)
	if err != nil {
		return picture.Picture{}, err
	}

	p, err := s.store.Picture(ctx, site.ID, purpose)
	if errors.Is(err, storage.ErrNotFound) {
		return p, fault.NotFoundf("the site %s has no %s", siteName, purpose)
	}

	return p, err
}

// PutPicture checks an uploaded file, and stores its pixels in place of any picture that had the purpose.
func (s *Service) PutPicture(ctx context.Context, siteName, purpose string, content []byte) (*report.Pictures, error) {
	site, limits, err := s.pictureSite(ctx, siteName, purpose)
	if err != nil {
		return nil, err
	}

	p, err := s.cleanPicture(ctx, content, limits)
	if err != nil {
		return nil, err
	}
	if err := s.store.SavePicture(ctx, site.ID, purpose, p); err != nil {
		return nil, err
	}

	return s.Pictures(ctx, siteName)
}

func (s *Service) cleanPicture(ctx context.Context, content []byte, limits picture.Limits) (picture.Picture, error) {
	measured, err := picture.Measure(content, limits)
	if err != nil {
		return picture.Picture{}, fault.Invalid(err)
	}

	need := memory.Bytes(measured.Memory())
	if need > s.gate.Most() {
		return picture.Picture{}, fault.Invalidf("the picture needs about %v of memory, which this server cannot spare: save it with fewer pixels", need)
	}

	leave, err := s.gate.Enter(ctx, need)
	if err != nil {
		return picture.Picture{}, err
	}
	defer leave()

	return fault.Compute(func() (picture.Picture, error) { return picture.Clean(content, limits) })
}

// DeletePicture removes a site's picture for a purpose, if it has one.
func (s *Service) DeletePicture(ctx context.Context, siteName, purpose string) (*report.Pictures, error) {
	site, _, err := s.pictureSite(ctx, siteName, purpose)
	if err != nil {
		return nil, err
	}
	if err := s.store.DeletePicture(ctx, site.ID, purpose); err != nil {
		return nil, err
	}

	return s.Pictures(ctx, siteName)
}

// pictureSite looks up both the site and the purpose.
func (s *Service) pictureSite(ctx context.Context, siteName, purpose string) (storage.Site, picture.Limits, error) {
	site, err := s.site(ctx, siteName)
	if err != nil {
		return site, picture.Limits{}, err
	}

	limits, err := PictureLimits(purpose)
	return site, limits, err
}
