package main

import (
	"fmt"
	"log/slog"
	"time"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"

	"deformation-monitor/internal/report"
)

// startLog sets up the log on standard error. Only commands that run unattended show the time.
func (a *app) startLog(cmd *cobra.Command) error {
	level, err := zerolog.ParseLevel(a.logLevel)
	if err != nil || a.logLevel == "" {
		return usagef("unknown log level %q: use debug, info, warn or error", a.logLevel)
	}

	out := a.stderr
	switch a.logFormat {
	case "json":
	case "text":
		console := zerolog.ConsoleWriter{
			Out: a.stderr, NoColor: true, TimeFormat: time.DateTime,
			FormatLevel: func(level any) string {
				return map[any]string{"debug": "debug:", "warn": "warning:", "error": "error:"}[level]
			},
			FormatMessage: func(message any) string { return report.Printable(fmt.Sprint(message)) },
		}

		if cmd.Name() != "serve" && cmd.Name() != "process" {
			console.PartsExclude = []string{zerolog.TimestampFieldName}
		}

		out = console
	default:
		return usagef("unknown log format %q: use text or json", a.logFormat)
	}

	a.log = zerolog.New(zerolog.SyncWriter(out)).Level(level).With().Timestamp().Logger()
	slog.SetDefault(slog.New(zerolog.NewSlogHandler(a.log)))
	return nil
}
