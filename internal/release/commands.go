package release

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// Commands describes a command and all below it: their names, aliases and flags.
// An inherited flag counts as the command's own, so it may move between a parent and its children.
func Commands(cmd *cobra.Command) List {
	path := cmd.CommandPath()
	list := List{path}

	for _, alias := range cmd.Aliases {
		list.Addf("%s is also called %s", path, alias)
	}

	describe := func(flag *pflag.Flag) {
		list.Addf("%s --%s is %s", path, flag.Name, flag.Value.Type())
		if flag.Shorthand != "" {
			list.Addf("%s --%s is also -%s", path, flag.Name, flag.Shorthand)
		}
		if flag.NoOptDefVal != "" {
			list.Addf("%s --%s alone means %s", path, flag.Name, flag.NoOptDefVal)
		}
	}
	cmd.LocalFlags().VisitAll(describe)
	cmd.InheritedFlags().VisitAll(describe)

	for _, child := range cmd.Commands() {
		list = append(list, Commands(child)...)
	}

	return list
}
