// Package option lets a struct declare its fields as options, so that the key in
// monitor.toml, the flag, the parameter and their help are written once:
//
//	type Choice struct {
//		Alpha float64 `toml:"alpha" value:"chance" help:"the chance of any false movement" default:"0.05"`
//	}
//
// Start with [Of]. Its [List] gives flags and reads addresses, and [List.Over] merges two sets of values.
//
// A field is an option if it has a toml key. Its other tags are:
//
//	label    its name in a form, if that is not the key in words
//	help     what it means, as a phrase with no capital and no full stop
//	value    the word of the help that stands for the value
//	flag     the flag's name, if that is not the key with hyphens
//	default  what holds if nobody sets it, in words
//	enum     the words that it may be, with commas between
//	min, max the limits of a number
//	above    a lower limit that the number may not reach
//	topic    the set that commands and routes take it with; an embedded struct passes its own on
//	merge    "add" for a list that adds to the site's list, and does not replace it
package option

import (
	"cmp"
	"encoding"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// Kind says how an option's value is written.
type Kind int

// The kinds, with the types of the fields that have them. A field may also point to such a type.
const (
	Text    Kind = iota // string, or any encoding.TextUnmarshaler
	Switch              // bool
	Integer             // int
	Number              // float64
	Names               // []string, written A,B
	Pairs               // map[string]string, written KEY=VALUE
	Vectors             // map[string][]float64, written KEY=X,Y,Z
	Groups              // map[string][]string, written NAME=A,B
)

var kinds = map[reflect.Type]Kind{
	reflect.TypeFor[string]():               Text,
	reflect.TypeFor[bool]():                 Switch,
	reflect.TypeFor[int]():                  Integer,
	reflect.TypeFor[float64]():              Number,
	reflect.TypeFor[[]string]():             Names,
	reflect.TypeFor[map[string]string]():    Pairs,
	reflect.TypeFor[map[string][]float64](): Vectors,
	reflect.TypeFor[map[string][]string]():  Groups,
}

// Repeats reports whether an option of this kind may be given several times.
func (k Kind) Repeats() bool { return k == Names || k == Pairs || k == Vectors || k == Groups }

// Option is what one field declares.
type Option struct {
	// Key names it in monitor.toml, Flag on the command line, and Param in addresses and forms.
	Key, Flag, Param string
	Kind             Kind
	Topic            string

	Label, Help, Placeholder, Default string

	Enum []string
	// A limit is nil if there is none.
	Min, Above, Max *float64

	adds        bool
	index       []int
	parseVector func(string) ([]float64, error)
}

// List holds options of the struct T, in the order of its fields.
type List[T any] []Option

// Of returns the options that T declares. It panics if a declaration is faulty, so call it as the program starts.
func Of[T any]() List[T] { return declared(reflect.TypeFor[T](), nil, "") }

func declared(t reflect.Type, path []int, topic string) []Option {
	var options []Option
	for field := range t.Fields() {
		index := slices.Concat(path, field.Index)
		topic := cmp.Or(field.Tag.Get("topic"), topic)
		if field.Anonymous {
			options = append(options, declared(field.Type, index, topic)...)
			continue
		}

		key, _, _ := strings.Cut(field.Tag.Get("toml"), ",")
		if key == "" || key == "-" {
			continue
		}

		o := newOption(key, field)
		o.Topic = topic
		o.index = index
		options = append(options, o)
	}

	return options
}

func newOption(key string, field reflect.StructField) Option {
	flag := cmp.Or(field.Tag.Get("flag"), strings.ReplaceAll(key, "_", "-"))
	o := Option{
		Key:         key,
		Flag:        flag,
		Param:       strings.ReplaceAll(flag, "-", "_"),
		Kind:        kindOf(field),
		Label:       cmp.Or(field.Tag.Get("label"), strings.ToUpper(key[:1])+strings.ReplaceAll(key[1:], "_", " ")),
		Help:        field.Tag.Get("help"),
		Placeholder: field.Tag.Get("value"),
		Default:     field.Tag.Get("default"),
		Min:         limit(field, "min"),
		Above:       limit(field, "above"),
		Max:         limit(field, "max"),
		adds:        field.Tag.Get("merge") == "add",
	}
	if words := field.Tag.Get("enum"); words != "" {
		o.Enum = strings.Split(words, ",")
	}

	if o.Help == "" || !strings.Contains(o.Help, o.Placeholder) {
		panic(fmt.Sprintf("option: %s needs help that holds the word %q", field.Name, o.Placeholder))
	}

	return o
}

func kindOf(field reflect.StructField) Kind {
	t := field.Type
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]()) {
		return Text
	}

	kind, known := kinds[t]
	if !known {
		panic(fmt.Sprintf("option: %s cannot be of type %s", field.Name, field.Type))
	}

	return kind
}

func limit(field reflect.StructField, tag string) *float64 {
	text, found := field.Tag.Lookup(tag)
	if !found {
		return nil
	}

	v, err := strconv.ParseFloat(text, 64)
	if err != nil {
		panic(fmt.Sprintf("option: the %s of %s: %v", tag, field.Name, err))
	}

	return &v
}

// WithVectors returns the list with a reader of X,Y,Z, which its options of the kind Vectors need.
func (l List[T]) WithVectors(parse func(string) ([]float64, error)) List[T] {
	l = slices.Clone(l)
	for i := range l {
		l[i].parseVector = parse
	}
	return l
}

// About returns the options that have one of the topics.
func (l List[T]) About(topics ...string) List[T] {
	return slices.DeleteFunc(slices.Clone(l), func(o Option) bool { return !slices.Contains(topics, o.Topic) })
}

// Params returns the options' names in addresses and forms.
func (l List[T]) Params() []string {
	names := make([]string, len(l))
	for i, o := range l {
		names[i] = o.Param
	}
	return names
}

// Value returns what the option holds in values, the struct that declares it.
func (o Option) Value(values any) any { return o.field(values).Interface() }

func (o Option) field(values any) reflect.Value {
	return reflect.Indirect(reflect.ValueOf(values)).FieldByIndex(o.index)
}

// Description returns the help as whole sentences.
func (o Option) Description() string {
	text := strings.ToUpper(o.Help[:1]) + o.Help[1:] + "."
	if o.Default != "" {
		text += " The default is the site's, else " + o.Default + "."
	}
	if o.Kind.Repeats() {
		text += " May be repeated."
	}
	return text
}
