package pages_test

import (
	"fmt"
	"net/http"
	"slices"
	"testing"

	"deformation-monitor/internal/reference"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/web/webtest"
)

// eachNetwork runs a benchmark on the site "network", with a list of pairs that lie far apart.
func eachNetwork(b *testing.B, run func(b *testing.B, s *server, pair func(n int) (p, r string))) {
	simulated := func(points int) func(*server) { return func(s *server) { s.Fill("network", points, 2) } }
	for _, network := range []struct {
		name string
		fill func(*server)
	}{
		{"15", simulated(15)},
		{"railway", func(s *server) {
			survey := string(reference.Read(s.tb, "networks", "railway-survey.gkf"))
			s.store("network", "2024-01-01.gkf", survey)
			s.store("network", "2025-01-01.gkf", survey+"\n")
		}},
		{"2000", simulated(2000)},
	} {
		b.Run(network.name, func(b *testing.B) {
			s := start(b, webtest.Setup{})
			network.fill(s)
			var c report.Comparison
			s.Get("/api/v1/sites/network/displacements?datum=all").Want(http.StatusOK).Decode(&c)
			count := len(c.Points)
			pair := func(n int) (p, r string) { return c.Points[7*n%count].ID, c.Points[(7*n+count/2)%count].ID }

			// The first pair of two epochs pays for what holds in every datum.
			p, r := pair(0)
			s.page(fmt.Sprintf("/sites/network?fixed=%s,%s", p, r), http.StatusOK)
			run(b, s, pair)
		})
	}
}

// BenchmarkView times the server's part in showing a new pair.
func BenchmarkView(b *testing.B) {
	eachNetwork(b, func(b *testing.B, s *server, pair func(int) (string, string)) {
		for n := 1; b.Loop(); n++ {
			p, r := pair(n)
			view := s.Get(fmt.Sprintf("/sites/network?fixed=%s,%s", p, r), "Monitor-Plot-Width: 880").Want(http.StatusOK)
			b.ReportMetric(float64(len(view.Body))/1000, "kB")
		}
	})
}

// BenchmarkClick times a new pair in the browser, from the second click until the frame that shows it has been drawn.
func BenchmarkClick(b *testing.B) {
	eachNetwork(b, func(b *testing.B, s *server, pair func(int) (string, string)) {
		window := s.open("/sites/network?datum=all")
		eval[bool](window, `addEventListener("click", ({timeStamp}) => {
			window.took = new Promise((resolve) => view.addEventListener("settled",
				() => requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - timeStamp))), {once: true}));
		}, {capture: true}), true`)

		var times []float64
		for n := 1; b.Loop(); n++ {
			window.clickPoints(pair(n))
			times = append(times, eval[float64](window, `took`))
		}

		slices.Sort(times)
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(times[len(times)/2], "median-ms")
		b.ReportMetric(times[len(times)*95/100], "p95-ms")
	})
}
