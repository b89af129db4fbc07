package alerts_test

import (
	"cmp"
	"slices"
	"strings"
	"testing"
	"time"

	"deformation-monitor/alerts"
	"deformation-monitor/epochs"
	"deformation-monitor/epochs/adjust"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/config"
	"deformation-monitor/stransform"
)

// watched takes a simulated site through its epochs, as the daemon does.
type watched struct {
	t        *testing.T
	policy   alerts.Policy
	observe  func(uint64, []epochs.Point) *epochs.Survey
	interval time.Duration
	seed     uint64
	loads    []epochs.Load

	watch      alerts.Watch
	epochs     []*epochs.Epoch
	unresolved []alerts.Alert
	// opened counts the alerts that were ever opened.
	opened        map[alerts.Subject]int
	closedBecause string
}

func newWatched(t *testing.T, site config.Site, observe func(uint64, []epochs.Point) *epochs.Survey) *watched {
	return &watched{t: t, policy: site.Policy(), observe: observe, interval: 24 * time.Hour, opened: map[alerts.Subject]int{}}
}

// survey measures the true points, and judges that epoch.
func (w *watched) survey(truth []epochs.Point) {
	w.t.Helper()
	w.seed++
	w.judge(must(adjust.Adjust(w.observe(w.seed, truth), adjust.Options{Ties: adjust.TiesFree})).Epoch)
}

func (w *watched) judge(e *epochs.Epoch) {
	w.t.Helper()
	e.Time = time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC).Add(time.Duration(len(w.epochs)) * w.interval)
	w.judgeTimed(e)
}

func (w *watched) judgeTimed(e *epochs.Epoch) {
	w.t.Helper()
	w.epochs = append(w.epochs, e)
	if len(w.epochs) == 1 {
		return
	}

	verdict, _, err := w.policy.Judge(&w.watch, alerts.Epochs{Baseline: w.epochs[0], Epoch: e, AddLate: w.addLate, FirstWith: w.firstWith, Loads: w.loads})
	if err != nil {
		w.t.Fatal(err)
	}

	for _, c := range verdict.Changes(w.unresolved, e.Time) {
		w.unresolved = slices.DeleteFunc(w.unresolved, func(a alerts.Alert) bool { return a.Subject == c.Subject })
		if c.State != alerts.Resolved {
			w.unresolved = append(w.unresolved, c.Alert)
		}
		w.closedBecause = cmp.Or(c.ClosedBecause, w.closedBecause)
		if c.Event == alerts.EventOpened {
			w.opened[c.Subject]++
			w.t.Log(len(w.epochs), c.Kind, c.Message)
		}
	}
}

func (w *watched) addLate(result *compare.Result, opts compare.Options) ([]string, error) {
	last := len(w.epochs) - 1
	for _, zero := range w.epochs[1:last] {
		if !slices.ContainsFunc(zero.Points, func(p epochs.Point) bool { return slices.Contains(result.OnlyNew, p.ID) }) {
			continue
		}
		if err := result.AddLate(w.epochs[0], zero, w.epochs[last], opts, slices.Clone(result.OnlyNew)); err != nil {
			return result.OnlyNew, nil //nolint:nilerr // As in the daemon, the points then stay uncompared.
		}
	}
	return nil, nil
}

func (w *watched) stands(kind alerts.Kind, point string) bool {
	return slices.ContainsFunc(w.unresolved, func(a alerts.Alert) bool { return a.Subject == alerts.Subject{Kind: kind, Point: point} })
}

// wantMoved checks that exactly the points that match the patterns have an alert
// on their movement, and that no other point has ever had one.
func (w *watched) wantMoved(truth []epochs.Point, patterns ...string) {
	w.t.Helper()
	for _, p := range truth {
		ever := w.opened[alerts.Subject{Kind: alerts.Movement, Point: p.ID}]+w.opened[alerts.Subject{Kind: alerts.Unconfirmed, Point: p.ID}] > 0
		standing := slices.ContainsFunc(w.unresolved, func(a alerts.Alert) bool {
			return a.Point == p.ID && (a.Kind == alerts.Movement || a.Kind == alerts.Unconfirmed)
		})

		if moved := epochs.Matches(patterns, p.ID); standing != moved || ever != moved {
			w.t.Errorf("%s: moved %t, but alerted %t and unresolved %t", p.ID, moved, ever, standing)
		}
	}
}

// wantOpened checks which alerts were ever opened, as in "datum R1, missing P2".
func (w *watched) wantOpened(want string) {
	w.t.Helper()
	var opened []string
	for subject, count := range w.opened {
		opened = append(opened, slices.Repeat([]string{strings.TrimSpace(string(subject.Kind) + " " + subject.Point)}, count)...)
	}

	slices.Sort(opened)
	if got := strings.Join(opened, ", "); got != want {
		w.t.Errorf("the alerts were %q, want %q", got, want)
	}
}

var (
	tenOnPrisms = []alerts.Rule{{Level: alerts.Alarm, Points: []string{"P*"}, DisplacementMM: 10}}
	references  = config.Choice{Reference: []string{"R*"}}
	slide       = [3]float64{18, 12, -16}
)

func lacking(truth []epochs.Point, patterns ...string) []epochs.Point {
	return slices.DeleteFunc(slices.Clone(truth), func(p epochs.Point) bool { return epochs.Matches(patterns, p.ID) })
}

// marks are two benchmarks and twelve levelled marks between them.
func marks() (truth []epochs.Point) {
	for n, id := range strings.Fields("R1 P1 P2 P3 P4 P5 P6 P7 P8 P9 P10 P11 P12 R2") {
		truth = append(truth, epochs.Point{ID: id, Z: 100 + 0.1*float64(n), Dim: stransform.Height})
	}
	return truth
}
