package main

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"deformation-monitor/epochs/formats/gama"
	"deformation-monitor/internal/pgtest"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/stransform"
)

var (
	crashEpochs = flag.Int("crash.epochs", 100, "how many epochs TestTwoServersLoseNothing feeds; the full test has 1000")
	crashSeed   = flag.Uint64("crash.seed", 1, "the seed that orders its mishaps")
)

// In each round, each of the two sites gets ten epochs. P5 is in its place in the first half, and has moved in the second.
const (
	perRound  = 10
	halfRound = perRound / 2
)

// TestTwoServersLoseNothing feeds one site with files, and another with a log that grows. In the middle
// of each round a mishap begins, which both servers must outlive. A kill in mid-work ends the round.
func TestTwoServersLoseNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes about twenty seconds")
	}

	t.Parallel()
	o := newOrdeal(t)
	rounds := *crashEpochs / (2 * perRound)

	var mishaps []func() (end func())
	for round := range rounds {
		if len(mishaps) == 0 {
			mishaps = o.shuffledMishaps()
		}

		first := round * perRound
		o.start()

		// A site that fell far behind would have its alerts summed up in one message.
		o.await(`SELECT count(judged_at) >= %d FROM epochs`, 2*first-perRound)
		o.feed(first, first+halfRound)
		o.awaitMidWork(first)

		end := mishaps[0]()
		mishaps = mishaps[1:]
		o.feed(first+halfRound, first+perRound)
		end()

		o.awaitMidWork(first + halfRound)
		for _, n := range [][]int{{0}, {1}, {0, 1}}[o.random.IntN(3)] {
			o.kill(n)
		}
	}

	o.start()
	o.appendToLog(len(o.unwritten))
	o.await(`SELECT count(*) >= %d AND every(judged_at IS NOT NULL) AND NOT EXISTS (SELECT FROM alert_summaries)
		AND NOT EXISTS (SELECT FROM deliveries WHERE delivered_at IS NULL) FROM epochs`, 2*rounds*perRound)
	o.verify(rounds)
}

// ordeal is a cluster with what feeds it and what befalls it.
type ordeal struct {
	*cluster
	database *pgtest.Server
	receiver *flakyReceiver
	random   *rand.Rand
	// unwritten is the end of the log, which the station has yet to write.
	unwritten string
}

func newOrdeal(t *testing.T) *ordeal {
	o := &ordeal{
		database: pgtest.NewServer(t), receiver: newFlakyReceiver(t),
		random: rand.New(rand.NewPCG(*crashSeed, 0)), unwritten: simulate.LogHeadings,
	}
	o.cluster = &cluster{t: t, dir: t.TempDir(), url: o.database.URL()}
	t.Cleanup(o.stop)

	config := fmt.Sprintf("[[channels]]\nwebhook = %q\n", o.receiver.URL)
	for site, limitMM := range map[string]int{"dam": 10, "wall": 50} {
		o.check(os.Mkdir(filepath.Join(o.dir, site), 0o700))
		config += fmt.Sprintf(`
			[sites.%[1]s]
			inbox = %[1]q
			schedule = "* * * * * *"
			variance = "pooled" # The record would take steps that never end for noise.
			rules = [{displacement_mm = %[2]d, confirm = 2}]`, site, limitMM)
	}
	o.check(os.WriteFile(filepath.Join(o.dir, "monitor.toml"), []byte(config), 0o600))

	return o
}

// feed delivers epochs to both sites. It leaves the log cut off at some byte of its last cycle.
func (o *ordeal) feed(from, to int) {
	station := simulate.Station{Name: "TS", Prisms: 12, Start: time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC)}
	var cycle string
	for n := from; n < to; n++ {
		moved := float64(n / halfRound % 2)
		o.dropFile(n, 0.015*moved)

		cycle = strings.Join(station.Cycle(n, map[string]float64{"P5": 100 * moved}), "")
		o.unwritten += cycle
	}

	if from > 0 {
		o.appendToLog(len(o.unwritten) - o.random.IntN(len(cycle)))
		return
	}

	// When an old log is first seen, it counts as an archive, and even a cycle that is cut off is taken.
	o.appendToLog(len(o.unwritten))
	o.await(`SELECT count(*) > 0 FROM epochs WHERE source_name = 'log.csv'`)
}

func (o *ordeal) dropFile(day int, shift float64) {
	truth := simulate.Grid(1, 12, stransform.Plane)
	truth[4].X += shift

	var content bytes.Buffer
	o.check(gama.Write(&content, simulate.Plane(uint64(day), truth)))

	path := filepath.Join(o.dir, "dam", time.Date(2025, 1, 1+day, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)+".gkf")
	o.check(os.WriteFile(path+".part", content.Bytes(), 0o600))
	o.check(os.Chtimes(path+".part", time.Time{}, time.Now().Add(-time.Minute)))
	o.check(os.Rename(path+".part", path))
}

func (o *ordeal) appendToLog(length int) {
	log, err := os.OpenFile(filepath.Join(o.dir, "wall", "log.csv"), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	o.check(err)

	_, err = log.WriteString(o.unwritten[:length])
	o.check(errors.Join(err, log.Close()))
	o.unwritten = o.unwritten[length:]
}

// awaitMidWork returns when one of the sites has stored, or judged, a few more than so many epochs.
// The trigger is the progress made, so that a slow machine is hit in mid-work too.
func (o *ordeal) awaitMidWork(done int) {
	site := []string{"dam", "wall"}[o.random.IntN(2)]
	stage := []string{"true", "judged_at IS NOT NULL"}[o.random.IntN(2)]
	o.await(`SELECT count(*) > %d FROM epochs JOIN sites s ON s.id = site_id WHERE s.name = '%s' AND %s`, done+o.random.IntN(3), site, stage)

	time.Sleep(time.Duration(o.random.IntN(10_000)) * time.Microsecond)
}

// shuffledMishaps returns one of each kind. Each begins when it is called, and its end waits until it has been felt.
func (o *ordeal) shuffledMishaps() []func() (end func()) {
	felt := func(begin func() (end func())) func() func() {
		return func() func() {
			before := o.complaints()
			end := begin()

			return func() {
				o.until("a server complains", func() bool { return o.complaints() > before })
				end()
			}
		}
	}

	restart := func() func() {
		o.database.Stop()
		return o.database.Start
	}
	readOnly := func() func() { return pgtest.MakeReadOnly(o.t, o.url) }
	fullDisk := func() func() { return pgtest.FillDisk(o.t, o.url) }
	nearlyFullDisk := func() func() {
		return pgtest.FillDisk(o.t, o.url, []string{"epoch_tiles", "deliveries"}[o.random.IntN(2)])
	}

	mishaps := []func() func(){felt(restart), felt(readOnly), felt(fullDisk), felt(nearlyFullDisk), o.failReceiver}
	o.random.Shuffle(len(mishaps), func(i, j int) { mishaps[i], mishaps[j] = mishaps[j], mishaps[i] })
	return mishaps
}

func (o *ordeal) failReceiver() (end func()) {
	o.receiver.down.Store(true)
	return func() {
		o.await(`SELECT count(*) > 0 FROM deliveries WHERE last_error <> ''`)
		o.receiver.down.Store(false)
	}
}

func (o *ordeal) verify(rounds int) {
	once := `SELECT count(*) = 2 AND every(ok) FROM (
		SELECT count(*) = %[1]d AND count(DISTINCT time) = %[1]d AND NOT bool_or(excluded) AND min(point_count) = max(point_count) AS ok
		FROM epochs GROUP BY site_id) sites`
	if !o.holds(fmt.Sprintf(once, rounds*perRound)) {
		o.t.Error("the epochs are not stored whole, and once each")
	}
	if !o.holds(`SELECT every(alert_memory IS NOT NULL) FROM epochs`) {
		o.t.Error("an epoch was passed over")
	}

	steps := `SELECT count(*) = 2 AND every(ok) FROM (
		SELECT count(*) = %d AND every(kind = 'movement' AND point = 'P5') AS ok FROM alerts GROUP BY site_id) sites`
	if !o.holds(fmt.Sprintf(steps, rounds)) {
		o.t.Error("the alerts are not the steps of P5")
	}

	var slowest time.Duration
	o.check(o.conn.QueryRow(o.t.Context(), `SELECT max(delivered_at - queued_at) FROM deliveries`).Scan(&slowest))
	o.t.Logf("the slowest message took %s", slowest)

	o.receiver.mu.Lock()
	defer o.receiver.mu.Unlock()

	// Each site's last alert stays open.
	if want := 2 * (2*rounds - 1); len(o.receiver.ids) != want {
		o.t.Errorf("want %d openings and resolutions, got %d: %v", want, len(o.receiver.ids), o.receiver.ids)
	}
	for event, ids := range o.receiver.ids {
		if len(ids) != 1 {
			o.t.Errorf("%s came under the ids %v", event, ids)
		}
	}
}
