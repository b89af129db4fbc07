package webtest

import (
	"cmp"
	"net/http"
	"regexp"
	"strings"
)

var wildcard = regexp.MustCompile(`\{[^}]*\}`)

// examples are values for wildcards that fit a site made by Fill. Any other wildcard becomes 1.
var examples = map[string]string{
	"{$}": "", "{point}": "P7", "{epoch}": "2", "{kind}": "distance", "{action}": "exclude", "{rule}": "new",
}

// Request returns a request for a route's pattern, at a site made by Fill. The id is an alert's.
func Request(pattern, site, id string) (method, path string) {
	method, path, named := strings.Cut(pattern, " ")
	if !named {
		method, path = http.MethodGet, pattern+"nothing"
	}

	given := map[string]string{"{site}": site, "{id}": id}
	path = wildcard.ReplaceAllStringFunc(path, func(name string) string {
		if example, ok := examples[name]; ok {
			return example
		}
		return cmp.Or(given[name], "1")
	})

	switch {
	case strings.HasSuffix(pattern, "/v1/sites/{site}/series"):
		path += "?points=P1,P7"
	case strings.HasSuffix(pattern, "/sites/{site}/series"):
		path += "?point=P7"
	case strings.HasSuffix(pattern, "/differences"):
		path += "?component=distance&between=P1,P7"
	case strings.HasSuffix(pattern, "/changes/{kind}"):
		path += "?points=P1,P7"
	}

	return method, path
}
