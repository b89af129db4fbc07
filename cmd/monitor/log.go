package main

import (
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"
	"golang.org/x/term"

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
	return nil
}

// progress returns a function that draws a bar on a terminal, once the work
// has taken long enough to wonder about, and a function that wipes it.
func (a *app) progress(label string) (update func(share float64), done func()) {
	const (
		width    = 30
		patience = 700 * time.Millisecond
	)
	if file, ok := a.stderr.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		return nil, func() {}
	}
	start, shown := time.Now(), -1
	done = func() {
		if shown >= 0 {
			fmt.Fprintf(a.stderr, "\r%*s\r", len(label)+width+9, "")
		}
		shown = -1
	}
	return func(share float64) {
		percent := int(100 * min(max(share, 0), 1))
		if percent == 100 {
			done()
		} else if percent != shown && time.Since(start) > patience {
			shown = percent
			fmt.Fprintf(a.stderr, "\r%s [%-*s] %3d %%", label, width, strings.Repeat("=", percent*width/100), percent)
		}
	}, done
}
