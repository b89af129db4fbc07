package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"

	"deformation-monitor/storage/private"
)

// runClient prepares one of PostgreSQL's client programs to connect to the address, and passes it to run.
func (a *app) runClient(ctx context.Context, address, name string, args []string, run func(*exec.Cmd) error) error {
	target := parseClientAddress(address)
	rootCert := cmp.Or(target.keywords["sslrootcert"], os.Getenv("PGSSLROOTCERT"))
	server, err := askServer(ctx, address, rootCert)
	if err != nil && name != "psql" {
		return err // psql may yet get in, by asking for the password.
	}

	if server.authority != nil {
		file, err := writeAuthority(server.authority)
		if err != nil {
			return err
		}
		defer os.Remove(file)

		target.keywords["sslrootcert"] = file
		if rootCert == "system" {
			target.keywords["sslmode"] = "verify-full" // as that word implies
		}
	}

	// pg_dump and pg_restore choose their own settings, search_path among them.
	if name == "psql" {
		target.passSettings()
	} else if role := target.settings["role"]; role != "" {
		args = append(args, "--role="+role)
	}

	path, err := a.findClient(ctx, name, server.major)
	if err != nil {
		return err
	}

	client := exec.CommandContext(ctx, path, append([]string{"--dbname=" + target.String()}, args...)...)
	if target.password != "" {
		client.Env = append(os.Environ(), "PGPASSWORD="+target.password)
	}

	err = run(client)
	if err != nil && ctx.Err() != nil {
		return ctx.Err()
	}

	return err
}

// namedDatabase returns the URL that the user gave, or "" for the private database.
func (a *app) namedDatabase() string { return cmp.Or(a.database, os.Getenv("MONITOR_DATABASE_URL")) }

// forgetOtherServers drops PGSERVICE, PGOPTIONS, PGHOSTADDR and the like. They are meant for some other
// server, but pgx and PostgreSQL's programs would apply them to the private one, and no URL can undo them all.
func forgetOtherServers() {
	for _, variable := range os.Environ() {
		name, _, _ := strings.Cut(variable, "=")
		if strings.HasPrefix(name, "PG") && !strings.HasPrefix(name, "PG_") {
			_ = os.Unsetenv(name) // It fails only for a malformed name.
		}
	}
}

// findClient takes the private database's own version, and for another server one that suits its major version.
func (a *app) findClient(ctx context.Context, name string, server int) (string, error) {
	if a.namedDatabase() == "" {
		opts, err := a.privateOptions()
		if err != nil {
			return "", err
		}
		return private.Program(ctx, opts, name)
	}

	opts := private.Options{Log: a.log}
	if name != "psql" {
		path, err := private.ProgramFor(ctx, opts, name, server)
		if err == nil {
			return path, nil
		}

		// A backup that only a newer server can load is better than none.
		a.log.Warn().Err(err).Msgf("%s of another version is used, so a restore to a server of version %d may fail", name, server)
	}

	if path, err := exec.LookPath(name); err == nil {
		return path, nil
	}
	return private.Program(ctx, opts, name)
}

// runQuietly runs a client, and makes its first message the error if it fails.
func runQuietly(client *exec.Cmd) error {
	var stderr bytes.Buffer
	client.Stderr = &stderr
	err := client.Run()
	if err == nil {
		return nil
	}
	said, _, _ := strings.Cut(stderr.String(), "Command was:")
	return fmt.Errorf("%s (%w)", strings.Join(strings.Fields(said), " "), err)
}

// runInteractively gives a client the terminal. Ctrl-C is then the client's, to cancel a query with.
func (a *app) runInteractively(client *exec.Cmd) error {
	interrupts := make(chan os.Signal, 1)
	signal.Reset(os.Interrupt) // drops the program's own handler
	signal.Notify(interrupts, os.Interrupt)
	defer signal.Stop(interrupts)

	client.Stdin = os.Stdin
	client.Stdout = a.stdout
	client.Stderr = a.stderr
	if err := client.Run(); err != nil {
		return fmt.Errorf("%s: %w", filepath.Base(client.Path), err)
	}

	return nil
}
