package main

import (
	"crypto/sha256"
	"encoding/hex"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/report"
)

// version is set by the release script.
var version string

// programVersion falls back on what the Go tool recorded of the checkout.
func programVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") && !strings.HasSuffix(info.Main.Version, "+dirty") {
		return info.Main.Version
	}
	return "development-" + buildMark()
}

// buildMark tells one unreleased build from the next, so that none is served
// the results that another has kept. Go writes its build ID into a program's first 32 kB.
func buildMark() string {
	hash := sha256.New()
	if path, err := os.Executable(); err == nil {
		if program, err := os.Open(path); err == nil {
			defer program.Close()
			_, _ = io.CopyN(hash, program, 32<<10)
		}
	}
	return hex.EncodeToString(hash.Sum(nil)[:4])
}

type versionInfo struct {
	Version string `json:"version"`
	Go      string `json:"go"`
	System  string `json:"system"`
	report.Caveats
}

func (v versionInfo) Document() report.Document {
	return report.Document{Notes: []string{"monitor " + v.Version + " (" + v.Go + ", " + v.System + ")"}}
}

func newVersionCommand(a *app) *cobra.Command {
	return a.addJSONFlag(&cobra.Command{
		Use:     "version",
		Short:   "Print the version",
		Example: "  monitor version",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return a.print(versionInfo{programVersion(), runtime.Version(), runtime.GOOS + "/" + runtime.GOARCH, report.Caveats{}}, nil)
		},
	})
}
