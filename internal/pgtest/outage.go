package pgtest

import (
	"fmt"
	"strings"
	"testing"
)

// FillDisk has PostgreSQL refuse writes with the error of a full disk, until the returned function is called.
// It affects the named tables, or all if none is named. Triggers raise the error, since a really small disk needs privileges.
func FillDisk(tb testing.TB, url string, tables ...string) (free func()) {
	tb.Helper()
	check(tb, execute(url, `
		CREATE SCHEMA IF NOT EXISTS outage;
		CREATE TABLE IF NOT EXISTS outage.full_tables (name text);
		CREATE OR REPLACE FUNCTION outage.refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
			IF EXISTS (SELECT FROM outage.full_tables WHERE name IN (TG_TABLE_NAME, '')) THEN
				RAISE disk_full USING MESSAGE = 'could not extend file: No space left on device';
			END IF;
			RETURN NEW;
		END $$`))

	// Each table is locked and released by itself, so that this cannot deadlock with a server at work.
	check(tb, execute(url, `
		DO $$ DECLARE name regclass; BEGIN
			FOR name IN SELECT oid FROM pg_class c WHERE relkind = 'r' AND relnamespace = 'public'::regnamespace
			            AND NOT EXISTS (SELECT FROM pg_trigger WHERE tgrelid = c.oid AND tgname = 'outage') LOOP
				EXECUTE format('CREATE TRIGGER outage BEFORE INSERT OR UPDATE ON %s FOR EACH ROW EXECUTE FUNCTION outage.refuse()', name);
				COMMIT;
			END LOOP;
		END $$`))

	check(tb, execute(url, fmt.Sprintf(`INSERT INTO outage.full_tables SELECT unnest(ARRAY['%s'])`, strings.Join(tables, "', '"))))
	return func() { check(tb, execute(url, `DELETE FROM outage.full_tables`)) }
}

// MakeReadOnly makes a database read-only, as a failover to a standby does, until the returned function is called.
// Both changes break all connections to it.
func MakeReadOnly(tb testing.TB, url string) (undo func()) {
	tb.Helper()
	set := func(value string) {
		check(tb, execute(url, `
			BEGIN READ WRITE;
			DO $$ BEGIN EXECUTE format('ALTER DATABASE %I SET default_transaction_read_only = `+value+`', current_database()); END $$;
			COMMIT;
			SELECT pg_terminate_backend(pid) FROM pg_stat_activity
			WHERE datname = current_database() AND pid <> pg_backend_pid() AND backend_type = 'client backend'`))
	}

	set("on")
	return func() { set("off") }
}
