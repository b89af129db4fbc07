package option

import (
	"encoding"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// set puts items into the option's field of the struct that target points to.
// An item is a whole value, or one name or entry to add to a list or a map.
func (o Option) set(target any, items []string) error {
	o.markGiven(target)

	field := o.field(target)
	if field.Kind() == reflect.Pointer {
		field.Set(reflect.New(field.Type().Elem()))
		field = field.Elem()
	}
	if field.Kind() == reflect.Map && field.IsNil() {
		field.Set(reflect.MakeMap(field.Type()))
	}

	for _, item := range items {
		if err := o.store(field.Addr().Interface(), item); err != nil {
			return err
		}
	}

	return nil
}

func (o Option) store(field any, item string) (err error) {
	switch field := field.(type) {
	case encoding.TextUnmarshaler:
		return field.UnmarshalText([]byte(item))
	case *string:
		*field = item
		return o.checkWord(item)
	case *bool:
		*field, err = strconv.ParseBool(item)
		if err != nil {
			return fmt.Errorf("%s is %.40q; it must be true or false", o.Key, item)
		}
	case *int:
		*field, err = strconv.Atoi(item)
		if err != nil || !o.allows(float64(*field)) {
			return fmt.Errorf("%s is %.40q; it must be a whole number%s", o.Key, item, o.limits())
		}
	case *float64:
		*field, err = strconv.ParseFloat(item, 64)
		if err != nil || !o.allows(*field) {
			return fmt.Errorf("%s is %.40q; it must be a number%s", o.Key, item, o.limits())
		}
	case *[]string:
		*field = append(*field, item)
	case *map[string]string:
		return addEntry(*field, item, o.Placeholder, func(value string) (string, error) { return value, nil })
	case *map[string][]float64:
		return addEntry(*field, item, o.Placeholder, o.parseVector)
	case *map[string][]string:
		addGroup(*field, item)
	}

	return nil
}

// checkWord refuses a word that the option does not list. Case does not matter.
func (o Option) checkWord(word string) error {
	if o.Enum == nil || word == "" || slices.Contains(o.Enum, strings.ToLower(word)) {
		return nil
	}

	last := len(o.Enum) - 1
	return fmt.Errorf("unknown %s %.40q: use %s or %s", o.Key, word, strings.Join(o.Enum[:last], ", "), o.Enum[last])
}

func (o Option) allows(v float64) bool {
	switch {
	case math.IsNaN(v) || math.IsInf(v, 0):
		return false
	case o.Min != nil && v < *o.Min:
		return false
	case o.Above != nil && v <= *o.Above:
		return false
	}
	return o.Max == nil || v <= *o.Max
}

// limits returns the words that follow "it must be a number".
func (o Option) limits() string {
	var limits []string
	if o.Min != nil {
		limits = append(limits, fmt.Sprintf(" no less than %g", *o.Min))
	}
	if o.Above != nil {
		limits = append(limits, fmt.Sprintf(" above %g", *o.Above))
	}
	if o.Max != nil {
		limits = append(limits, fmt.Sprintf(" at most %g", *o.Max))
	}
	return strings.Join(limits, " and")
}

// addEntry adds an item of the form KEY=VALUE. form shows that form in the option's own words.
func addEntry[V any](entries map[string]V, item, form string, parse func(string) (V, error)) error {
	key, text, found := cutEntry(item)
	if !found {
		return fmt.Errorf("%.100q needs an equals sign: write it as %s", item, form)
	}

	value, err := parse(text)
	if err != nil {
		return err
	}

	entries[key] = value
	return nil
}

// cutEntry splits KEY=VALUE at the last equals sign, since a key may hold one, as the name =A1 does.
func cutEntry(item string) (key, value string, found bool) {
	i := strings.LastIndex(item, "=")
	if i < 1 {
		return "", "", false
	}
	return strings.TrimSpace(item[:i]), strings.TrimSpace(item[i+1:]), true
}

// addGroup adds a group written as crest=C1,C2,D*. With no name, the list names itself.
func addGroup(groups map[string][]string, item string) {
	name, list, named := strings.Cut(item, "=")
	if !named || name == "" {
		name = item
		list = item
	}

	var members []string
	for member := range strings.SplitSeq(list, ",") {
		members = append(members, strings.TrimSpace(member))
	}

	groups[strings.TrimSpace(name)] = members
}
