package option

import (
	"encoding"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// Texts returns what the option holds in values, as the parameters from which [List.ParseQuery] reads it.
// A map gives one for each entry, in the order of their keys. An option that is not set gives none.
func (o Option) Texts(values any) []string {
	field := o.field(values)
	if isZero(field) {
		return nil
	}

	field = reflect.Indirect(field)
	if field.Kind() != reflect.Map {
		return []string{format(field.Interface())}
	}

	var entries []string
	for key, value := range field.Seq2() {
		entries = append(entries, key.String()+"="+format(value.Interface()))
	}

	slices.Sort(entries)
	return entries
}

func format(value any) string {
	switch value := value.(type) {
	case encoding.TextMarshaler:
		text, _ := value.MarshalText() // It was read from a text.
		return string(text)
	case float64:
		return strconv.FormatFloat(value, 'f', -1, 64)
	case []string:
		return JoinNames(value...)
	case []float64:
		parts := make([]string, len(value))
		for i, v := range value {
			parts[i] = format(v)
		}
		return strings.Join(parts, ",")
	}

	return fmt.Sprint(value)
}
