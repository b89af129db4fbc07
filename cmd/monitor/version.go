package main

import (
	"runtime"
	"runtime/debug"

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
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "development"
}

type versionInfo struct {
	Version  string   `json:"version"`
	Go       string   `json:"go"`
	System   string   `json:"system"`
	Warnings []string `json:"warnings"`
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
			return a.print(versionInfo{programVersion(), runtime.Version(), runtime.GOOS + "/" + runtime.GOARCH, []string{}}, nil)
		},
	})
}
