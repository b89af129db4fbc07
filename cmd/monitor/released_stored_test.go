//go:build unix

package main

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/pelletier/go-toml/v2"

	"deformation-monitor/epochs/formats/epochfile"
	"deformation-monitor/epochs/formats/text"
	"deformation-monitor/internal/release"
	"deformation-monitor/storage"
)

// filledTables must have rows in a release's dump, or it would prove little.
var filledTables = []string{
	"sites", "epochs", "epoch_files", "epoch_points", "epoch_tiles",
	"inbox_files", "alerts", "alert_events", "deliveries", "tokens",
}

func TestReleasedDumpsAreWholeAfterMigration(t *testing.T) {
	t.Parallel()
	for _, folder := range releaseFolders(t) {
		t.Run(filepath.Base(folder), func(t *testing.T) {
			in := newInstallation(t, http.StatusOK)
			in.restore(folder)
			conn := in.connect()

			before := storedCells(t, conn)
			for _, table := range filledTables {
				if !slices.ContainsFunc(before, func(cell string) bool { return strings.HasPrefix(cell, table+" ") }) {
					t.Errorf("the dump has no %s", table)
				}
			}

			store, err := storage.Open(t.Context(), in.database)
			noError(t, err)
			defer store.Close()

			if lost := before.Missing(storedCells(t, conn)); len(lost) > 0 {
				t.Errorf("the migrations lost or changed:\n%s", lost)
			}

			guardOne(t, folder, "stored", in.shown(conn, store))
		})
	}
}

func TestDamageToStoredRowsIsNoticed(t *testing.T) {
	t.Parallel()
	in := newInstallation(t, http.StatusOK)
	in.restore(firstRelease)
	conn := in.connect()

	for _, c := range []struct {
		sql   string
		loses bool
	}{
		{`ALTER TABLE epochs ADD remark text NOT NULL DEFAULT ''`, false},
		{`ALTER TABLE epochs DROP exclusion_note`, true},
		{`ALTER TABLE epoch_points ALTER x TYPE real`, true},
		{`UPDATE epoch_tiles SET cofactors = set_bit(cofactors, 0, 1 - get_bit(cofactors, 0)) WHERE tile = 1`, true},
		{`DELETE FROM alert_events WHERE id = 1`, true},
		{`DROP TABLE inbox_files`, true},
	} {
		before := storedCells(t, conn)
		_, err := conn.Exec(t.Context(), c.sql)
		noError(t, err)

		if lost := before.Missing(storedCells(t, conn)); (len(lost) > 0) != c.loses {
			t.Errorf("%s loses %d values", c.sql, len(lost))
		}
	}
}

func TestReleasedExportsRestoreWhole(t *testing.T) {
	t.Parallel()
	for _, folder := range releaseFolders(t) {
		t.Run(filepath.Base(folder), func(t *testing.T) {
			original := filepath.Join(folder, "export")
			var manifest struct{ Site string }
			noError(t, toml.Unmarshal(contentOf(t, filepath.Join(original, "site.toml")), &manifest))

			in := newInstallation(t, http.StatusOK)
			again := filepath.Join(in.dir, "export")
			in.run("import", manifest.Site, original)
			in.run("export", manifest.Site, again)

			if lost := exported(t, original).Missing(exported(t, again)); len(lost) > 0 {
				t.Errorf("restoring lost or changed:\n%s", lost)
			}
		})
	}
}

func TestReleasedEpochFilesOpenWhole(t *testing.T) {
	for _, folder := range releaseFolders(t) {
		paths, _ := filepath.Glob(filepath.Join(folder, "epoch*.json")) // The pattern is well formed.
		if len(paths) == 0 {
			t.Errorf("%s has no epoch file", folder)
		}

		for _, path := range paths {
			original := contentOf(t, path)
			e, err := epochfile.Read(original, text.Dates{})
			noError(t, err)

			var again bytes.Buffer
			noError(t, epochfile.WriteSparse(&again, e))
			if lost := release.Values(decodeObject(t, original)).Missing(release.Values(decodeObject(t, again.Bytes()))); len(lost) > 0 {
				t.Errorf("%s: reading lost or changed:\n%s", path, lost)
			}
		}
	}
}

func (in *installation) connect() *pgx.Conn {
	in.t.Helper()
	conn, err := pgx.Connect(in.t.Context(), in.database)
	noError(in.t, err)
	in.t.Cleanup(func() { _ = conn.Close(in.t.Context()) })
	return conn
}

func queryRows[T any](t *testing.T, conn *pgx.Conn, scan pgx.RowToFunc[T], sql string) []T {
	t.Helper()
	rows, _ := conn.Query(t.Context(), sql) // CollectRows reports the error.
	all, err := pgx.CollectRows(rows, scan)
	noError(t, err)
	return all
}

// storedCells lists every value in the database under its table, primary key and column. It leaves out
// the records of the migrations, the job queue, and the kept results, which can be computed again.
//
// A migration that moves a value to another place must teach this function to find it there.
func storedCells(t *testing.T, conn *pgx.Conn) release.List {
	t.Helper()
	type table struct{ Name, Key string }
	tables := queryRows(t, conn, pgx.RowToStructByPos[table], `
		SELECT c.relname::text,
		       coalesce((SELECT string_agg('r.' || quote_ident(a.attname), ', ' ORDER BY a.attname)
		                 FROM pg_index i JOIN pg_attribute a ON a.attrelid = i.indrelid AND a.attnum = ANY (i.indkey)
		                 WHERE i.indrelid = c.oid AND i.indisprimary), 'r')
		FROM pg_class c
		WHERE c.relkind = 'r' AND c.relnamespace = 'public'::regnamespace
		  AND c.relname NOT IN ('schema_version', 'kept_results') AND c.relname NOT LIKE 'river%'`)

	var cells release.List
	for _, table := range tables {
		// A long value, such as a tile of Q or a source file, is given by its hash.
		cells.Include(table.Name, queryRows(t, conn, pgx.RowTo[string], fmt.Sprintf(`
			SELECT concat_ws(' ', ROW(%s), cell.key,
			                 CASE WHEN length(cell.value::text) > 200 THEN md5(cell.value::text) ELSE cell.value::text END)
			FROM %s r, jsonb_each(to_jsonb(r)) cell`, table.Key, pgx.Identifier{table.Name}.Sanitize())))
	}

	return cells
}

// shown lists what the program shows of all that is stored. Computed results are left out, since they may be corrected.
func (in *installation) shown(conn *pgx.Conn, store *storage.Store) release.List {
	t := in.t
	t.Helper()

	var list release.List
	include := func(args ...string) {
		result := decodeObject(t, in.run(append(args, "--json")...))
		delete(result, "warnings") // These are worded by the program that runs.
		list.Include(strings.Join(args, " "), release.Values(result))
	}

	include("tokens", "list")
	for _, id := range queryRows(t, conn, pgx.RowTo[string], `SELECT id::text FROM alerts`) {
		include("alerts", "show", id)
	}

	type site struct {
		ID   int64
		Name string
	}
	for _, site := range queryRows(t, conn, pgx.RowToStructByPos[site], `SELECT id, name FROM sites`) {
		include("epochs", site.Name)

		dir := filepath.Join(in.dir, "export-"+site.Name)
		in.run("export", site.Name, dir)
		list.Include("export "+site.Name, exported(t, dir))

		files, err := store.InboxFiles(t.Context(), site.ID)
		noError(t, err)
		for _, f := range files {
			list.Addf("inbox %s %s has signature %q, epoch %d, failure %q", site.Name, f.Name, f.Signature, f.Epoch, f.Failure)
		}
	}

	return list
}

// exported lists the content of an export: each value of its manifest and epochs, and the hash of each source file.
func exported(t *testing.T, dir string) release.List {
	t.Helper()
	var list release.List

	noError(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content := contentOf(t, filepath.Join(dir, name))

		switch {
		case name == "site.toml":
			var manifest map[string]any
			noError(t, toml.Unmarshal(content, &manifest))
			list.Include(name, release.Values(manifest))
		case strings.HasPrefix(name, "epoch-"):
			list.Include(name, release.Values(withHashedQ(t, decodeObject(t, content))))
		default:
			list.Addf("%s has the SHA-256 %x", name, sha256.Sum256(content))
		}
		return nil
	}))

	return list
}

// withHashedQ replaces an epoch file's cofactors by their hash, which keeps the list short.
func withHashedQ(t *testing.T, epoch map[string]any) map[string]any {
	t.Helper()
	for _, key := range []string{"q", "q_sparse"} {
		if epoch[key] == nil {
			continue
		}

		cofactors, err := json.Marshal(epoch[key])
		noError(t, err)
		epoch[key] = fmt.Sprintf("%x", sha256.Sum256(cofactors))
	}

	return epoch
}
