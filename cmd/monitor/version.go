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

	info, ok := debug.ReadBuildInfo()
	if ok && strings.HasPrefix(info.Main.Version, "v") && !strings.HasSuffix(info.Main.Version, "+dirty") {
		return info.Main.Version
	}

	return "development-" + buildHash()
}

// buildIDBytes is the start of a program, within which Go writes its build ID.
const buildIDBytes = 32 << 10

// buildHash tells one unreleased build from the next, so that none is served the results that another has cached.
func buildHash() string {
	sum := sha256.Sum256(programStart())
	return hex.EncodeToString(sum[:4])
}

// programStart returns as much of this program's start as can be read.
func programStart() []byte {
	path, err := os.Executable()
	if err != nil {
		return nil
	}

	program, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer program.Close()

	start, _ := io.ReadAll(io.LimitReader(program, buildIDBytes))
	return start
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
			return a.print(&versionInfo{programVersion(), runtime.Version(), runtime.GOOS + "/" + runtime.GOARCH, report.Caveats{}}, nil)
		},
	})
}
