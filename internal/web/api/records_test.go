package api_test

import (
	"net/http"
	"strings"
	"testing"

	"deformation-monitor/internal/service/servicetest"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/internal/web/api"
	"deformation-monitor/internal/web/webtest"
)

func TestUploadLog(t *testing.T) {
	t.Parallel()
	server := webtest.Start(t, webtest.Setup{})
	station := simulate.Station{Name: "TS", Prisms: 6, Start: servicetest.Day(0)}
	log := simulate.LogHeadings + station.Rows(0, 6)

	server.Post(dam+"/epochs?name=log.csv", log).Want(http.StatusCreated, `"splits":[{"source":"log.csv","cycles":6,`)
	server.Post(dam+"/epochs?name=log.csv", log).Want(http.StatusOK)
	server.Post(dam+"/epochs?name=log.csv", log+station.Rows(6, 7)).Want(http.StatusCreated)
	server.Get(dam+"/epochs").WantHeader("X-Total-Count", "7")
}

func TestUploadLoads(t *testing.T) {
	t.Parallel()
	server := webtest.Start(t, webtest.Setup{})

	// The notes make it larger than the body of any other request may be.
	table := "date,water level [m]\n03/04/2025,207\n04/04/2025,207.5\n" + strings.Repeat("# a note\n", api.MaxBody/8)
	server.Post(dam+"/loads", table).Want(http.StatusUnprocessableEntity, "line 2", "ambiguous")
	server.Post(dam+"/loads?date_order=dmy", table).Want(http.StatusCreated, `"new":2`)
	postForm(server, dam+"/loads", "date_order", "dmy", "loads.csv", table).Want(http.StatusOK, `"unchanged":2`)
	server.Post(dam+"/loads", "date,water level [ft]\n2025-04-05,680\n").Want(http.StatusConflict, "in ft here")

	server.Get(dam+"/loads").Want(http.StatusOK, `"name":"water level","unit":"m","readings":2`)
	server.Get(dam+"/loads/water%20level?offset=1&format=csv").Want(http.StatusOK, "2025-04-04T00:00:00Z,207.5").WantHeader("X-Total-Count", "2")
	server.Get(dam+"/loads/air").Want(http.StatusNotFound, "the loads are water level")
}
