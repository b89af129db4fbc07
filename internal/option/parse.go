package option

import (
	"encoding/csv"
	"fmt"
	"net/url"
	"strings"
)

// ParamError says why a parameter cannot be used.
type ParamError struct {
	Param string
	Err   error
}

func (e *ParamError) Error() string { return e.Err.Error() }

func (e *ParamError) Unwrap() error { return e.Err }

// ParseQuery reads the options from an address or a form, and passes over other parameters.
// Any error is a [*ParamError].
func (l List[T]) ParseQuery(query url.Values) (T, error) {
	var values T
	for _, o := range l {
		if !query.Has(o.Param) {
			continue
		}
		if err := o.setParam(&values, query[o.Param]); err != nil {
			return values, &ParamError{o.Param, err}
		}
	}

	return values, nil
}

func (o Option) setParam(target any, texts []string) error {
	if o.Kind != Names {
		return o.set(target, texts)
	}

	names, err := SplitNames(texts)
	if err != nil {
		return err
	}

	return o.set(target, names)
}

// SplitNames reads lists of names: it splits them at commas, except within double quotes.
func SplitNames(lists []string) ([]string, error) {
	var names []string
	for _, list := range lists {
		records, err := csv.NewReader(strings.NewReader(list)).ReadAll()
		if err != nil || len(records) != 1 {
			return nil, fmt.Errorf(`%.100q is not a list of names, such as A,B or "A,1",B`, list)
		}

		for _, name := range records[0] {
			name = strings.TrimSpace(name)
			if name == "" {
				return nil, fmt.Errorf("the list %.100q has an empty name", list)
			}
			names = append(names, name)
		}
	}

	return names, nil
}

// JoinNames is the inverse of [SplitNames].
func JoinNames(names ...string) string {
	var list strings.Builder
	_ = csv.NewWriter(&list).WriteAll([][]string{names}) // A builder cannot fail.
	return strings.TrimSuffix(list.String(), "\n")
}

// SetFlag reads one occurrence of the option's flag into the struct that target points to.
func (o Option) SetFlag(target any, text string) error {
	switch {
	case o.Kind.Repeats() && text == "":
		return o.set(target, nil)
	case o.Kind == Names:
		// Unlike an address, a flag may have an empty name, as in --ignore A,$B.
		names, err := csv.NewReader(strings.NewReader(text)).Read()
		if err != nil {
			return err
		}
		return o.set(target, names)
	case o.Kind == Pairs:
		return o.set(target, splitPairs(text))
	}

	return o.set(target, []string{text})
}

// splitPairs splits KEY=VALUE,KEY=VALUE. A comma that comes before the equals sign belongs to the key.
func splitPairs(list string) []string {
	var pairs, pending []string
	for part := range strings.SplitSeq(list, ",") {
		pending = append(pending, part)
		pair := strings.Join(pending, ",")
		if _, _, whole := cutEntry(pair); whole {
			pairs = append(pairs, pair)
			pending = nil
		}
	}

	if pending != nil {
		pairs = append(pairs, strings.Join(pending, ","))
	}

	return pairs
}
