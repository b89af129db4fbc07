package web

import (
	"context"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/rs/zerolog"

	"deformation-monitor/alerts"
	"deformation-monitor/internal/daemon"
	"deformation-monitor/internal/service"
	"deformation-monitor/storage"
)

// metrics are what /metrics shows.
type metrics struct {
	handler   http.Handler
	requests  *prometheus.CounterVec
	durations *prometheus.HistogramVec
}

func newMetrics(svc *service.Service, work *daemon.Daemon, log zerolog.Logger) *metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}), stateCollector{svc, log})
	registry.MustRegister(healthCollector{work, svc})

	factory := promauto.With(registry)
	factory.NewGauge(prometheus.GaugeOpts{
		Name: "monitor_build_info", Help: "The program's version.", ConstLabels: prometheus.Labels{"version": svc.Version()},
	}).Set(1)

	return &metrics{
		handler: promhttp.HandlerFor(registry, promhttp.HandlerOpts{}),
		requests: factory.NewCounterVec(prometheus.CounterOpts{
			Name: "monitor_http_requests_total", Help: "Requests answered.",
		}, []string{"method", "route", "code"}),
		durations: factory.NewHistogramVec(prometheus.HistogramOpts{
			Name: "monitor_http_request_duration_seconds", Help: "Time taken to answer.",
		}, []string{"method", "route"}),
	}
}

func describe(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc("monitor_"+name, help, labels, nil)
}

var (
	databaseUp     = describe("database_up", "1 if the database answered this scrape.")
	epochsInUse    = describe("epochs", "Epochs in use.", "site")
	unjudgedEpochs = describe("unjudged_epochs", "Epochs not yet checked for alerts.", "site")
	latestAge      = describe("latest_epoch_age_seconds", "Time since the latest epoch was measured.", "site")
	openAlerts     = describe("open_alerts", "Alerts that are not resolved.", "site", "level", "state")
	undelivered    = describe("undelivered_messages", "Messages that wait to be delivered.", "channel")
	undeliveredAge = describe("oldest_undelivered_age_seconds", "How long the oldest of them has waited.", "channel")
	refused        = describe("refused_messages", "Those of them that the receiver has refused for good.", "channel")
)

// scrapeTimeout is within the ten seconds that Prometheus waits by default.
const scrapeTimeout = 8 * time.Second

// stateCollector reads the database at each scrape, so all servers on it give the same figures.
type stateCollector struct {
	svc *service.Service
	log zerolog.Logger
}

func (stateCollector) Describe(out chan<- *prometheus.Desc) {
	for _, desc := range []*prometheus.Desc{databaseUp, epochsInUse, unjudgedEpochs, latestAge, openAlerts, undelivered, undeliveredAge, refused} {
		out <- desc
	}
}

func (c stateCollector) Collect(out chan<- prometheus.Metric) {
	gauge := func(desc *prometheus.Desc, value float64, labels ...string) {
		out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, labels...)
	}

	ctx, cancel := context.WithTimeout(context.Background(), scrapeTimeout)
	defer cancel()

	state, err := c.svc.Gauges(ctx)
	if err != nil {
		c.log.Warn().Err(err).Msg("the sites' metrics cannot be read")
		gauge(databaseUp, 0)
		return
	}

	gauge(databaseUp, 1)

	// Each site has all its series, zero or not, so that a rule sees the step from none to one.
	counts := map[storage.AlertGauge]int{}
	for _, a := range state.Alerts {
		counts[storage.AlertGauge{Site: a.Site, Level: a.Level, State: a.State}] = a.Count
	}

	for _, s := range state.Sites {
		gauge(epochsInUse, float64(s.Epochs), s.Site)
		gauge(unjudgedEpochs, float64(s.Unjudged), s.Site)
		if s.Latest != nil {
			gauge(latestAge, time.Since(*s.Latest).Seconds(), s.Site)
		}

		for _, level := range []alerts.Level{alerts.Notice, alerts.Warning, alerts.Alarm} {
			for _, alertState := range []alerts.State{alerts.Open, alerts.Acknowledged} {
				count := counts[storage.AlertGauge{Site: s.Site, Level: level, State: alertState}]
				gauge(openAlerts, float64(count), s.Site, string(level), string(alertState))
			}
		}
	}

	for _, b := range state.Backlogs {
		gauge(undelivered, float64(b.Waiting), b.Channel)
		gauge(refused, float64(b.Refused), b.Channel)
		gauge(undeliveredAge, time.Since(b.Since).Seconds(), b.Channel)
	}
}
