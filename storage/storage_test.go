package storage

import (
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/internal/pg"
	"deformation-monitor/internal/pgtest"
)

func TestOpenReadOnlyChangesNothing(t *testing.T) {
	ctx := t.Context()
	url := pgtest.URL(t)

	if _, err := OpenReadOnly(ctx, url); err == nil || !strings.Contains(err.Error(), "is empty") {
		t.Fatalf("an empty database gave %v", err)
	}

	conn := must(pgx.Connect(ctx, url))
	defer conn.Close(ctx)
	if tables := must(pg.One(ctx, conn, "counting", pgx.RowTo[int], `SELECT count(*) FROM pg_tables WHERE schemaname = 'public'`)); tables != 0 {
		t.Fatalf("it made %d tables", tables)
	}

	writer := must(Open(ctx, url))
	defer writer.Close()
	must(0, writer.AddSite(ctx, "dam", time.Now()))

	reader := must(OpenReadOnly(ctx, url))
	defer reader.Close()
	if sites := must(reader.Sites(ctx)); len(sites) != 1 {
		t.Errorf("it reads the sites %v", sites)
	}
	if err := reader.AddSite(ctx, "slope", time.Now()); err == nil || !strings.Contains(err.Error(), "adding a site: ") {
		t.Errorf("a write gave %v", err)
	}

	must(conn.Exec(ctx, `DELETE FROM schema_version WHERE version_id > 3`))
	if _, err := OpenReadOnly(ctx, url); err == nil || !strings.Contains(err.Error(), "earlier monitor") {
		t.Errorf("an older schema gave %v", err)
	}
}
