package service

import (
	"context"
	"slices"
	"strings"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/prose"
	"deformation-monitor/storage"
)

// checkBelongs doubts a survey that shares no point with any that the site has had, or refuses it.
// It is most often another site's, but may be the first of a group of points that is measured on its own.
func (in *intake) checkBelongs(ctx context.Context, a *arrival) error {
	names := make([]string, len(a.epoch.Points))
	for i, p := range a.epoch.Points {
		names[i] = p.ID
	}

	strangers, err := in.tx.AllStrangers(ctx, in.site.ID, names)
	if err != nil || !strangers {
		return err
	}

	if a.mustBelong {
		return fault.Invalidf("%s shares no point with site %s: it has %s. If they are new points of this site, "+
			"tick \"All its points are new\" on the page, or send new_points=true", a.draft.SourceName, in.site.Name, prose.List(names))
	}

	in.result.Note(epochs.Doubtf("no-known-point",
		"%s shares no point with the other epochs of site %s. If it belongs to another site, exclude it.", a.draft.SourceName, in.site.Name))
	return nil
}

// CheckSiteName refuses a name that differs only in letter case from that of a stored or a configured site,
// since the rules written for the one would never see the epochs of the other.
// Two such sites that are both stored stay usable.
func (s *Service) CheckSiteName(ctx context.Context, name string) error {
	sites, err := s.store.Sites(ctx)
	if err != nil {
		return err
	}

	inFile, err := s.SitesInFile(ctx)
	if err != nil {
		return err
	}

	stored := siteNames(sites)
	for _, other := range slices.Concat(stored, inFile) {
		bothStored := slices.Contains(stored, name) && slices.Contains(stored, other)
		if !differInCase(name, other) || bothStored {
			continue
		}

		where := "in the configuration"
		if slices.Contains(stored, other) {
			where = "in the database"
		}
		return fault.Conflictf("site %q differs only in letter case from site %q %s: spell them alike, or give one of them another name", name, other, where)
	}

	return nil
}

// Namesakes doubts the stored sites whose names differ only in letter case.
func Namesakes(sites []storage.Site) (findings epochs.Findings) {
	for i, site := range sites {
		for _, other := range sites[:i] {
			if differInCase(site.Name, other.Name) {
				findings.Add(epochs.Doubtf("sites-differ-in-case",
					"Sites %s and %s differ only in letter case, yet the rules of one do not apply to the epochs of the other.", other.Name, site.Name))
			}
		}
	}
	return findings
}

func differInCase(a, b string) bool { return a != b && strings.EqualFold(a, b) }

func siteNames(sites []storage.Site) []string {
	names := make([]string, len(sites))
	for i, site := range sites {
		names[i] = site.Name
	}
	return names
}
