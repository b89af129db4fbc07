package main

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"time"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"deformation-monitor/internal/config"
	"deformation-monitor/internal/report"
	"deformation-monitor/internal/service"
	"deformation-monitor/storage"
	"deformation-monitor/storage/private"
)

// app is what all commands share: the global flags, the streams and the log.
type app struct {
	stdout, stderr io.Writer
	log            zerolog.Logger

	configPath, database, dataDir string
	logLevel, logFormat           string
	json, csv                     bool
}

func (a *app) addFlags(flags *pflag.FlagSet) {
	flags.StringVar(&a.configPath, "config", "", "the configuration `file` (MONITOR_CONFIG; default monitor.toml)")
	flags.StringVar(&a.database, "database", "", "use the PostgreSQL server at this `URL` (MONITOR_DATABASE_URL)")
	flags.StringVar(&a.dataDir, "data-dir", "", "the `folder` of the private database (MONITOR_DATA_DIR)")
	flags.StringVar(&a.logLevel, "log-level", "info", "the least `level` to log: debug, info, warn or error")
	flags.StringVar(&a.logFormat, "log-format", "text", "the log's `format`: text or json")
}

// loadConfig reads the configuration. The default file may be missing, but one that was named may not.
func (a *app) loadConfig() (*config.Config, error) {
	named := cmp.Or(a.configPath, os.Getenv("MONITOR_CONFIG"))
	cfg, err := config.Load(cmp.Or(named, "monitor.toml"))
	if named == "" && errors.Is(err, fs.ErrNotExist) {
		return &config.Config{}, nil
	}
	return cfg, err
}

// privateOptions says where the private database lives.
func (a *app) privateOptions() (opts private.Options, err error) {
	opts = private.Options{Dir: cmp.Or(a.dataDir, os.Getenv("MONITOR_DATA_DIR")), Log: a.log}
	if opts.Dir == "" {
		opts.Dir, err = private.DefaultDir()
	}
	return opts, err
}

// withDatabase runs work with the URL of the named server, or else of the private one.
func (a *app) withDatabase(ctx context.Context, work func(url string) error) error {
	if url := a.namedDatabase(); url != "" {
		return work(url)
	}

	opts, err := a.privateOptions()
	if err != nil {
		return err
	}

	forgetOtherServers()
	server, err := private.Open(ctx, opts)
	if err != nil {
		return err
	}

	err = work(server.URL())
	if closeErr := server.Close(); closeErr != nil {
		a.log.Warn().Err(closeErr).Msg("the private database did not stop cleanly")
	}

	return err
}

// withStore runs work with the configuration and the open database.
func (a *app) withStore(ctx context.Context, work func(*storage.Store, *config.Config) error) error {
	cfg, err := a.loadConfig()
	if err != nil {
		return err
	}

	return a.withDatabase(ctx, func(url string) error {
		store, err := storage.Open(ctx, url)
		if err != nil {
			return err
		}
		defer closeStore(store)
		return work(store, cfg)
	})
}

// closeGrace is how long the end of a command waits for connections that are still in use.
const closeGrace = time.Second

// closeStore does not wait for a computation that holds a transaction. The database rolls that back when the process ends.
func closeStore(store *storage.Store) {
	closed := make(chan struct{})
	go func() {
		store.Close()
		close(closed)
	}()

	select {
	case <-closed:
	case <-time.After(closeGrace):
	}
}

func (a *app) withService(ctx context.Context, work func(*service.Service) error) error {
	return a.withStore(ctx, func(store *storage.Store, cfg *config.Config) error {
		return work(service.New(store, cfg, a.log, programVersion()))
	})
}

// ask prints the answer to a question put to the service.
func (a *app) ask(cmd *cobra.Command, question func(context.Context, *service.Service) (report.Result, error)) error {
	return a.withService(cmd.Context(), func(svc *service.Service) error {
		return a.print(question(cmd.Context(), svc))
	})
}
