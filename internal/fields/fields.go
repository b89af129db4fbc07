// Package fields words messages for people who have a form in front of them, and no command line.
//
// The readers and the service name an option by its flag, as in "set --date-order", and such sentences are stored
// with the epochs. [Reword] puts the label of the form's field in the flag's place. A test finds any flag that it would miss.
package fields

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"deformation-monitor/internal/config"
)

// Field is one of the upload form's.
type Field struct{ Name, Label string }

// The fields that are no reading options.
var (
	Time        = Field{"time", "Time of the survey"}
	Replace     = Field{"replace", "Replace what is stored"}
	NewPoints   = Field{"new_points", "All its points are new"}
	KnownPoints = Field{"known_points", "Known points"}
	Cofactors   = Field{"cofactors", "Cofactor matrix"}
	Holds       = Field{"holds", "The files hold"}
)

// byFlag holds each field under the name of its flag. The last two have theirs only in phrases.
var byFlag = func() map[string]Field {
	all := map[string]Field{"time": Time, "replace": Replace, "known-points": KnownPoints, "cofactors": Cofactors, "new-points": NewPoints, "holds": Holds}
	for _, o := range config.ReadingOptions {
		all[o.Flag] = Field{o.Param, o.Label}
	}
	return all
}()

// All returns every field that a message can name, in no order.
func All() []Field { return slices.Collect(maps.Values(byFlag)) }

// phrases rewords the advice that is more than a flag.
var phrases = strings.NewReplacer(
	"use `monitor loads import SITE FILE`", "choose loads under --holds",
	"add some with monitor loads import", "upload some on the page of its epochs",
	`"All its points are new" on the page, or send new_points=true`, "--new-points",
	"set join_within", "set “Join the cycles of several stations within” under Settings, Time",
	"; monitor process and monitor serve do that", "",
	" (see --max-upload-mb)", ", which whoever runs the server can raise",
	"one made with --scope write", "one that may write",
	"--sheet NAME", "--sheet",
)

// flagPattern matches a flag, with any value that the messages give it: columns, a word or a length of time.
var flagPattern = regexp.MustCompile(`\B--([a-z]+(?:-[a-z]+)*)(?: ('[^']*=[^']*'|\d+=\w+(?:,\d+=\w+)*|(?:ne|en|none|\d\w*)\b))?`)

// Part is a stretch of a sentence. If it is a field's label, Field is the field's name.
type Part struct{ Text, Field string }

// Parts rewords a sentence, and says where it names a field.
func Parts(sentence string) (parts []Part) {
	sentence = phrases.Replace(sentence)
	done := 0
	for _, at := range flagPattern.FindAllStringSubmatchIndex(sentence, -1) {
		field, known := byFlag[sentence[at[2]:at[3]]]
		if !known {
			continue
		}

		parts = append(parts, Part{Text: sentence[done:at[0]]}, Part{"“" + field.Label + "”", field.Name})
		if at[4] >= 0 {
			parts = append(parts, Part{Text: valueWords(sentence[at[4]:at[5]])})
		}
		done = at[1]
	}

	return append(parts, Part{Text: sentence[done:]})
}

// Reword returns a sentence with labels in place of flags.
func Reword(sentence string) string {
	var text strings.Builder
	for _, part := range Parts(sentence) {
		text.WriteString(part.Text)
	}
	return text.String()
}

// valueWords is what follows a label: " = none", or for columns " (1 is id, 2 is height)".
func valueWords(value string) string {
	if !strings.Contains(value, "=") {
		return " = " + value
	}

	var pairs []string
	for pair := range strings.SplitSeq(strings.Trim(value, "'"), ",") {
		pairs = append(pairs, strings.Replace(strings.TrimSpace(pair), "=", " is ", 1))
	}
	return " (" + strings.Join(pairs, ", ") + ")"
}
