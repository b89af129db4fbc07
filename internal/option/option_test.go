package option_test

import (
	"errors"
	"net/netip"
	"net/url"
	"reflect"
	"strings"
	"testing"

	"deformation-monitor/internal/option"
)

type Inner struct {
	Unit string `toml:"sigma_unit" enum:"mm,cm,m" value:"unit" help:"the unit"`
}

type settings struct {
	Inner `topic:"file"`

	Reject  *bool               `toml:"reject" help:"reject"`
	Count   int                 `toml:"count" min:"0" help:"a count"`
	Alpha   float64             `toml:"alpha" above:"0" max:"0.5" help:"a chance"`
	Host    netip.Addr          `toml:"host" help:"a type that reads itself"`
	Fixed   []string            `toml:"fixed" help:"points"`
	Ignore  []string            `toml:"ignore" merge:"add" help:"points"`
	Aliases map[string]string   `toml:"aliases" flag:"point-alias" value:"NEW=OLD" help:"NEW=OLD"`
	Groups  map[string][]string `toml:"groups" flag:"group" help:"groups"`
	Content []byte              `toml:"-"`
}

var options = option.Of[settings]()

func parse(t *testing.T, query string) (settings, error) {
	t.Helper()
	values, err := url.ParseQuery(query)
	if err != nil {
		t.Fatal(err)
	}
	return options.ParseQuery(values)
}

func TestFlagsAndParametersSetTheSameFields(t *testing.T) {
	want := settings{
		Inner: Inner{"mm"}, Reject: new(false), Count: 3, Alpha: 0.5, Host: netip.MustParseAddr("127.0.0.1"),
		Fixed:   []string{"A,1", "B", "C"},
		Aliases: map[string]string{"X,1": "Y", "=A1": "Z"},
		Groups:  map[string][]string{"crest": {"C1", "C2"}},
	}

	got, err := parse(t, `sigma_unit=mm&reject=false&count=3&alpha=0.5&host=127.0.0.1&fixed="A,1",B&fixed=C`+
		`&point_alias=X,1=Y&point_alias==A1=Z&group=crest=C1,+C2&other=1`)
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("the parameters give %+v, %v", got, err)
	}

	flags := map[string][]string{
		"sigma-unit": {"mm"}, "reject": {"false"}, "count": {"3"}, "alpha": {"0.1", "0.5"}, "host": {"127.0.0.1"},
		"fixed": {`"A,1",B`, "C"}, "point-alias": {"X,1=Y,=A1=Z"}, "group": {"crest=C1, C2"},
	}
	got = settings{}
	for _, o := range options {
		for _, text := range flags[o.Flag] {
			err = errors.Join(err, o.SetFlag(&got, text))
		}
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("the flags give %+v, %v", got, err)
	}
}

func TestBadValuesAreExplained(t *testing.T) {
	for query, cause := range map[string]string{
		"sigma_unit=km": `unknown sigma_unit "km": use mm, cm or m`,
		"reject=maybe":  "true or false",
		"count=-1":      "a whole number no less than 0",
		"alpha=0":       "above 0 and at most 0.5",
		"alpha=0.6":     "above 0 and at most 0.5",
		"alpha=NaN":     "must be a number",
		"fixed=A,":      "empty name",
		"point_alias=A": "write it as NEW=OLD",
	} {
		_, err := parse(t, query)
		bad, ok := errors.AsType[*option.ParamError](err)
		if !ok || !strings.HasPrefix(query, bad.Param+"=") || !strings.Contains(bad.Error(), cause) {
			t.Errorf("%s: got %v, want %q", query, err, cause)
		}
	}
}

func TestOver(t *testing.T) {
	base := settings{Inner: Inner{"m"}, Alpha: 0.1, Fixed: []string{"A"}, Ignore: []string{"S"}, Aliases: map[string]string{"a": "1", "b": "2"}}
	top := settings{Alpha: 0.2, Fixed: []string{"B"}, Ignore: []string{"T"}, Aliases: map[string]string{"b": "3"}}
	want := settings{Inner: Inner{"m"}, Alpha: 0.2, Fixed: []string{"B"}, Ignore: []string{"S", "T"}, Aliases: map[string]string{"a": "1", "b": "3"}}

	if got := options.Over(top, base); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
	if base.Aliases["b"] != "2" || len(top.Aliases) != 1 {
		t.Errorf("the arguments were changed: %v, %v", base.Aliases, top.Aliases)
	}
}

func TestAnEmbeddedStructPassesItsTopicOn(t *testing.T) {
	if got := options.About("file").Params(); !reflect.DeepEqual(got, []string{"sigma_unit"}) {
		t.Errorf("got %v", got)
	}
}
