package web_test

import (
	"crypto/rand"
	"fmt"
	"io"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"deformation-monitor/internal/memory"
	"deformation-monitor/internal/web/webtest"
)

// pairPath asks for the nth of points × (points − 1) different pairs.
func pairPath(points, n int) string {
	first := n * 37 % points
	second := (first + 1 + (n*101+n/points)%(points-1)) % points
	return fmt.Sprintf("/api/v1/sites/grid/displacements?fixed=P%d,P%d", first+1, second+1)
}

// noRoom is a limit of memory under which a server keeps no epoch.
const noRoom memory.Bytes = 1e5

// bytesRead returns what one new pair makes a server read from the database, if it has no room to keep the epochs.
func bytesRead(tb testing.TB, database string, points int) int64 {
	tb.Helper()
	line := newRelay(tb, database)
	server := webtest.Start(tb, webtest.Setup{Database: line.url, Memory: noRoom})

	// The least of several leaves out what connecting and the scheduler read.
	var sizes []int64
	for n := range 10 {
		before := line.read.Load()
		server.Get(fmt.Sprintf("/api/v1/sites/grid/displacements?fixed=P%d,P%d", n%8+1, points/2-n%8)).Want(http.StatusOK)
		sizes = append(sizes, line.read.Load()-before)
	}

	if err := server.Stop(); err != nil {
		tb.Fatal(err)
	}

	return slices.Min(sizes)
}

func TestNewPairReadsLinearly(t *testing.T) {
	t.Parallel()
	perPoint := func(points int) float64 {
		server := webtest.Start(t, webtest.Setup{})
		server.Fill("grid", points, 2)
		server.Get(pairPath(points, 0)).Want(http.StatusOK)
		return float64(bytesRead(t, server.Database, points)) / float64(points)
	}

	// The whole of Q would take four times as much for each point.
	if small, large := perPoint(54), perPoint(216); large > 1.1*small {
		t.Errorf("a pair reads %.0f bytes a point at 54 points, but %.0f at 216", small, large)
	}
}

func TestKeptEpochsGiveTheAnswersOfTheDatabase(t *testing.T) {
	t.Parallel()
	keeping := webtest.Start(t, webtest.Setup{})
	reading := webtest.Start(t, webtest.Setup{Database: keeping.Database, Memory: noRoom})
	keeping.Fill("grid", 54, 3)

	agree := func(wantEpoch string) {
		t.Helper()
		for n := range 3 {
			got := keeping.Get(pairPath(54, n)).Want(http.StatusOK, wantEpoch)
			if want := reading.Get(pairPath(54, n)); got.Body != want.Body {
				t.Errorf("from memory the answer is\n%.500s\nbut from the database\n%.500s", got.Body, want.Body)
			}
		}
	}

	agree(`"number":3`)
	reading.Post("/api/v1/sites/grid/epochs/3/exclude", "").Want(http.StatusOK)
	agree(`"number":2`)
}

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1000 }

// BenchmarkNewPairOverHTTP asks for one new pair after another. first-ms is the first request for two epochs,
// which also runs and stores the global test and the search for stable points.
// read-kB is what a pair reads from the database when the epochs are not in memory.
func BenchmarkNewPairOverHTTP(b *testing.B) {
	for _, points := range []int{200, 500, 1000, 2000} {
		b.Run(fmt.Sprintf("points=%d", points), func(b *testing.B) {
			server := webtest.Start(b, webtest.Setup{})
			server.Fill("grid", points, 2)
			start := time.Now()
			answer := server.Get(pairPath(points, 0)).Want(http.StatusOK)
			first := time.Since(start)
			var times []time.Duration

			for b.Loop() {
				start := time.Now()
				server.Get(pairPath(points, len(times)+1)).Want(http.StatusOK)
				times = append(times, time.Since(start))
			}

			slices.Sort(times)
			b.ReportMetric(milliseconds(times[len(times)/2]), "median-ms")
			b.ReportMetric(milliseconds(times[0]), "least-ms")
			b.ReportMetric(milliseconds(first), "first-ms")
			b.ReportMetric(float64(bytesRead(b, server.Database, points))/1000, "read-kB")
			b.ReportMetric(float64(len(answer.Body))/1000, "answer-kB")
		})
	}
}

// Benchmark32ClientsOverHTTP has each client ask for one table after another, with a token, on 200 points.
// The site has enough epochs for its noise to be taken from its record, as it is by default.
func Benchmark32ClientsOverHTTP(b *testing.B) {
	const points, epochs = 200, 20
	setup := webtest.Setup{}
	setup.RequireTokens = true
	server := webtest.Start(b, setup)
	server.Fill("grid", points, epochs)

	b.Run("new pair", func(b *testing.B) { askInCrowd(b, server, func(n int) string { return pairPath(points, n) }) })
	b.Run("automatic datum", func(b *testing.B) {
		askInCrowd(b, server, func(int) string { return "/api/v1/sites/grid/displacements" })
	})
}

func askInCrowd(b *testing.B, server *webtest.Server, path func(n int) string) {
	const clients, perRound = 32, 2000
	bearer := "Bearer " + server.Token(rand.Text(), "read")
	ask := func(n int) error {
		request := must(http.NewRequestWithContext(b.Context(), http.MethodGet, server.URL+path(n), nil))
		request.Header.Set("Authorization", bearer)
		response, err := server.Client.Do(request)
		if err != nil {
			return err
		}
		defer response.Body.Close()

		_, err = io.Copy(io.Discard, response.Body)
		if err == nil && response.StatusCode != http.StatusOK {
			err = fmt.Errorf("status %d", response.StatusCode)
		}

		return err
	}

	if err := ask(0); err != nil {
		b.Fatal(err)
	}

	var times []time.Duration
	for b.Loop() {
		var next atomic.Int64
		var group sync.WaitGroup
		round := make([]time.Duration, perRound)
		for range clients {
			group.Go(func() {
				for n := int(next.Add(1)) - 1; n < perRound; n = int(next.Add(1)) - 1 {
					start := time.Now()
					if err := ask(len(times) + n); err != nil {
						b.Error(err)
						return
					}
					round[n] = time.Since(start)
				}
			})
		}

		group.Wait()
		times = append(times, round...)
	}

	slices.Sort(times)
	b.ReportMetric(float64(len(times))/b.Elapsed().Seconds(), "requests/s")
	b.ReportMetric(milliseconds(times[len(times)/2]), "median-ms")
	b.ReportMetric(milliseconds(times[len(times)*99/100]), "p99-ms")
}
