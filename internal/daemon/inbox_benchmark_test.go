package daemon

import (
	"fmt"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/internal/service/servicetest"
	"deformation-monitor/internal/simulate"
	"deformation-monitor/internal/store"
	"deformation-monitor/storage"
	"deformation-monitor/stransform"
)

// BenchmarkInboxToAlert reads, adjusts, stores, compares and judges surveys of
// 50 points, at a site whose 10,000 earlier files still lie in its inbox.
func BenchmarkInboxToAlert(b *testing.B) {
	const stored, batch = 10000, 100
	st := newStation(b, "")
	truth := simulate.Grid(1, 50, stransform.Plane)
	day := 0
	st.useClock(func() time.Time { return servicetest.Day(day) })
	arrive := func(count int) {
		for range count {
			source := servicetest.File(b, day, simulate.Plane(uint64(day), truth))
			st.write(source.Name(), source[0].Content)
			day++
		}
	}

	arrive(1)
	st.expect("")
	st.repeatFirstEpoch(stored)
	day = stored

	for _, run := range []struct {
		name, settings string
		files          int
	}{
		{"backlog", "", batch},
		{"one file a pass", "", 1},
		{"backlog with a velocity rule", "[[sites.dam.rules]]\ndisplacement_mm = 5\nvelocity_mm_per_day = 0.5", batch},
	} {
		st.configure(run.settings)
		st.advance(0)
		st.expect("")
		b.Run(run.name, func(b *testing.B) {
			for b.Loop() {
				b.StopTimer()
				arrive(run.files)
				b.StartTimer()
				if pass := must(st.ProcessSite(b.Context(), "dam")); pass.Imported != run.files || pass.Judged != run.files {
					b.Fatalf("got %+v", pass)
				}
			}
			b.ReportMetric(float64(b.N*run.files)/b.Elapsed().Seconds(), "epochs/s")
		})
	}
}

// repeatFirstEpoch fills the site up with daily copies, as if each had come through the inbox.
func (st *station) repeatFirstEpoch(count int) {
	ctx := st.tb.Context()
	conn := must(pgx.Connect(ctx, st.database))
	defer conn.Close(ctx)

	must(conn.Exec(ctx, fmt.Sprintf(`
		INSERT INTO epochs OVERRIDING SYSTEM VALUE
		SELECT (jsonb_populate_record(e, jsonb_build_object('id', -n, 'number', n + 1, 'source_sha256', sha256(n::text::bytea),
		        'time', time + n * interval '24 hours', 'imported_at', imported_at + n * interval '24 hours'))).*
		FROM epochs e, generate_series(1, %d) n`, count-1)))

	must(conn.Exec(ctx, `
		INSERT INTO epoch_points SELECT e.id, first_row, name, x, y, z, qxx, qxy, qyy, qxz, qyz, qzz FROM epochs e, epoch_points WHERE e.id < 0;
		INSERT INTO epoch_tiles SELECT e.id, tile, cofactors FROM epochs e, epoch_tiles WHERE e.id < 0;`))

	for day := 1; day < count; day++ {
		st.write(fmt.Sprintf("earlier-%d.gkf", day), []byte("imported before"))
	}

	found := listInbox(st.path(""), func() {})
	st.check(found.unreadable)
	site := st.stored()
	st.check(st.store.Transact(ctx, func(tx *store.Store) error {
		for _, entry := range found.entries {
			st.check(tx.SaveInboxFile(ctx, site.ID, storage.InboxFile{Name: entry.name, Signature: entry.signature, Epoch: 1}))
		}
		return nil
	}))

	must(conn.Exec(ctx, `VACUUM ANALYZE`))
}
