package api_test

import (
	"net/http"
	"testing"

	"deformation-monitor/internal/service/servicetest"
	"deformation-monitor/internal/web/webtest"
)

// The surveys are made at midnight in UTC, which is the evening before at the site.
func TestDownloadsAreNamedForTheirSitePointAndDates(t *testing.T) {
	t.Parallel()
	server := webtest.Start(t, webtest.Setup{Config: "[sites.dam]\ntime_zone = 'America/Lima'"})
	for n, day := range []int{1, 31} {
		_, file := server.Survey(12, n+1)
		server.Post(dam+"/epochs?time="+servicetest.Day(day).Format("2006-01-02T15:04Z"), file).Want(http.StatusCreated)
	}

	for path, name := range map[string]string{
		"/displacements?format=csv":                 "dam_displacements_2025-01-01_2025-01-31.csv",
		"/points/P5/series?format=csv":              "dam_P5_series_2025-01-01_2025-01-31.csv",
		"/changes/distance?points=P1,P7&format=csv": "dam_changes_distance_P1-P7_2025-01-01_2025-01-31.csv",
		"/epochs?format=csv":                        "dam_epochs_2025-01-01_2025-01-31.csv",
		"/epochs/2/points?format=csv":               "dam_epochs_2_points_2025-01-31.csv",
		"/workbook?fixed=P1,P12":                    "dam_workbook_2025-01-01_2025-01-31.xlsx",
		"/report":                                   "dam_report_2025-01-01_2025-01-31.html",
	} {
		server.Get(dam+path).Want(http.StatusOK).WantHeader("Content-Disposition", `attachment; filename="`+name+`"`)
	}
}
