package main

import (
	"strings"

	"github.com/spf13/pflag"

	"deformation-monitor/internal/option"
)

// addOptions adds a flag for each option, which sets its field in target.
func addOptions[T any](flags *pflag.FlagSet, options option.List[T], target *T) {
	for _, o := range options {
		flag := flags.VarPF(&optionValue{o, target}, o.Flag, "", optionUsage(o))
		if o.Kind == option.Switch {
			flag.NoOptDefVal = "true"
		}
	}
}

func optionUsage(o option.Option) string {
	usage := o.Help
	if o.Placeholder != "" {
		// pflag shows the word in back quotes as the flag's value.
		usage = strings.Replace(usage, o.Placeholder, "`"+o.Placeholder+"`", 1)
	}

	switch o.Kind {
	case option.Pairs:
		usage += ",..."
	case option.Vectors, option.Groups:
		usage += "; may be repeated"
	}

	if o.Default != "" {
		usage += " (default " + o.Default + ")"
	}

	return usage
}

// optionValue is an option as a pflag.Value.
type optionValue struct {
	option option.Option
	target any
}

func (v *optionValue) Set(text string) error { return v.option.SetFlag(v.target, text) }

// String is empty, since the usage gives the default.
func (v *optionValue) String() string { return "" }

// Type gives pflag's own names, by which completion knows the flags that may be repeated.
func (v *optionValue) Type() string {
	return map[option.Kind]string{
		option.Text:    "string",
		option.Switch:  "bool",
		option.Integer: "int",
		option.Number:  "float64",
		option.Names:   "stringSlice",
		option.Pairs:   "func",
		option.Vectors: "func",
		option.Groups:  "stringArray",
	}[v.option.Kind]
}
