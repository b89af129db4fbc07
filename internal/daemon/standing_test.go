package daemon

import (
	"testing"
	"time"

	"deformation-monitor/internal/analysis"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/service/servicetest"
)

func TestARenamedSiteKeepsItsTableInTheFile(t *testing.T) {
	t.Parallel()
	st := newStation(t, "rules = [{displacement_mm = 20}]")
	st.config.Channels[0].Sites = []string{"dam"}
	st.drop(0, 0)
	st.expect("")

	// The process that renames it does not even have the file.
	must(st.elsewhere().Rename(t.Context(), "dam", service.Renaming{To: "Dam"}))
	st.drop(1, 15)
	st.expect("")
	st.drop(2, 30)
	st.expect("opened movement P5")

	if sites := must(st.Sites(t.Context())).Sites; len(sites) != 1 || sites[0].Name != "Dam" || sites[0].Epochs != 3 {
		t.Errorf("the sites are %+v", sites)
	}

	must(st.Rename(t.Context(), "Dam", service.Renaming{To: "weir"}))
	_, err := st.Import(t.Context(), "dam", []analysis.Source{servicetest.Source(t, 3, nil)}, service.ImportOptions{})
	servicetest.WantProblem(t, err, fault.ErrConflict, `"dam" leads to the site "weir"`)

	st.configure("[sites.weir]")
	_, err = st.Process(t.Context())
	servicetest.WantProblem(t, err, fault.ErrConflict, "[sites.dam] and [sites.weir] are both for the site")
}

func TestAFreedNameStartsAfresh(t *testing.T) {
	t.Parallel()
	st := newStation(t, "")
	must(st.CreateSite(t.Context(), "pit"))
	st.set("pit", "time_zone", "Asia/Tokyo")
	st.expect("")

	_, err := st.Rename(t.Context(), "pit", service.Renaming{To: "DAM"})
	servicetest.WantProblem(t, err, fault.ErrConflict, "is taken")
	_, err = st.Rename(t.Context(), "dam", service.Renaming{To: "weir", FreeOld: true})
	servicetest.WantProblem(t, err, fault.ErrConflict, "cannot be freed")

	must(st.Rename(t.Context(), "pit", service.Renaming{To: "old pit", FreeOld: true}))
	must(st.Import(t.Context(), "pit", []analysis.Source{servicetest.Source(t, 0, nil)}, service.ImportOptions{}))
	if got := must(st.Site(t.Context(), "pit")).Latest.Time; !got.Equal(servicetest.Day(0)) || st.Settings("old pit").TimeZone != "Asia/Tokyo" {
		t.Errorf("the new site's epoch is of %v, and the old site's zone %q", got, st.Settings("old pit").TimeZone)
	}

	// A process without the file cannot know better, but the inbox is not left without a site.
	must(st.elsewhere().Rename(t.Context(), "dam", service.Renaming{To: "weir", FreeOld: true}))
	st.check(st.watch(t.Context(), false))
	if !st.scanDue(st.stored()) {
		t.Error("the inbox is not read")
	}
}

func TestAnArchivedSiteIsSilentUntilItIsBack(t *testing.T) {
	t.Parallel()
	st := newStation(t, `expect_every = "2d"`)
	st.useClock(func() time.Time { return servicetest.Day(2) })
	must(st.Import(t.Context(), "dam", []analysis.Source{
		servicetest.Source(t, 0, nil), servicetest.Source(t, 1, map[string]float64{"P5": 30}),
	}, service.ImportOptions{}))
	st.expect("opened movement P5")

	why := service.Reason{By: "Ada", Note: "the works are finished"}
	_, err := st.Archive(t.Context(), "dam", false, why)
	servicetest.WantProblem(t, err, fault.ErrConflict, "has 1 unresolved alert")

	must(st.Archive(t.Context(), "dam", true, why))
	must(st.Process(t.Context()))
	wantWords(t, st.heard[0].Text, "Ada archived the site, which ends its watching: the works are finished")
	if got := st.news(); got != "resolved movement P5" {
		t.Errorf("the receiver heard %q", got)
	}

	st.advance(10 * 24 * time.Hour)
	st.expect("")
	_, err = st.Exclude(t.Context(), "dam", "2", why)
	servicetest.WantProblem(t, err, fault.ErrConflict, "is archived")
	_, err = st.Import(t.Context(), "dam", []analysis.Source{servicetest.Source(t, 2, nil)}, service.ImportOptions{})
	servicetest.WantProblem(t, err, fault.ErrConflict, "is archived")

	dir := t.TempDir()
	must(st.Export(t.Context(), "dam", dir, service.ExportOptions{}))
	must(st.Restore(t.Context(), "spare", dir))
	if must(st.Site(t.Context(), "spare")).ArchivedAt == nil || len(must(st.dueTasks(t.Context()))) > 0 {
		t.Error("the copy is not archived, or work is due")
	}

	must(st.Unarchive(t.Context(), "dam", why))
	st.expect("opened movement P5 | opened overdue")
}
