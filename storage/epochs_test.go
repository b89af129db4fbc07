package storage

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"deformation-monitor/epochs"
	"deformation-monitor/internal/linalg"
	"deformation-monitor/internal/pg"
	"deformation-monitor/internal/pgtest"
	"deformation-monitor/stransform"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func storeWithSite(tb testing.TB) (*Store, Site) {
	tb.Helper()
	store := must(Open(tb.Context(), pgtest.Migrated(tb)))
	tb.Cleanup(store.Close)
	must(0, store.AddSite(tb.Context(), "dam", time.Now()))
	return store, must(store.Site(tb.Context(), "dam"))
}

// randomEpoch has points of the given kinds, and a Q in which no two elements are alike.
func randomEpoch(day, count int, dims ...stransform.Dim) *epochs.Epoch {
	rng := rand.New(rand.NewPCG(uint64(day), 1))
	e := &epochs.Epoch{
		Time: time.Date(2025, 1, day, 6, 30, 0, 0, time.UTC), Description: "it's; DROP TABLE epochs", Axes: "sw",
		Frame: &epochs.Frame{Origin: [3]float64{1, 2, 3}}, Free: stransform.RotationZ, M0Apriori: 10, M0: 9.1, DOF: 7, UseApriori: true,
		Quality:  &epochs.Quality{Observations: 5, Rejected: []epochs.Outlier{{Observation: "distance A to B", Blunder: 12}}},
		Warnings: []string{"Mind."}, Findings: epochs.Findings{epochs.Remarkf("mind", "Mind.")},
		Fieldwork: epochs.Fieldwork{Anchors: []string{"A"}, Unsteady: map[string]float64{"B": 0.03}},
	}

	for i := range count {
		p := epochs.Point{ID: fmt.Sprint("Č'", i), Dim: dims[rng.IntN(len(dims))]}
		p.Located = p.Dim == stransform.Height && i%2 == 0
		if p.Dim.HasPlan() || p.Located {
			p.X, p.Y = rng.NormFloat64(), rng.NormFloat64()
		}
		if p.Dim.HasHeight() {
			p.Z = rng.NormFloat64()
		}

		e.Points = append(e.Points, p)
	}

	q := linalg.NewSym(stransform.Offsets(e.Points)[count])
	for i := range q.Data() {
		q.Data()[i] = rng.NormFloat64()
	}

	e.Q = q
	return e
}

var mixed = []stransform.Dim{stransform.Height, stransform.Plane, stransform.Spatial}

func add(tb testing.TB, store *Store, site Site, e *epochs.Epoch, files ...File) Record {
	tb.Helper()
	return must(store.AddEpoch(tb.Context(), Record{SiteID: site.ID, Origin: Origin{SourceSHA256: Fingerprint(e)}}, e, files))
}

func TestEpochComesBackBitForBit(t *testing.T) {
	store, site := storeWithSite(t)
	for day, count := range []int{1, 9, 10, 18, 55} {
		for n, dims := range [][]stransform.Dim{{stransform.Plane}, mixed} {
			want := randomEpoch(1+2*day+n, count, dims...)
			file := File{"a.gsi", []byte{0, 255, 13}}
			record := add(t, store, site, want, file)
			if got := must(store.Load(t.Context(), record)); !reflect.DeepEqual(got, want) {
				t.Errorf("%d points of %v come back otherwise", count, dims)
			}
			if got := must(store.Files(t.Context(), record.ID)); !reflect.DeepEqual(got, []File{file}) {
				t.Errorf("the files are %v", got)
			}
		}
	}
}

func TestColumnsHoldWhatASwitchReadsAndNothingFalse(t *testing.T) {
	store, site := storeWithSite(t)
	want := randomEpoch(1, 60, mixed...)
	record := add(t, store, site, want)
	offsets := stransform.Offsets(want.Points)
	owner := func(row int) int { return slices.IndexFunc(offsets, func(first int) bool { return first > row }) - 1 }

	for p := range want.Points {
		r := (7*p + 3) % len(want.Points)
		got := must(store.LoadColumns(t.Context(), record, []string{want.Points[p].ID, want.Points[r].ID, "absent"}))
		for i := range want.Q.SymmetricDim() {
			for j := range want.Q.SymmetricDim() {
				a, b := owner(i), owner(j)
				needed := a == b || a == p || a == r || b == p || b == r
				if v := got.Q.At(i, j); v != want.Q.At(i, j) && (needed || !math.IsNaN(v)) {
					t.Fatalf("points %d and %d: element (%d, %d) is %g, want %g", p, r, i, j, v, want.Q.At(i, j))
				}
			}
		}
	}
}

func TestAmongGivesTheSubmatrixOfEachEpoch(t *testing.T) {
	store, site := storeWithSite(t)
	whole := []*epochs.Epoch{randomEpoch(1, 60, mixed...), randomEpoch(2, 25, mixed...), randomEpoch(3, 60, stransform.Spatial)}
	var records []Record
	for _, e := range whole {
		records = append(records, add(t, store, site, e))
	}

	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 60 {
		var names []string
		for _, i := range rng.Perm(60)[:1+trial%20] {
			names = append(names, whole[0].Points[i].ID)
		}

		for n, got := range must(store.LoadAmong(t.Context(), records, names)) {
			var rows []int
			points := []epochs.Point{}
			offsets := stransform.Offsets(whole[n].Points)
			for i, p := range whole[n].Points {
				if slices.Contains(names, p.ID) {
					points = append(points, p)
					rows = append(rows, []int{offsets[i], offsets[i] + 1, offsets[i] + 2}[:p.Dim]...)
				}
			}

			if !slices.Equal(got.Points, points) || !mat.Equal(got.Q, linalg.Select(whole[n].Q, rows)) {
				t.Fatalf("epoch %d differs among %v", n+1, names)
			}
		}
	}
}

func TestLostRowsAreAnErrorAndNeverZeros(t *testing.T) {
	store, site := storeWithSite(t)
	for n, damage := range []string{
		`DELETE FROM epoch_tiles WHERE epoch_id = $1 AND tile = 3`,
		`UPDATE epoch_tiles SET cofactors = substring(cofactors FOR 8) WHERE epoch_id = $1 AND tile = 3`,
		`DELETE FROM epoch_points WHERE epoch_id = $1 AND first_row = 20`,
	} {
		e := randomEpoch(1+n, 30, stransform.Plane)
		record := add(t, store, site, e)
		pair := []string{e.Points[0].ID, e.Points[20].ID}
		must(0, pg.Exec(t.Context(), store.db, "damaging", damage, record.ID))
		_, whole := store.Load(t.Context(), record)
		_, columns := store.LoadColumns(t.Context(), record, pair)
		_, among := store.LoadAmong(t.Context(), []Record{record}, pair)
		if !errors.Is(whole, ErrDamaged) || !errors.Is(columns, ErrDamaged) || (n < 2 && !errors.Is(among, ErrDamaged)) {
			t.Errorf("%s: %v, %v, %v", damage, whole, columns, among)
		}
	}
}

func TestFailedEpochLeavesNothingBehind(t *testing.T) {
	store, site := storeWithSite(t)
	e := randomEpoch(1, 5, stransform.Plane)
	e.Points[4].ID = e.Points[0].ID
	if _, err := store.AddEpoch(t.Context(), Record{SiteID: site.ID, Origin: Origin{SourceSHA256: []byte{1}}}, e, []File{{"a", []byte("a")}}); err == nil {
		t.Fatal("two points of one name were stored")
	}

	var left int
	must(0, store.pool.QueryRow(t.Context(), `SELECT (SELECT count(*) FROM epochs) + (SELECT count(*) FROM epoch_files)`).Scan(&left))
	if left != 0 {
		t.Errorf("%d rows are left", left)
	}
}

// diskShare returns the size of the tiles with their index, over that of the packed triangle.
func diskShare(tb testing.TB, store *Store, e *epochs.Epoch, copies int) float64 {
	tb.Helper()
	var size float64
	must(0, store.pool.QueryRow(tb.Context(), `SELECT pg_total_relation_size('epoch_tiles')`).Scan(&size))
	n := e.Q.SymmetricDim()
	return size / float64(copies*8*n*(n+1)/2)
}

func TestCofactorsTakeLittleMoreThanTheirTriangle(t *testing.T) {
	store, site := storeWithSite(t)
	e := randomEpoch(1, 500, stransform.Plane)
	add(t, store, site, e)
	if share := diskShare(t, store, e, 1); share > 1.2 {
		t.Errorf("Q takes %.2f times its packed triangle", share)
	}
}

func BenchmarkStoreEpoch(b *testing.B) {
	store, site := storeWithSite(b)
	e := randomEpoch(1, 2000, stransform.Plane)
	copies := 0
	for b.Loop() {
		e.Time = e.Time.Add(time.Hour)
		copies++
		must(store.AddEpoch(b.Context(), Record{SiteID: site.ID, Origin: Origin{SourceSHA256: []byte{1}}}, e, nil))
	}

	b.ReportMetric(diskShare(b, store, e, copies), "disk/triangle")
}
