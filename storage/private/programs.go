package private

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
)

const (
	binVariable    = "MONITOR_POSTGRES_BIN"
	mirrorVariable = "MONITOR_POSTGRES_MIRROR"

	// oldestMajor is the oldest PostgreSQL that is supported. Its initdb is the first with --no-instructions.
	oldestMajor = 14
)

// ErrNoPrograms is wrapped by the error for a PostgreSQL that is neither installed nor to be downloaded.
var ErrNoPrograms = errors.New("PostgreSQL is not installed")

// Program returns the path of one of PostgreSQL's programs, such as pg_dump or psql, in the version
// that suits the database in opts.Dir. With no Dir, or no database there, it is the newest version.
func Program(ctx context.Context, opts Options, name string) (string, error) {
	major := 0
	if opts.Dir != "" {
		h, err := homeIn(opts.Dir)
		if err != nil {
			return "", err
		}
		major, err = h.major()
		if err != nil {
			return "", err
		}
	}

	bin, err := findPrograms(ctx, opts, major)
	if err != nil {
		return "", err
	}

	return exec.LookPath(filepath.Join(bin, name))
}

// findPrograms returns the folder of the programs of a major version, or of the newest for 0.
func findPrograms(ctx context.Context, opts Options, major int) (string, error) {
	if bin := os.Getenv(binVariable); bin != "" {
		return checkNamed(ctx, bin, major)
	}
	return installedOrDownloaded(ctx, opts, candidates(), major)
}

// checkNamed checks that the folder which the user named holds a version that will do.
func checkNamed(ctx context.Context, bin string, major int) (string, error) {
	found, err := majorOf(ctx, bin)
	switch {
	case err != nil:
		return "", fmt.Errorf("%s does not name a folder with PostgreSQL's server programs: %w", binVariable, err)
	case major != 0 && found != major:
		return "", fmt.Errorf("the database was made by PostgreSQL %d, but %s names version %d", major, binVariable, found)
	case found < oldestMajor:
		return "", fmt.Errorf("%s names PostgreSQL %d, but %d or later is needed", binVariable, found, oldestMajor)
	}

	return filepath.Abs(bin)
}

// installedOrDownloaded takes the first suitable folder, and downloads PostgreSQL only if there is none.
func installedOrDownloaded(ctx context.Context, opts Options, folders []string, major int) (string, error) {
	installed := map[int]string{}
	newest := 0
	for _, bin := range folders {
		found, err := majorOf(ctx, bin)
		if err != nil {
			continue
		}
		if found == major {
			return bin, nil
		}

		installed[found] = cmp.Or(installed[found], bin)
		newest = max(newest, found)
	}

	if err := ctx.Err(); err != nil {
		return "", err
	}

	if major == 0 && newest >= oldestMajor {
		return installed[newest], nil
	}

	bin, err := download(ctx, opts, major)
	if err == nil || ctx.Err() != nil {
		return bin, err
	}

	need := fmt.Sprintf("%d or later", oldestMajor)
	if major != 0 {
		need = fmt.Sprintf("%d, which made this database", major)
	}
	if newest != 0 {
		need += fmt.Sprintf(" (found %d in %s)", newest, installed[newest])
	}

	return "", fmt.Errorf("%w in version %s, and %w. Install it with the system's package manager or from postgresql.org, "+
		"or set %s to its bin folder", ErrNoPrograms, need, err, binVariable)
}

// candidates lists the folders in which an installer or package manager may have put the server.
func candidates() []string {
	patterns := []string{
		"/usr/lib/postgresql/*/bin", // Debian, Ubuntu
		"/usr/pgsql-*/bin",          // Red Hat, from PostgreSQL's own repository
		"/usr/lib/postgresql*/bin",  // SUSE
		"/usr/libexec/postgresql*",  // Alpine
		"/usr/bin",                  // Red Hat, Fedora, Arch
		"/usr/local/pgsql/bin",      // built from source
	}

	switch runtime.GOOS {
	case "darwin":
		patterns = []string{
			"/opt/homebrew/opt/postgresql*/bin",
			"/usr/local/opt/postgresql*/bin",
			"/opt/local/lib/postgresql*/bin",
			"/Applications/Postgres.app/Contents/Versions/*/bin",
			"/Library/PostgreSQL/*/bin",
		}
	case "windows":
		patterns = []string{filepath.Join(cmp.Or(os.Getenv("ProgramFiles"), `C:\Program Files`), "PostgreSQL", "*", "bin")}
	}

	var folders []string
	if path, err := exec.LookPath("postgres"); err == nil {
		path, err = filepath.EvalSymlinks(path)
		if err == nil {
			folders = append(folders, filepath.Dir(path))
		}
	}

	for _, pattern := range patterns {
		matches, _ := filepath.Glob(pattern) // the patterns are well formed
		for _, match := range matches {
			if !slices.Contains(folders, match) {
				folders = append(folders, match)
			}
		}
	}

	return folders
}

var versionLine = regexp.MustCompile(`\(PostgreSQL\) (\d+)`)

// majorOf returns the major version of the server in a folder. Clients alone do not count.
func majorOf(ctx context.Context, bin string) (int, error) {
	bin, err := filepath.Abs(bin)
	if err != nil {
		return 0, err
	}

	for _, name := range []string{"initdb", "postgres"} {
		if _, err := exec.LookPath(filepath.Join(bin, name)); err != nil {
			return 0, err
		}
	}

	// Of the programs that could answer, this one loads the fewest libraries.
	cmd := exec.CommandContext(ctx, filepath.Join(bin, "pg_ctl"), "--version")
	out, err := cmd.CombinedOutput()
	if err != nil {
		return 0, fmt.Errorf("%s: %w %s", cmd, err, bytes.TrimSpace(out))
	}

	match := versionLine.FindSubmatch(out)
	if match == nil {
		return 0, fmt.Errorf("%s gave %q, which is not a version", cmd, out)
	}

	return strconv.Atoi(string(match[1]))
}
