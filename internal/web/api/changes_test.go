package api_test

import (
	"io"
	"net/http"
	"strings"
	"testing"

	"deformation-monitor/internal/report"
)

const asJSON = "Content-Type: application/json"

func TestExcludeIncludeAndBaseline(t *testing.T) {
	server := withDam(t)
	wantSpan := func(from, to int) {
		t.Helper()
		if got := decode[report.Comparison](server.Get(dam + "/displacements").Want(http.StatusOK)); got.From.Number != from || got.To.Number != to {
			t.Errorf("epochs %d to %d are compared, want %d to %d", got.From.Number, got.To.Number, from, to)
		}
	}

	server.Post(dam+"/epochs/4/exclude", `{"nte":"ice"}`, asJSON).Want(http.StatusUnprocessableEntity, "body.nte")
	server.Post(dam+"/epochs/4/exclude", `{"note":`, asJSON).Want(http.StatusBadRequest)
	server.Post(dam+"/epochs/4/exclude", `note=ice`, "Content-Type: application/x-www-form-urlencoded").Want(http.StatusUnsupportedMediaType, "application/json")
	server.Post(dam+"/epochs/4/exclude?note=ice", "").Want(http.StatusUnprocessableEntity, "unknown parameter")
	server.Post(dam+"/epochs/4/exclude", "", "Accept: image/png").Want(http.StatusNotAcceptable)
	long := `{"note":"` + strings.Repeat("x", 70_000) + `"}`
	server.Post(dam+"/epochs/4/exclude", long, asJSON).Want(http.StatusRequestEntityTooLarge, "64 kB")
	server.Do(http.MethodPost, dam+"/epochs/4/exclude", io.MultiReader(strings.NewReader(long)), asJSON).Want(http.StatusRequestEntityTooLarge)
	wantSpan(1, 4)

	server.Post(dam+"/epochs/latest/exclude", `{"note":"<b>iced</b> over"}`, asJSON).Want(http.StatusOK, `"excluded":true`, "<b>iced</b> over")
	wantSpan(1, 3)
	server.Post(dam+"/epochs/4/baseline", "").Want(http.StatusConflict, "include it first")
	server.Post(dam+"/epochs/2025-02-01/baseline", "").Want(http.StatusOK, `"baseline":true`)
	server.Post(dam+"/epochs/4/include", "").Want(http.StatusOK, `"excluded":false`)
	wantSpan(2, 4)
}

func TestAmendmentsRecordWho(t *testing.T) {
	server := withDam(t)
	bearer := "Authorization: Bearer " + server.Token("control room", "write")
	server.Post(dam+"/epochs/2/baseline", `{"by":"duty engineer","note":"rebuilt"}`, asJSON, bearer).
		Want(http.StatusOK, `"action":"baseline","by":"duty engineer (token control room)","note":"rebuilt"`)

	// This is what curl -d '' sends.
	server.Post(dam+"/epochs/1/baseline", "", "Content-Type: application/x-www-form-urlencoded", bearer).Want(http.StatusOK, `"by":"control room"`)
}

func TestAcknowledgementRecordsWho(t *testing.T) {
	server := withDam(t)
	bearer := "Authorization: Bearer " + server.Token("control room", "write")
	server.Get("/api/v1/alerts?state=open&point=P7&site=dam").Want(http.StatusOK, `"total":1`, `"kind":"movement"`)
	for _, c := range []struct{ body, header, by, note string }{
		{``, asJSON, "local user", ""},
		{`{"by":"duty engineer","note":"seen"}`, asJSON, "duty engineer", "seen"},
		{`{"note":"resurvey ordered"}`, bearer, "control room", "resurvey ordered"},
		{`{"by":"duty engineer"}`, bearer, "duty engineer (token control room)", ""},
	} {
		server.Post("/api/v1/alerts/1/ack", c.body, c.header).Want(http.StatusOK, `"state":"acknowledged"`)
		history := decode[report.AlertDetail](server.Get("/api/v1/alerts/1")).History
		if last := history[len(history)-1]; last.By != c.by || last.Note != c.note {
			t.Errorf("%s was recorded as %+v", c.body, last)
		}
	}

	server.Get("/api/v1/alerts?state=open").Want(http.StatusOK, `"total":0`)
	server.Post("/api/v1/alerts/9/ack", "").Want(http.StatusNotFound)
}
