package pages

import (
	"fmt"
	"maps"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"deformation-monitor/internal/config"
	"deformation-monitor/internal/fault"
	"deformation-monitor/internal/option"
	"deformation-monitor/internal/report/plot"
	"deformation-monitor/internal/service"
)

// choiceOptions are those that a page's address may set.
var choiceOptions = config.ChoiceOptions.About(config.TopicDatum, config.TopicSearch, config.TopicTests)

// questionNames are the parameters that choose the numbers, as in the API. Others only choose how they are shown.
var questionNames = append(choiceOptions.Params(), "from", "to")

// fittingNames are those that only a series and the trends take.
var fittingNames = []string{"load", "fit_to"}

// address is a path with its parameters, none of them empty or repeated.
type address struct {
	Path   string
	values map[string]string
}

// addressOf joins a repeated parameter into one list, and drops the empty ones that forms send.
func addressOf(r *http.Request) (address, error) {
	a := address{r.URL.EscapedPath(), map[string]string{}}
	query, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return a, fault.Invalidf("the address cannot be read: %.200v", err)
	}

	for name, values := range query {
		values = slices.DeleteFunc(values, func(v string) bool { return strings.TrimSpace(v) == "" })
		if len(values) > 0 {
			a.values[name] = strings.Join(values, ",")
		}
	}

	// The form still sends its earlier datum when fixed points are typed, so those win.
	if a.Get("fixed") != "" {
		delete(a.values, "datum")
	}

	return a, nil
}

// Get returns a parameter, or nothing.
func (a address) Get(name string) string { return a.values[name] }

// With sets parameters, given as names and values in turn. An empty value removes one.
func (a address) With(pairs ...any) address {
	a.values = maps.Clone(a.values)
	for pair := range slices.Chunk(pairs, 2) {
		a.values[fmt.Sprint(pair[0])] = fmt.Sprint(pair[1])
	}
	maps.DeleteFunc(a.values, func(_, value string) bool { return value == "" })
	return a
}

// Asking returns the address of another page that asks the same question.
func (a address) Asking(path string) address {
	a = address{path, maps.Clone(a.values)}
	names := questionNames
	if strings.HasSuffix(path, "/series") || strings.HasSuffix(path, "/trends") {
		names = slices.Concat(questionNames, fittingNames)
	}

	maps.DeleteFunc(a.values, func(name, _ string) bool { return !slices.Contains(names, name) })
	return a
}

// Except returns the parameters that a form with these fields must carry hidden.
func (a address) Except(names ...string) map[string]string {
	values := maps.Clone(a.values)
	maps.DeleteFunc(values, func(name, _ string) bool { return slices.Contains(names, name) })
	return values
}

// String leaves commas as they are, so that fixed=P,R can be read.
func (a address) String() string {
	query := strings.ReplaceAll(a.urlValues().Encode(), "%2C", ",")
	return strings.TrimSuffix(a.Path+"?"+query, "?")
}

func (a address) urlValues() url.Values {
	values := url.Values{}
	for name, value := range a.values {
		values.Set(name, value)
	}
	return values
}

func (a address) query() (service.Query, error) {
	choice, err := choiceOptions.ParseQuery(a.urlValues())
	q := service.Query{From: a.Get("from"), To: a.Get("to"), Choice: choice}
	q.FitTo = a.Get("fit_to")
	if err == nil && a.Get("load") != "" {
		q.Loads, err = option.SplitNames([]string{a.Get("load")})
	}
	return q, fault.Invalid(err)
}

// number returns zero for a parameter that is left out.
func (a address) number(name string, low, high float64) (float64, error) {
	if a.Get(name) == "" {
		return 0, nil
	}
	v, err := strconv.ParseFloat(a.Get(name), 64)
	if err != nil || !(v >= low && v <= high) {
		return 0, fault.Invalidf("%s is %.40q; it must be a number from %g to %g", name, a.Get(name), low, high)
	}
	return v, nil
}

// view reads map=EAST,NORTH,WIDTH.
func (a address) view() (v plot.View, err error) {
	if a.Get("map") == "" {
		return v, nil
	}
	_, err = fmt.Sscanf(a.Get("map"), "%g,%g,%g", &v.East, &v.North, &v.Width)
	sum := v.East + v.North + v.Width
	finite := !math.IsNaN(sum) && !math.IsInf(sum, 0)
	if err != nil || !finite || v.Width <= 0 {
		return v, fault.Invalidf("map is %.60q; it must be the easting and northing of the centre and the width, in metres", a.Get("map"))
	}
	return v, nil
}
