package pages

import (
	"net/url"
	"slices"
	"strings"

	"deformation-monitor/internal/option"
)

// optionUnits are the units that the keys of options end in.
var optionUnits = map[string]string{"mm": "mm", "ppm": "ppm", "arcsec": "″"}

// optionChoices offers the usual values of the options that take a word. The first is what holds if none is chosen.
var optionChoices = map[string][]choice{
	"date_order": {{"", "As the dates show"}, {"dmy", "Day, month, year (dmy)"}, {"mdy", "Month, day, year (mdy)"}, {"ymd", "Year, month, day (ymd)"}},
	"angle_unit": {{"", "As the headings say"}, {"gon", "Gon"}, {"deg", "Decimal degrees (deg)"}, {"dms", "Degrees, minutes and seconds (dms)"}, {"rad", "Radians (rad)"}},
	"axes": {
		{"", "As the file says, else x north and y east"}, {"ne", "x north, y east (ne)"}, {"en", "x east, y north (en)"},
		{"sw", "x south, y west (sw)"}, {"ws", "x west, y south (ws)"}, {"nw", "x north, y west (nw)"},
		{"wn", "x west, y north (wn)"}, {"se", "x south, y east (se)"}, {"es", "x east, y south (es)"},
	},
}

// optionField returns the field of an option, filled from the struct that declares it. [readOptions] reads it back.
func optionField(o option.Option, values any) *field {
	f := &field{
		Kind: textField, Name: o.Param, Label: o.Label, Help: sentence(o.Help), Placeholder: o.Default,
		Value: strings.Join(o.Texts(values), "\n"), Choices: optionChoices[o.Key],
	}
	if o.Enum != nil {
		f.Choices = append([]choice{{"", "Not set"}}, choicesOf(o.Enum...)...)
	}

	switch o.Kind {
	case option.Switch:
		f.Kind = switchField
		f.Value = strings.TrimSuffix(f.Value, "false")
	case option.Number, option.Integer:
		f.Kind = numberField
		f.Unit = optionUnits[o.Key[strings.LastIndex(o.Key, "_")+1:]]
	case option.Pairs, option.Vectors, option.Groups:
		f.Kind = linesField
		f.Help += " Write one to a line."
	case option.Text, option.Names:
	}

	if f.Choices != nil {
		f.Kind = selectField
		if !f.Offers(f.Value) {
			f.Choices = append(slices.Clip(f.Choices), choice{f.Value, f.Value})
		}
	}

	return f
}

// readOptions returns what the fields of some options hold. An option that cannot be read, or with which the values
// no longer pass the check, is refused at its own field and left out. check may be nil.
func readOptions[T any](f *form, options option.List[T], check func(T) error) (values T) {
	accepted := url.Values{}
	for _, o := range options {
		texts := f.optionTexts(o)
		if texts == nil {
			continue
		}

		accepted[o.Param] = texts
		with, err := options.ParseQuery(accepted)
		if err == nil && check != nil {
			err = check(with)
		}
		if err != nil {
			f.refuse(o.Param, "%s", strings.Replace(err.Error(), o.Key+" is ", "this is ", 1))
			delete(accepted, o.Param)
			continue
		}

		values = with
	}

	return values
}

// optionTexts returns an option's field as parameters. A box that is not ticked says false, where an empty field says nothing.
func (f *form) optionTexts(o option.Option) []string {
	switch kind := f.Field(o.Param).Kind; {
	case kind == switchField && !f.checked(o.Param):
		return []string{"false"}
	case f.text(o.Param) == "":
		return nil
	case kind == numberField && !f.commasAreClear(o.Param, f.text(o.Param)):
		return nil
	case kind == numberField:
		return []string{withDecimalPoint(f.text(o.Param))}
	case kind != linesField:
		return []string{f.text(o.Param)}
	}

	lines := f.lines(o.Param)
	typed := func(line string) bool { return !strings.Contains(line, "\t") }
	pasted := slices.DeleteFunc(slices.Clone(lines), typed)
	if o.Kind == option.Vectors && !f.commasAreClear(o.Param, strings.Join(pasted, "\n")) {
		return nil
	}

	for i, line := range lines {
		lines[i] = fromSpreadsheet(o, line)
	}
	return lines
}

// fromSpreadsheet rewrites a row that was pasted from a spreadsheet, with tabs between its cells, as KEY=VALUE.
func fromSpreadsheet(o option.Option, line string) string {
	key, rest, pasted := strings.Cut(line, "\t")
	if !pasted {
		return line
	}

	if o.Kind == option.Vectors {
		rest = withDecimalPoint(rest)
	}
	return key + "=" + strings.ReplaceAll(rest, "\t", ",")
}
