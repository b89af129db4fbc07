package private

import (
	"context"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
)

// transactionTimeoutSince is the version whose pg_dump and pg_restore began to set
// transaction_timeout, which an older server refuses.
const transactionTimeoutSince = 17

// ProgramFor returns the path of pg_dump or pg_restore in a version that suits a server of the given
// major version. It downloads that version if no installed one will do. opts.Dir is not used.
func ProgramFor(ctx context.Context, opts Options, name string, server int) (string, error) {
	places := []string{name} // on PATH
	if bin := os.Getenv(binVariable); bin != "" {
		places = append(places, filepath.Join(bin, name))
		opts.Offline = true
	} else {
		for _, bin := range candidates() {
			places = append(places, filepath.Join(bin, name))
		}
	}

	suitable := suitableClients(ctx, places, server)
	versions := slices.Sorted(maps.Keys(suitable))
	switch {
	case len(versions) > 0 && name == "pg_restore":
		// The newest reads the most backups.
		return suitable[slices.Max(versions)], nil
	case len(versions) > 0:
		// The most programs can read a backup by the oldest.
		return suitable[versions[0]], nil
	}

	bin, err := download(ctx, opts, server)
	if err != nil {
		return "", fmt.Errorf("%w in version %d, which the server has, and %w", ErrNoPrograms, server, err)
	}

	return exec.LookPath(filepath.Join(bin, name))
}

// suitableClients returns, by major version, the first of those programs that work with a server.
func suitableClients(ctx context.Context, places []string, server int) map[int]string {
	suitable := map[int]string{}
	for _, place := range places {
		path, err := exec.LookPath(place)
		if err != nil {
			continue
		}

		out, _ := exec.CommandContext(ctx, path, "--version").Output() // a failure gives no version
		match := versionLine.FindSubmatch(out)
		if match == nil {
			continue
		}

		major, _ := strconv.Atoi(string(match[1])) // it is digits
		tooNew := major >= transactionTimeoutSince && server < transactionTimeoutSince
		if major >= server && !tooNew && suitable[major] == "" {
			suitable[major] = path
		}
	}

	return suitable
}
