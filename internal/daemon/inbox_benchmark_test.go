package daemon

import (
	"flag"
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

var oldFiles = flag.Int("old-files", 10000, "how many epochs and their files the site of BenchmarkInboxToAlert starts with")

// BenchmarkInboxToAlert reads, adjusts, stores, compares and judges surveys of
// 50 points, at a site whose 10,000 earlier files still lie in its inbox.
func BenchmarkInboxToAlert(b *testing.B) {
	const distinct, batch = 100, 100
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

	arrive(distinct)
	st.expect("")
	st.repeatEpochs(distinct, *oldFiles)
	day = *oldFiles

	for _, run := range []struct {
		name, settings string
		files          int
	}{
		{"first backlog", "", batch},
		{"backlog", "", batch},
		{"one file a pass", "", 1},
		{"backlog with a velocity rule", "[[sites.dam.rules]]\ndisplacement_mm = 5\nvelocity_mm_per_day = 0.5", batch},
	} {
		// The copies have left no state, so the first backlog has to rebuild the site's record.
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

// repeatEpochs fills the site up with daily copies of its epochs in turn, as if each had come through the inbox.
// Copies of a single epoch would be a record without noise, against which every new survey has moved.
func (st *station) repeatEpochs(distinct, count int) {
	ctx := st.tb.Context()
	conn := must(pgx.Connect(ctx, st.database))
	defer conn.Close(ctx)

	must(conn.Exec(ctx, fmt.Sprintf(`
		INSERT INTO epochs OVERRIDING SYSTEM VALUE
		SELECT (jsonb_populate_record(e, jsonb_build_object('id', -n, 'number', n + 1, 'source_sha256', sha256(n::text::bytea),
		        'time', time + (n + 1 - number) * interval '24 hours', 'imported_at', imported_at + n * interval '24 hours'))).*
		FROM generate_series(%[1]d, %[2]d) n JOIN epochs e ON e.number = mod(n, %[1]d) + 1`, distinct, count-1)))

	must(conn.Exec(ctx, fmt.Sprintf(`
		CREATE TEMPORARY TABLE copies AS
		SELECT c.id, e.id AS epoch_id FROM epochs c JOIN epochs e ON e.number = mod(c.number - 1, %d) + 1 WHERE c.id < 0;
		INSERT INTO epoch_points SELECT id, first_row, name, x, y, z, qxx, qxy, qyy, qxz, qyz, qzz FROM copies JOIN epoch_points USING (epoch_id);
		INSERT INTO epoch_tiles SELECT id, tile, cofactors FROM copies JOIN epoch_tiles USING (epoch_id);`, distinct)))

	for day := distinct; day < count; day++ {
		st.write(fmt.Sprintf("earlier-%d.gkf", day), []byte("imported before"))
	}

	site := st.stored()
	st.check(st.store.Transact(ctx, func(tx *store.Store) error {
		for _, entry := range st.listing() {
			st.check(tx.SaveInboxFile(ctx, site.ID, storage.InboxFile{Name: entry.name, Signature: entry.signature, Epoch: 1}))
		}
		return nil
	}))

	must(conn.Exec(ctx, `VACUUM ANALYZE`))
}
