package main

import (
	"os/user"

	"github.com/spf13/cobra"

	"deformation-monitor/internal/service"
)

// reasonFlags say who makes a change, and why.
type reasonFlags struct {
	by, note string
}

// addReasonFlags adds --by and --note. The deed completes "who ...", as in "excludes it".
func addReasonFlags(cmd *cobra.Command, deed string) *reasonFlags {
	f := &reasonFlags{}
	cmd.Flags().StringVar(&f.by, "by", "", "the `name` of who "+deed+" (default your login)")
	cmd.Flags().StringVar(&f.note, "note", "", "the `reason`, kept in the history and told with each alert that this ends")
	return f
}

func (f *reasonFlags) given() service.Reason {
	return service.Reason{By: orLogin(f.by), Note: f.note}
}

// orLogin returns the name, or else the user's login if that is known.
func orLogin(name string) string {
	me, err := user.Current()
	if name != "" || err != nil {
		return name
	}
	return me.Username
}
