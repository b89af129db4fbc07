package web

import (
	"context"
	"io"
	"net/http"
	"slices"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"deformation-monitor/internal/daemon"
	"deformation-monitor/internal/service"
	"deformation-monitor/internal/web/access"
	"deformation-monitor/internal/web/api"
)

// healthTimeout is short, so that a probe hears of a silent database before it gives up.
const healthTimeout = 3 * time.Second

func (h *handler) health(w http.ResponseWriter, r *http.Request) {
	if err := h.checkHealth(r); err != nil {
		api.WriteProblem(w, r, err)
		return
	}

	w.Header().Set("Content-Type", "application/json")
	_, _ = io.WriteString(w, `{"status":"ok"}`+"\n")
}

// checkHealth names no site, because it needs no token.
func (h *handler) checkHealth(r *http.Request) error {
	ctx, cancel := context.WithTimeout(r.Context(), healthTimeout)
	defer cancel()

	if err := h.guard.Service.Ping(ctx); err != nil {
		return access.Refusef(http.StatusServiceUnavailable, "the database does not answer")
	}

	// A load balancer asks only whether pages can be shown.
	if r.URL.Query().Get("only") == "reading" {
		return nil
	}

	troubles := h.work.Health().Troubles
	switch {
	case len(troubles) == 0:
		return nil
	case troubles[0].Site != "":
		return access.Refusef(http.StatusServiceUnavailable, "a site is not being watched: %s", troubles[0].Reason)
	}

	return access.Refusef(http.StatusServiceUnavailable, "%s", troubles[0].Reason)
}

var (
	healthy      = describe("healthy", "1 if this server can do all its work.")
	lastWriteAge = describe("last_write_age_seconds", "Time since this server's trial write last succeeded.")
	siteWorking  = describe("site_working", "0 if the work on the site fails or stands still.", "site")
	lastScanAge  = describe("last_scan_age_seconds", "Time since a scan of the site's inbox last finished.", "site")
)

// healthCollector needs no database, so its figures are there when they matter most.
type healthCollector struct {
	work *daemon.Daemon
	svc  *service.Service
}

func (healthCollector) Describe(out chan<- *prometheus.Desc) {
	for _, desc := range []*prometheus.Desc{healthy, lastWriteAge, siteWorking, lastScanAge} {
		out <- desc
	}
}

func (c healthCollector) Collect(out chan<- prometheus.Metric) {
	gauge := func(desc *prometheus.Desc, value float64, labels ...string) {
		out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, labels...)
	}

	health := c.work.Health()
	gauge(healthy, oneIf(len(health.Troubles) == 0))
	gauge(lastWriteAge, time.Since(health.LastWrite).Seconds())

	for _, site := range c.svc.Config().SiteNames() {
		troubled := slices.ContainsFunc(health.Troubles, func(t daemon.Trouble) bool { return c.svc.FileName(t.Site) == site })
		gauge(siteWorking, oneIf(!troubled), site)
	}
	for site, at := range health.LastScans {
		gauge(lastScanAge, time.Since(at).Seconds(), site)
	}
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}
