package api_test

import (
	"net/http"
	"testing"

	"deformation-monitor/internal/mailtest"
	"deformation-monitor/internal/service/servicetest"
	"deformation-monitor/internal/web/webtest"
)

func TestSendReport(t *testing.T) {
	t.Parallel()
	mail := mailtest.Start(t)
	server := webtest.Start(t, webtest.Setup{Config: "[sites.dam]\nreport_to = ['client@example.org']\n" + mail.Channel()})

	servicetest.ImportDays(t, server.Service, 0)
	server.Post(dam+"/reports", "").Want(http.StatusConflict, "a comparison needs two")

	servicetest.ImportDays(t, server.Service, 1)
	server.Post(dam+"/reports", `{"by": "the surveyor"}`, "Content-Type: application/json").Want(http.StatusOK, `"ordered_by":"the surveyor"`)

	sent := mail.Await()
	server.Get(dam+"/reports").Want(http.StatusOK, sent.Subject).WantHeader("X-Total-Count", "1")
}
