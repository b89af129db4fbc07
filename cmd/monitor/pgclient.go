package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"regexp"
	"strings"

	"deformation-monitor/storage/private"
)

// runClient prepares one of PostgreSQL's client programs to connect to the address, and passes it to run.
func (a *app) runClient(ctx context.Context, address, name string, args []string, run func(*exec.Cmd) error) error {
	path, err := a.findClient(ctx, name)
	if err != nil {
		return err
	}

	address, password := forClient(address)
	client := exec.CommandContext(ctx, path, append([]string{"--dbname=" + address}, args...)...)
	if password != "" {
		client.Env = append(os.Environ(), "PGPASSWORD="+password)
	}

	err = run(client)
	if err != nil && ctx.Err() != nil {
		return ctx.Err()
	}

	return err
}

// namedDatabase returns the URL that the user gave, or "" for the private database.
func (a *app) namedDatabase() string { return cmp.Or(a.database, os.Getenv("MONITOR_DATABASE_URL")) }

// findClient takes the private database's own version. For another server, the user's PATH comes first.
func (a *app) findClient(ctx context.Context, name string) (string, error) {
	if a.namedDatabase() != "" {
		if path, err := exec.LookPath(name); err == nil {
			return path, nil
		}
		return private.Program(ctx, private.Options{Log: a.log}, name)
	}

	opts, err := a.privateOptions()
	if err != nil {
		return "", err
	}

	return private.Program(ctx, opts, name)
}

// forClient takes out of a connection string the password, which other users could read on a
// command line, and the pool settings, which only pgx knows.
func forClient(address string) (rest, password string) {
	parts := addressParts.FindStringSubmatch(address)
	if parts == nil {
		return keywordsForClient(address)
	}

	scheme := parts[1]
	login := parts[2]
	place := parts[3]
	query := parts[4]
	if user, secret, found := strings.Cut(login, ":"); found {
		login = user + "@"
		password = strings.TrimSuffix(secret, "@")
	}

	var kept []string
	for pair := range strings.SplitSeq(query, "&") {
		secret, isPassword := strings.CutPrefix(pair, "password=")
		if isPassword {
			password = secret
		} else if !strings.HasPrefix(pair, "pool_") {
			kept = append(kept, pair)
		}
	}
	query = strings.Join(kept, "&")

	if decoded, err := url.PathUnescape(password); err == nil {
		password = decoded
	}

	return strings.TrimSuffix(scheme+login+place+"?"+query, "?"), password
}

var (
	// addressParts splits a URL as libpq and pgx do. They take passwords that net/url refuses, as with # or ?.
	addressParts = regexp.MustCompile(`(?s)^(postgres(?:ql)?://)([^@/]*@)?([^?]*)\??(.*)$`)
	keywordPair  = regexp.MustCompile(`(\w+)\s*=\s*(?:'((?:[^'\\]|\\.)*)'|((?:[^\s\\]|\\.)*))\s*`)
	backslashed  = regexp.MustCompile(`\\(.)`)
)

// keywordsForClient is forClient for the form "host=db password='s e'".
func keywordsForClient(address string) (rest, password string) {
	rest = keywordPair.ReplaceAllStringFunc(address, func(pair string) string {
		parts := keywordPair.FindStringSubmatch(pair)
		if parts[1] == "password" {
			password = backslashed.ReplaceAllString(parts[2]+parts[3], "$1")
		} else if !strings.HasPrefix(parts[1], "pool_") {
			return pair
		}
		return ""
	})
	return rest, password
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
