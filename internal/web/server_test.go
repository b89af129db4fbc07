package web_test

import (
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/internal/pgtest"
	"deformation-monitor/internal/web"
	"deformation-monitor/internal/web/webtest"
)

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("it never happened that " + what)
		}
	}
}

func TestMetrics(t *testing.T) {
	t.Parallel()
	// The webhook is a path that another server lacks, so messages pile up.
	receiver := webtest.Start(t, webtest.Setup{})
	server := webtest.Start(t, webtest.Setup{Config: "[sites.empty]\n[[channels]]\nname = 'chat'\nwebhook = '" + receiver.URL + "/api/secret-path'"})
	server.Fill("dam", 12, 2)

	for _, path := range []string{"/api/v1/sites/dam/epochs", "/api/v1/sites/weir/epochs", "/api/v1/sites/pier/epochs", "/some/page"} {
		server.Get(path)
	}

	server.Do("BREW", "/api/pot", nil)
	body := server.Get("/metrics").Want(http.StatusOK,
		`monitor_http_requests_total{code="200",method="GET",route="/api/v1/sites/{site}/epochs"} 1`,
		`monitor_http_requests_total{code="404",method="GET",route="/api/v1/sites/{site}/epochs"} 2`,
		`monitor_http_requests_total{code="200",method="GET",route="pages"} 1`,
		`monitor_http_requests_total{code="404",method="other",route="other"} 1`,
		`monitor_http_request_duration_seconds_count{method="GET",route="/api/v1/sites/{site}/epochs"} 3`,
		`monitor_database_up 1`, `monitor_epochs{site="dam"} 2`, `monitor_epochs{site="empty"} 0`, `monitor_unjudged_epochs{site="dam"} 0`,
		`monitor_open_alerts{level="warning",site="dam",state="open"} 1`, `monitor_open_alerts{level="alarm",site="dam",state="open"} 0`,
		`monitor_refused_messages{channel="chat"} 0`,
		`monitor_undelivered_messages{channel="chat"} 1`, `monitor_oldest_undelivered_age_seconds{channel="chat"}`,
	).Body

	_, line, _ := strings.Cut(body, `monitor_latest_epoch_age_seconds{site="dam"} `)
	line, _, _ = strings.Cut(line, "\n")
	if off := time.Since(time.Date(2025, 2, 1, 0, 0, 0, 0, time.UTC)).Seconds() - must(strconv.ParseFloat(line, 64)); off < 0 || off > 600 {
		t.Errorf("the latest epoch's age, %s s, is off by %g", line, off)
	}

	if strings.Contains(body, "secret-path") {
		t.Error("the metrics show a webhook's address")
	}
}

func TestTextThatTheDatabaseCannotHoldIsTheClientsFault(t *testing.T) {
	t.Parallel()
	server := webtest.Start(t, webtest.Setup{})
	server.Fill("dam", 12, 2)

	for _, path := range []string{"/api/v1/alerts?point=a%00", "/api/v1/sites/d%00m/epochs", "/api/v1/sites/dam/displacements?fixed=P1,%FF", "/sites/dam?to=%00"} {
		server.Get(path).Want(http.StatusUnprocessableEntity, "holds a NUL")
	}

	// A person's own words are kept, with a mark in place of the NUL.
	const json = "Content-Type: application/json"
	server.Post("/api/v1/alerts/1/ack", `{"by": "a\u0000", "note": "b\u0000"}`, json).Want(http.StatusOK, "b\uFFFD")
	server.Post("/api/v1/sites/dam/epochs/2/exclude", `{"note": "c\u0000"}`, json).Want(http.StatusOK)
}

func TestServerOutlivesItsDatabase(t *testing.T) {
	t.Parallel()
	line := newRelay(t, pgtest.Migrated(t))
	server := webtest.Start(t, webtest.Setup{Database: line.url})
	line.setDown(true)
	server.Get("/api/v1/sites").Want(http.StatusServiceUnavailable, "database does not answer").WantHeader("Retry-After", "10")
	server.Get("/api/v1/sites", "Authorization: Bearer unchecked").Want(http.StatusServiceUnavailable)
	server.Get("/healthz").Want(http.StatusServiceUnavailable)
	server.Get("/metrics").Want(http.StatusOK, "monitor_database_up 0")
	line.setDown(false)
	eventually(t, "the server was healthy again", func() bool { return server.Get("/healthz").Status == http.StatusOK })
}

func TestHealthFollowsWriting(t *testing.T) {
	t.Parallel()
	server := webtest.Start(t, webtest.Setup{Config: "outage_after = '4s'\n[sites.dam]\ninbox = '.'"})
	eventually(t, "a scan showed", func() bool {
		return strings.Contains(server.Get("/metrics").Body, `monitor_last_scan_age_seconds{site="dam"}`)
	})
	server.Get("/metrics").Want(http.StatusOK, "monitor_healthy 1", "monitor_last_write_age_seconds", `monitor_site_working{site="dam"} 1`)

	free := pgtest.FillDisk(t, server.Database)
	eventually(t, "the full disk showed", func() bool { return server.Get("/healthz").Status != http.StatusOK })
	server.Get("/healthz").Want(http.StatusServiceUnavailable, "disk is full")
	server.Get("/healthz?only=reading").Want(http.StatusOK)
	server.Get("/metrics").Want(http.StatusOK, "monitor_healthy 0", "monitor_database_up 1")

	free()
	eventually(t, "the server was healthy again", func() bool { return server.Get("/healthz").Status == http.StatusOK })
}

func TestOwnFailuresGoOnlyToTheLog(t *testing.T) {
	t.Parallel()
	server := webtest.Start(t, webtest.Setup{Options: web.Options{
		Pages: http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic("a faulty page") }),
	}})

	server.Fill("dam", 12, 2)
	conn := must(pgx.Connect(t.Context(), server.Database))
	defer conn.Close(t.Context())

	must(conn.Exec(t.Context(), `DELETE FROM epoch_tiles WHERE epoch_id = 1; ALTER TABLE alert_events RENAME TO gone`))

	// The first server still has the baseline in memory, from judging.
	fresh := webtest.Start(t, webtest.Setup{Database: server.Database})
	fresh.Get("/api/v1/sites/dam/displacements?fixed=P1,P2").Want(http.StatusInternalServerError, "damaged", "epoch 1: part of it is missing")

	for path, cause := range map[string]string{"/": "a faulty page", "/api/v1/alerts": "alert_events"} {
		answer := server.Get(path).Want(http.StatusInternalServerError, "its log says why")
		if strings.Contains(answer.Body, cause) || !strings.Contains(server.Log(), cause) {
			t.Errorf("%q should be in the log alone; the answer is %s", cause, answer.Body)
		}
	}
}
