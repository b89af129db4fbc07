package web

import (
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"deformation-monitor/internal/daemon"
	"deformation-monitor/internal/service/servicetest"
	"deformation-monitor/internal/web/access"
)

func TestStalledUploadIsRefused(t *testing.T) {
	wantTimeout(t, limits{bytes: 1 << 20, body: 10 * time.Millisecond, total: time.Hour, silence: time.Hour})
	wantTimeout(t, limits{bytes: 1 << 20, body: time.Hour, total: time.Hour, silence: 10 * time.Millisecond})
}

func wantTimeout(t *testing.T, upload limits) {
	t.Helper()
	svc := servicetest.New(t)
	h := newHandler(access.Guard{Service: svc}, daemon.New(svc, zerolog.Nop()), zerolog.Nop(), Options{MaxUpload: 1 << 20, Pages: http.NotFoundHandler()})
	h.upload = upload
	server := httptest.NewServer(h)
	defer server.Close()

	body, sender := io.Pipe()
	defer sender.Close()

	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, server.URL+"/api/v1/sites/dam/epochs", body)
	if err != nil {
		t.Fatal(err)
	}

	response, err := server.Client().Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()

	if response.StatusCode != http.StatusRequestTimeout {
		t.Errorf("status %d", response.StatusCode)
	}
}
