package storage

import (
	"errors"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"deformation-monitor/internal/pg"
	"deformation-monitor/internal/pgtest"
)

func withParameter(address, key, value string) string {
	if strings.Contains(address, "?") {
		return address + "&" + key + "=" + value
	}
	return address + "?" + key + "=" + value
}

func setting(t *testing.T, db pg.DB, name string) string {
	t.Helper()
	return must(pg.One(t.Context(), db, "reading a setting", pgx.RowTo[string], `SELECT current_setting($1)`, name))
}

func TestThroughPgBouncer(t *testing.T) {
	ctx := t.Context()
	direct := pgtest.URL(t)
	pooled := withParameter(pgtest.Bouncer(t, direct, "session"), "search_path", "survey")

	admin := must(pgx.Connect(ctx, direct))
	defer admin.Close(ctx)
	must(admin.Exec(ctx, `CREATE SCHEMA survey`))
	must(admin.Exec(ctx, `ALTER DATABASE `+admin.Config().Database+` SET default_transaction_isolation = serializable`))
	must(Open(ctx, pooled)).Close()

	reader := must(OpenReadOnly(ctx, pooled))
	if err := reader.AddSite(ctx, "slope", time.Now()); err == nil || !strings.Contains(err.Error(), "read-only") {
		t.Errorf("a write gave %v", err)
	}
	reader.Close()

	// This one inherits the reader's session from the pooler.
	writer := must(Open(ctx, pooled))
	defer writer.Close()
	must(0, writer.Exclusively(ctx, "site dam", true, func() error { return writer.AddSite(ctx, "dam", time.Now()) }))
	must(admin.Exec(ctx, `SELECT FROM survey.sites`))

	if !must(HasSites(ctx, pooled)) {
		t.Error("a backup would find no site")
	}
	if level := setting(t, writer.db, "transaction_isolation"); level != "read committed" {
		t.Errorf("the isolation level is %s", level)
	}
}

func TestPoolerInTransactionModeIsRefusedAndLeftAsItWas(t *testing.T) {
	ctx := t.Context()
	pooled := pgtest.Bouncer(t, pgtest.URL(t), "transaction")

	if _, err := OpenReadOnly(ctx, pooled); err == nil || !strings.Contains(err.Error(), "use session mode") {
		t.Errorf("got %v", err)
	}

	other := must(pgx.Connect(ctx, pooled))
	defer other.Close(ctx)
	if setting(t, other, "default_transaction_read_only") != "off" {
		t.Error("the pooler's other clients cannot write")
	}
}

func TestDatabaseInLatin1IsRefused(t *testing.T) {
	ctx := t.Context()
	address := must(url.Parse(pgtest.URL(t)))
	admin := must(pgx.Connect(ctx, address.String()))
	defer admin.Close(ctx)

	address.Path += "_latin"
	must(admin.Exec(ctx, `CREATE DATABASE `+address.Path[1:]+` TEMPLATE template0 ENCODING 'LATIN1' LOCALE 'C'`))
	defer func() { must(admin.Exec(ctx, `DROP DATABASE `+address.Path[1:]+` WITH (FORCE)`)) }()

	if _, err := Open(ctx, address.String()); err == nil || !strings.Contains(err.Error(), "encoding LATIN1") {
		t.Errorf("got %v", err)
	}
}

func TestSmallPoolIsHonouredAndLocksCannotUseItUp(t *testing.T) {
	ctx := t.Context()
	address := pgtest.URL(t)

	if size := must(poolConfig(withParameter(address, "pool_max_conns", "1"), nil)).MaxConns; size != leastConnections {
		t.Errorf("a pool of one became %d", size)
	}
	if size := must(poolConfig(address, nil)).MaxConns; size != defaultConnections {
		t.Errorf("the default is %d", size)
	}

	s := must(Open(ctx, withParameter(address, "pool_max_conns", "4")))
	defer s.Close()
	if size := s.pool.Config().MaxConns; size != 4 {
		t.Errorf("the pool has %d", size)
	}

	err := s.Exclusively(ctx, "a", false, func() error {
		return s.Exclusively(ctx, "b", false, func() error {
			must(s.Sites(ctx))
			return s.Exclusively(ctx, "c", false, func() error { return nil })
		})
	})
	if !errors.Is(err, ErrBusy) {
		t.Errorf("a third lock gave %v", err)
	}
}
