package api_test

import (
	"net/http"
	"testing"

	"deformation-monitor/internal/web/webtest"
)

func TestPreviewThenUploadThenLookAtTheEpoch(t *testing.T) {
	t.Parallel()
	server := webtest.Start(t, webtest.Setup{Config: "[sites.dam]\ntime_zone = 'UTC'"})
	const loop = "from;to;Ero\nA;B;1,000\nB;C;1,000\nC;A;-1,999\n"

	postForm(server, dam+"/epochs/preview", "2025-01-01.csv", loop).
		Want(http.StatusOK, `"problem":"2025-01-01.csv: line 1`, `{"number":3,"heading":"Ero","key":"Ero","meaning":"","unit":"","samples":["1,000","1,000","-1,999"]}`)
	postForm(server, dam+"/epochs/preview", "2025-01-01.csv", loop, "column", "Ero=dh").Want(http.StatusOK, `"new":1`, `"meaning":"height difference"`)
	postForm(server, dam+"/loads/preview", "water.csv", "date,level [m]\n2025-01-01,3\n").Want(http.StatusOK, `"name":"level"`, `"new":1`)
	server.Get(dam).Want(http.StatusOK, `"epochs":0`)
	server.Get(dam+"/loads").Want(http.StatusOK, `"loads":[]`)

	postForm(server, dam+"/epochs", "2025-01-01.csv", loop, "column", "Ero=dh", "time_zone", "+01:00", "remember", "true").
		Want(http.StatusCreated, "in the same way: “Columns”", "this upload only: “Time zone”")
	server.Get(dam+"/checklist").Want(http.StatusOK, `"key":"epochs","title":"Upload two surveys","done":false`)

	server.Get(dam+"/epochs/1/network").Want(http.StatusOK, `{"from":"A","to":"B","observations":1,"doubted":0}`, `"name":"2025-01-01.csv"`)
	server.Get(dam+"/epochs/1/residuals").Want(http.StatusOK, `"residuals":[{"kind":"height difference","from":"A"`)
	server.Get(dam+"/epochs/1/files/1").Want(http.StatusOK, loop).WantHeader("Content-Type", "application/octet-stream")
	server.Get(dam+"/epochs/1/files/2").Want(http.StatusNotFound, "no source file 2")
}
