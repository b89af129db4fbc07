package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"deformation-monitor/internal/pgtest"
)

// TestMain puts this test binary on the PATH as "monitor".
func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"monitor": main}) }

// TestScripts runs each file in testdata/script with the real program. A script
// finds examples/ in $EXAMPLES, and under the condition [reference] the
// reference data in $REFERENCE. The command "database" gives it one with no sites.
func TestScripts(t *testing.T) {
	examples, err := filepath.Abs("../../examples")
	if err != nil {
		t.Fatal(err)
	}

	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/script",
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("EXAMPLES", examples)
			env.Setenv("REFERENCE", os.Getenv("MONITOR_REFERENCE_DATA"))
			env.Setenv("MONITOR_DATA_DIR", filepath.Join(env.WorkDir, "data"))
			pgtest.Setenv(env.Setenv)
			env.Values["t"] = env.T()
			return nil
		},
		Condition: func(condition string) (bool, error) {
			return condition == "reference" && os.Getenv("MONITOR_REFERENCE_DATA") != "", nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"database": useDatabase,
			"status":   expectStatus,
			"receiver": startReceiver,
		},
	})
}

// useDatabase is the script command "database [empty]". An empty one has no tables either.
func useDatabase(ts *testscript.TestScript, _ bool, args []string) {
	newDatabase := pgtest.Migrated
	if slices.Contains(args, "empty") {
		newDatabase = pgtest.URL
	}

	ts.Setenv("MONITOR_DATABASE_URL", newDatabase(ts.Value("t").(testing.TB)))
}

// expectStatus is the script command "status N PROGRAM ARGS...".
func expectStatus(ts *testscript.TestScript, _ bool, args []string) {
	got := 0
	if exit, failed := errors.AsType[*exec.ExitError](ts.Exec(args[1], args[2:]...)); failed {
		got = exit.ExitCode()
	}
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit status %d, want %s", got, args[0])
	}
}
