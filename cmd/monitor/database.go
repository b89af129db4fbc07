package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/spf13/cobra"

	"deformation-monitor/storage"
)

func newDatabaseCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "database COMMAND",
		Short: "Back up, restore or query the database",
		Long: `Database runs PostgreSQL's own programs on the database that monitor uses.
The private database is started for as long as they need it.`,
		Example: `  monitor database backup monitor.dump
  monitor database restore monitor.dump --data-dir restored`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error { return usagef("say what to do: backup, restore or psql") },
	}

	cmd.AddCommand(newBackupCommand(a), newRestoreCommand(a), newPsqlCommand(a))
	return cmd
}

func newBackupCommand(a *app) *cobra.Command {
	var replace bool
	cmd := &cobra.Command{
		Use:   "backup FILE",
		Short: "Write the whole database to a file, with pg_dump",
		Example: `  monitor database backup monitor.dump
  monitor database backup nightly.dump --replace`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			info, err := os.Stat(args[0])
			switch {
			case err == nil && !info.Mode().IsRegular():
				return fmt.Errorf("%s is not an ordinary file: name one to write", args[0])
			case err == nil && !replace:
				return fmt.Errorf("%s exists: choose another name, or add --replace", args[0])
			}
			return a.backup(cmd.Context(), args[0])
		},
	}

	cmd.Flags().BoolVar(&replace, "replace", false, "replace the file if it exists, once the new backup is complete")
	return cmd
}

// backup writes to a draft, so that a failure cannot spoil an older backup or pass for a new one.
func (a *app) backup(ctx context.Context, path string) error {
	draft, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".*.partial")
	if err != nil {
		return fmt.Errorf("%s cannot be written: %w", path, errors.Unwrap(err))
	}
	defer os.Remove(draft.Name())

	err = a.withDatabase(ctx, func(address string) error {
		// The wrong user or folder leads to an empty database, whose backup would look like any other.
		found, err := storage.HasSites(ctx, address)
		if err != nil {
			return err
		}
		if !found {
			return errors.New("the database holds no sites, so nothing was backed up: check the user, --data-dir and --database")
		}

		return a.runClient(ctx, address, "pg_dump", []string{"--format=custom"}, func(client *exec.Cmd) error {
			client.Stdout = draft
			return runQuietly(client)
		})
	})

	if err := errors.Join(err, draft.Sync(), draft.Close()); err != nil {
		return err
	}
	if err := os.Rename(draft.Name(), path); err != nil {
		return err
	}

	a.log.Info().Str("file", path).Msg("backed up")
	return nil
}

func newRestoreCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "restore FILE",
		Short: "Load a backup into an empty database, with pg_restore",
		Example: `  monitor database restore monitor.dump --data-dir restored
  monitor database restore monitor.dump --database postgres://monitor@db.example.org/monitor`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return a.restore(cmd.Context(), args[0]) },
	}
}

func (a *app) restore(ctx context.Context, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()

	const magic = "PGDMP"
	head, _ := io.ReadAll(io.NewSectionReader(file, 0, int64(len(magic)))) // What cannot be read is no backup either.
	if string(head) != magic {
		return fmt.Errorf(`%s is not a backup from "monitor database backup" or "pg_dump --format=custom"`, path)
	}

	args := []string{"--single-transaction", "--no-owner", "--no-privileges"}
	err = a.withDatabase(ctx, func(address string) error {
		return a.runClient(ctx, address, "pg_restore", args, func(client *exec.Cmd) error {
			client.Stdin = file
			if err := runQuietly(client); err != nil {
				return fmt.Errorf("nothing was restored; it takes a whole backup and a database that monitor has not used yet: %w", err)
			}
			return nil
		})
	})
	if err != nil {
		return err
	}

	a.log.Info().Str("file", path).Msg("restored")
	return nil
}

func newPsqlCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "psql [-- ARGUMENT...]",
		Short: "Open an SQL prompt on the database",
		Example: `  monitor database psql
  monitor database psql -- --csv --command "SELECT name FROM sites"`,
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.withDatabase(cmd.Context(), func(address string) error {
				return a.runClient(cmd.Context(), address, "psql", args, a.runInteractively)
			})
		},
	}
}
