package alerts

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"deformation-monitor/epochs"
	"deformation-monitor/epochs/compare"
	"deformation-monitor/internal/stats"
	"deformation-monitor/stransform"
)

var start = time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC)

// shift is a point's displacement in mm, with the same error in each coordinate. Its dim is Spatial by default.
type shift struct {
	x, z, sigma float64
	dim         stransform.Dim
}

type shifts map[string]shift

func (s shift) displacement(id string) compare.Displacement {
	d := compare.Displacement{Point: epochs.Point{ID: id, Dim: s.dim}}
	if s.dim == 0 {
		d.Point.Dim = stransform.Spatial
	}

	form := 0.0
	for k := range int(d.Point.Dim) {
		axis := d.Point.Dim.Axis(k)
		mm := [3]float64{s.x, 0, s.z}[axis]
		d.Shift[axis] = mm / 1e3
		d.Covariance[axis][axis] = s.sigma * s.sigma / 1e6
		form += mm * mm / (s.sigma * s.sigma)
	}

	d.Rank = int(d.Point.Dim)
	d.PValue = stats.PValue(form/float64(d.Rank), d.Rank, 0)
	d.Significant = d.PValue < 1e-4
	return d
}

// site follows alerts through hourly epochs, as the service does. Its baseline has the 3D points A and B.
type site struct {
	t          *testing.T
	rules      []Rule
	history    []shifts
	memory     Memory
	unresolved []Alert
}

func newSite(t *testing.T, rules ...Rule) *site {
	return &site{t: t, rules: rules, history: []shifts{{"A": {}, "B": {}}}}
}

func (s *site) now() time.Time { return start.Add(time.Duration(len(s.history)) * time.Hour) }

func (s *site) evidence(epoch shifts) *Evidence {
	result := &compare.Result{Alpha: 0.001, Datum: compare.DatumUsed{Kind: compare.Auto}, Analysis: &compare.Analysis{}}
	result.Analysis.Stability.Found = true
	e := &Evidence{Result: result}
	for _, id := range []string{"A", "B"} {
		e.Baseline = append(e.Baseline, epochs.Point{ID: id, Dim: stransform.Spatial})
		if _, measured := epoch[id]; !measured {
			result.OnlyOld = append(result.OnlyOld, id)
		}
	}

	for _, id := range slices.Sorted(maps.Keys(epoch)) {
		if id == "A" || id == "B" {
			result.Points = append(result.Points, epoch[id].displacement(id))
		} else {
			result.OnlyNew = append(result.OnlyNew, id)
		}
	}

	e.Earlier = func(back int) (Window, error) {
		back = min(back, len(s.history))
		w := Window{Days: float64(back) / 24, Longest: back == len(s.history)}
		for id, then := range s.history[len(s.history)-back] {
			if now, ok := epoch[id]; ok {
				w.Readings = append(w.Readings, compare.Reading{Displacement: shift{now.x - then.x, now.z - then.z, now.sigma, now.dim}.displacement(id)})
			}
		}
		return w, nil
	}

	return e
}

// judge returns an epoch's events, each as "opened warning movement A".
func (s *site) judge(epoch shifts, amend ...func(*Evidence)) string {
	s.t.Helper()
	evidence := s.evidence(epoch)
	for _, change := range amend {
		change(evidence)
	}

	verdict, err := Judge(s.rules, Warning, evidence, s.memory)
	if err != nil {
		s.t.Fatal(err)
	}

	stored, err := json.Marshal(verdict.Memory)
	s.memory = nil
	if err != nil || json.Unmarshal(stored, &s.memory) != nil {
		s.t.Fatalf("the memory cannot be stored: %v", err)
	}

	s.history = append(s.history, epoch)
	var events []string
	for _, c := range verdict.Changes(s.unresolved, s.now()) {
		s.unresolved = slices.DeleteFunc(s.unresolved, func(a Alert) bool { return a.Subject == c.Subject })
		if c.State != Resolved {
			s.unresolved = append(s.unresolved, c.Alert)
		}
		if c.Event != "" {
			events = append(events, strings.TrimSpace(fmt.Sprintf("%s %s %s %s", c.Event, c.Level, c.Kind, c.Point)))
		}
	}

	slices.Sort(events)
	return strings.Join(events, "; ")
}

func (s *site) expect(epoch shifts, want string, amend ...func(*Evidence)) {
	s.t.Helper()
	if got := s.judge(epoch, amend...); got != want {
		s.t.Fatalf("epoch %d: got %q, want %q", len(s.history), got, want)
	}
}

// a is an epoch in which B is still, and A has moved in x.
func a(x, sigma float64) shifts { return shifts{"A": {x: x, sigma: sigma}, "B": {sigma: sigma}} }

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from:\n%s", part, text)
		}
	}
}
